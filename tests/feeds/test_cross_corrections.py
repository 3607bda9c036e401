"""Busting an auction's fills takes their shares off its one print."""

from bumpex.engine import market_events as events
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import Auction
from tests.support.publisher_harness import PublisherHarness

OPEN = events.AuctionPrint("ABCD", Auction.CORE_OPEN, 1, px("10"), 350)


def corrected(qty):
    return events.CrossCorrected("ABCD", 1, qty)


def test_xdp_gives_the_remaining_volume():
    feed = PublisherHarness("xdp")
    feed.read(OPEN)
    assert feed.wire("CrossID Volume", corrected(150), corrected(0)) == [(1, 150), (1, 0)]


def test_cts_reports_the_rest_without_making_it_the_last_sale():
    feed = PublisherHarness("cts")
    feed.read(OPEN, events.Traded("ABCD", 9, px("11"), 100, None))
    names = "SaleCondition", "ConsolidatedHighLowLast", "ParticipantOpenHighLowLast"
    cancel, rest = feed.read(corrected(150))
    assert (cancel.plain["qty"], rest.plain["qty"]) == (350, 150)
    assert [rest.fields[name].strip() for name in names] == ["O", "C", "J"]  # Low; open and low.
    cancel, rest = feed.read(corrected(50))
    assert (cancel.plain["qty"], rest.plain["qty"]) == (150, 50)
    assert [rest.fields[name].strip() for name in names] == ["O I", "A", "A"]
    (cancel,) = feed.read(corrected(0))
    assert (cancel.plain["qty"], cancel.fields["ConsLow"]) == (50, px("11"))
