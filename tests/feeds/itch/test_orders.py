"""Which ITCH message each change in a displayed order makes, and under which reference number."""

from msgspec.structs import replace

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from bumpex.feeds.itch.moldudp64 import pack_packet
from bumpex.feeds.reading import FeedReader
from tests.support.publisher_harness import PublisherHarness

ADDED = events.OrderAdded("ABCD", 7, BUY, px("10"), 500)
SPARE = 10**12


def messages(*market_events):
    readings = PublisherHarness("itch").read(*market_events)
    return [(each.fields["Type"], *each.plain.values()) for each in readings]


def modified(price, qty, lost_place=False):
    return events.OrderModified("ABCD", 7, BUY, px(price), qty, lost_place)


def test_only_a_reduction_in_place_keeps_its_reference_number():
    changes = modified("10", 400), modified("10.01", 400), modified("10.01", 600, lost_place=True)
    assert messages(ADDED, *changes, events.Traded("ABCD", 1, px("10.01"), 600, 7))[1:] == [
        ("X", "ABCD", 100, 7),
        ("U", "ABCD", 400, "10.01", 7, SPARE + 1),
        ("U", "ABCD", 600, "10.01", SPARE + 1, SPARE + 2),
        ("E", "ABCD", 600, None, SPARE + 2, 1, True),
    ]


def test_an_order_that_is_displayed_again_has_a_new_number():
    assert messages(ADDED, events.OrderRemoved("ABCD", 7), replace(ADDED, firm="BRKA"))[1:] == [
        ("D", "ABCD", 7),
        ("F", "ABCD", "buy", 500, "10.00", SPARE + 1, "BRKA"),
    ]


def test_orders_are_deleted_one_by_one_after_the_close():
    assert messages(ADDED, events.PhaseChanged(Phase.CLOSED), events.OrderRemoved("ABCD", 7))[
        1:
    ] == [
        ("S", "end_of_system_hours"),
        ("D", "ABCD", 7),
    ]


def test_a_corrected_trade_is_broken_and_reported_again():
    assert messages(events.TradeCorrected("ABCD", 3, px("10.02"), 50)) == [
        ("B", "ABCD", 3),
        ("P", "ABCD", 50, "10.02", 3),
    ]


def test_a_listing_has_its_market_makers_and_a_pause_its_collars():
    listed = Security("NEW", px("10"), "XNAS", market_makers=frozenset({"BRKD"}))
    collars = events.AuctionCollarsSet("NEW", px("11"), px("9"), px("11.55"), 1)
    assert messages(events.SecurityListed(listed), collars)[-2:] == [
        ("L", "NEW", "BRKD", True, "active"),
        ("J", "NEW", "11.00", "9.00", "11.55", 1),
    ]


def test_messages_that_only_nasdaq_sends_are_read():
    header = bytes(10)
    bodies = [
        b"V" + header + b"".join((n * 10**6).to_bytes(8) for n in (409_150, 382_700, 352_000)),
        b"K" + header + b"NEW     " + (39_600).to_bytes(4) + b"A" + (170_000).to_bytes(4),
        b"h" + header + b"NEW     QH",
        b"N" + header + b"NEW     A",
    ]
    readings = FeedReader("itch").read(pack_packet("S", 1, bodies))
    assert [list(each.plain.values()) for each in readings] == [
        ["4091.5", "3827", "3520"],
        ["NEW", 39_600, False, "17.00"],
        ["NEW", "XNAS", "halted"],
        ["NEW", "both"],
    ]
