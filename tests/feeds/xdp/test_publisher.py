"""The XDP messages and packets that each market event causes."""

import struct
from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.feeds.book import FeedBook
from tests.support.publisher_harness import ABCD, DEAR, NOW, SECOND, PublisherHarness

BID = events.OrderAdded("ABCD", 11, BUY, px("10.05"), 300)
STATUS = "SymbolIndex SecurityStatus MarketState HaltCondition SSRState"


def test_a_day_starts_with_priming_and_a_lone_reset_and_then_states_each_symbol():
    readings = PublisherHarness("xdp", opening=[]).read(events.DayStarted((ABCD, DEAR)))
    priming, readings = readings[:3], readings[3:]
    assert [(r.type, r.seq, r.packet["DeliveryFlag"]) for r in priming] == [("heartbeat", 1, 1)] * 3
    assert [(r.seq, r.packet["DeliveryFlag"], r.fields["MsgType"]) for r in readings] == [
        (1, 12, 1),
        *[(2, 11, 3), (3, 11, 32), (4, 11, 34)],
        *[(5, 11, 3), (6, 11, 32), (7, 11, 34)],
    ]
    mapping, clear, status = (reading.fields for reading in readings[4:])
    assert (mapping["ExchangeCode"], mapping["PriceScaleCode"]) == ("Q", 4)
    assert mapping["PrevClosePrice"] == 5_850_000
    assert clear["NextSourceSeqNum"] == status["SymbolSeqNum"] == 1


def test_a_new_day_restarts_numbers_and_clears_state_but_keeps_indexes():
    feed = PublisherHarness("xdp")
    feed.packets(BID, events.Halted("DEAR", HaltReason.REGULATORY))
    readings = feed.read(BID, events.DayStarted((DEAR,)), events.OrderAdded("DEAR", 1, BUY, 100, 1))
    assert [(r.seq, r.type) for r in readings[:5]] == [
        (13, "add"),
        *[(1, "heartbeat")] * 3,
        (1, "reset"),
    ]
    status = readings[7].fields
    assert [status[name] for name in STATUS.split()] == [2, "P", "P", "~", "~"]
    assert [r.type for r in readings[8:]] == ["time_reference", "add"]


def test_book_messages_are_laid_out_as_specified():
    (packet,) = PublisherHarness("xdp").packets(
        events.OrderAdded("DEAR", 11, SELL, px("585.25"), 300, firm="PLRA"),
        events.OrderModified("DEAR", 11, SELL, px("585.26"), 200, lost_place=True),
        events.OrderReplaced("DEAR", 11, 12, SELL, px("585.27"), 100),
        events.Traded("DEAR", 5, px("585.255"), 40, None, sweep=True),
        events.TradeBusted("DEAR", 5),
        at=NOW + 9,
    )
    assert packet == b"".join(
        [
            struct.pack("<HBBIII", 201, 11, 6, 10, SECOND, 9),
            struct.pack("<HHIII", 16, 2, 7, 0, SECOND),
            struct.pack("<HHIIIQiI6sx", 39, 100, 9, 2, 3, 11, 5_852_500, 300, b"SPLRA "),
            struct.pack("<HHIIIQiIBcx", 35, 101, 9, 2, 4, 11, 5_852_600, 200, 1, b"S"),
            struct.pack("<HHIIIQQiIcx", 42, 104, 9, 2, 5, 11, 12, 5_852_700, 100, b"S"),
            struct.pack("<HHIIIIiIB4s", 33, 110, 9, 2, 6, 5, 5_852_550, 40, 1, b"@F I"),
            struct.pack("<HHIIII", 20, 112, 9, 2, 7, 5),
        ]
    )


def test_each_new_second_is_announced_once():
    feed = PublisherHarness("xdp")
    times = [NOW + 1, NOW + 999_999_999, NOW + 10**9]
    readings = [feed.read(BID, at=at) for at in times]
    assert [[r.type for r in batch] for batch in readings] == [
        ["time_reference", "add"],
        ["add"],
        ["time_reference", "add"],
    ]
    assert [batch[-1].time_ns for batch in readings] == times


def test_a_burst_fills_packets_to_the_limit():
    packets = PublisherHarness("xdp").packets(*[BID] * 80)
    assert [struct.unpack_from("<HBBI", packet) for packet in packets] == [
        (16 + 16 + 35 * 39, 11, 36, 10),
        (16 + 35 * 39, 11, 35, 46),
        (16 + 10 * 39, 11, 10, 81),
    ]


def test_a_heartbeat_names_the_next_number_to_go_out():
    feed = PublisherHarness("xdp")
    feed.publisher.publish([BID], NOW)
    assert feed.publisher.heartbeat(NOW) == struct.pack("<HBBIII", 16, 1, 0, 10, SECOND, 0)
    assert [reading.seq for reading in feed.read()] == [10, 11]


def test_a_trade_outside_the_core_session_is_marked():
    feed = PublisherHarness("xdp")
    feed.read(events.PhaseChanged(Phase.LATE))
    *_, reading = feed.read(events.Traded("ABCD", 1, px("10"), 100, 11))
    assert (reading.type, reading.plain["conditions"]) == ("execution", ["extended_hours"])


def test_phases_keep_a_halt_and_a_restriction_in_force():
    feed = PublisherHarness("xdp", opening=[events.DayStarted((ABCD,))])
    assert feed.wire(
        STATUS,
        events.PhaseChanged(Phase.PRE_OPEN),
        events.ShortSaleTestChanged("ABCD", ShortSaleTest.CONTINUED),
        events.PhaseChanged(Phase.EARLY),
        events.Halted("ABCD", HaltReason.NEWS_PENDING),
        events.PhaseChanged(Phase.CORE),
        events.Resumed("ABCD"),
        events.ShortSaleTestChanged("ABCD", ShortSaleTest.OFF),
        events.PhaseChanged(Phase.LATE),
    ) == [
        (1, "B", "P", "~", "~"),
        (1, "C", "P", "~", "E"),
        (1, "E", "E", "~", "E"),
        (1, "4", "E", "P", "E"),
        (1, "O", "O", "P", "E"),
        (1, "5", "O", "~", "E"),
        (1, "D", "O", "~", "~"),
        (1, "L", "L", "~", "~"),
    ]


def test_only_a_symbol_listed_here_names_its_short_sale_trigger():
    assert PublisherHarness("xdp").wire(
        "SecurityStatus Price1 SSRTriggeringExchangeID SSRTriggeringVolume Time",
        events.ShortSaleTestChanged("ABCD", ShortSaleTest.ACTIVATED, "XNAS", px("9"), 200),
        events.ShortSaleTestChanged("DEAR", ShortSaleTest.ACTIVATED, "XNAS", px("500"), 200),
    ) == [("A", 9_000_000, "Q", 200, 10_00_00_000), ("A", 0, " ", 0, 0)]


def test_the_close_empties_the_book_without_deletes():
    feed, book = PublisherHarness("xdp"), FeedBook()
    readings = feed.read(BID, events.PhaseChanged(Phase.CLOSED), events.OrderRemoved("ABCD", 11))
    assert [(r.type, book.apply(r)) for r in readings[1:]] == [
        ("add", True),
        ("status", True),
        ("status", False),
    ]
    assert book.levels("ABCD", BUY) == []


def test_what_only_the_sip_carries_makes_no_packet():
    quote = events.QuoteChanged("ABCD", "ARCX", events.Quote())
    bands = events.BandsChanged("ABCD", px("9"), px("11"))
    assert (
        PublisherHarness("xdp").packets(quote, bands, events.DayEnded(), events.MarketEvent()) == []
    )


STEP = st.tuples(
    st.sampled_from(["modify", "replace", "remove", "trade"]),
    st.integers(0, 7),
    st.integers(58_500, 58_504).map(lambda cents: cents * 10_000),
    st.integers(1, 300),
)


@given(st.lists(STEP, max_size=60))
def test_the_book_rebuilt_from_the_feed_is_the_book_published(steps):
    feed, book, slots = PublisherHarness("xdp"), FeedBook(), {}
    for new_id, (action, slot, price, qty) in enumerate(steps):
        side = SIDES[slot % 2]
        order_id, old_price, old_qty = slots.pop(slot, (None, 0, 0))
        if order_id is None:
            event, slots[slot] = (
                events.OrderAdded("DEAR", new_id, side, price, qty),
                (new_id, price, qty),
            )
        elif action == "modify":
            event = events.OrderModified("DEAR", order_id, side, price, qty, lost_place=False)
            slots[slot] = (order_id, price, qty)
        elif action == "replace":
            event = events.OrderReplaced("DEAR", order_id, new_id, side, price, qty)
            slots[slot] = (new_id, price, qty)
        elif action == "trade":
            event = events.Traded("DEAR", new_id, price, min(qty, old_qty), order_id)
            if qty < old_qty:
                slots[slot] = (order_id, old_price, old_qty - qty)
        else:
            event = events.OrderRemoved("DEAR", order_id)
        for reading in feed.read(event):
            book.apply(reading)

    bids, asks = Counter(), Counter()
    for slot, (_, price, qty) in slots.items():
        (bids, asks)[slot % 2][price] += qty
    assert book.levels("DEAR", BUY) == sorted(bids.items(), reverse=True)
    assert book.levels("DEAR", SELL) == sorted(asks.items())


def test_position_change_depends_on_the_price_alone():
    feed = PublisherHarness("xdp")
    feed.read(events.OrderAdded("ABCD", 11, SELL, px("10.05"), 100))
    assert feed.wire(
        "PositionChange",
        events.OrderModified("ABCD", 11, SELL, px("10.05"), 300, lost_place=True),
        events.OrderModified("ABCD", 11, SELL, px("10.06"), 300, lost_place=False),
    ) == [(0,), (1,)]
