"""Auctions on XDP and the SIP feeds."""

import struct

import pytest

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.feeds.book import FeedBook
from tests.support.publisher_harness import NOW, SECOND, PublisherHarness

HOUR_NS = 3600 * 10**9
UPDATES = "SaleCondition ConsolidatedHighLowLast ParticipantOpenHighLowLast"


def imbalance(auction, **values):
    nothing = events.Indication(auction, None, None, 0, 0, None)
    return events.ImbalanceChanged("ABCD", nothing._replace(**values))


def cross(auction, price="10", qty=100, cross_id=7):
    return events.AuctionPrint("ABCD", auction, cross_id, px(price), qty)


def fill(auction, trade_id, qty, *order_ids):
    return events.AuctionFill("ABCD", auction, trade_id, px("10"), qty, order_ids)


def official(price, *, closing):
    return events.OfficialPrice("ABCD", closing, px(price))


def trade(trade_id, price):
    return events.Traded("ABCD", trade_id, px(price), 100, None)


def test_an_imbalance_is_laid_out_as_specified():
    indication = events.Indication(
        *(Auction.CLOSING, px("10"), px("10.05"), 900, 1100, BUY, 400, px("9"), px("11")),
        *(px("10.07"), NOW + 6 * HOUR_NS, True, 2),
    )
    (packet,) = PublisherHarness("xdp").packets(
        events.ImbalanceChanged("ABCD", indication), at=NOW + 9
    )
    assert packet[16:] == b"".join(
        [
            struct.pack("<HHIIII", 73, 105, SECOND, 9, 1, 3),
            struct.pack("<iIIIH2s", 10_000_000, 900, 1100, 400, 1600, b"CB"),
            struct.pack("<6i", 0, 10_070_000, 0, 10_050_000, 11_000_000, 9_000_000),
            struct.pack("<BBBI2s", 0, 1, 2, 0, b"  "),
        ]
    )


@pytest.mark.parametrize(
    ("auction", "phase", "auction_type", "cross_type", "condition", "updates"),
    [
        (Auction.EARLY_OPEN, Phase.PRE_OPEN, "O", "E", " T", "AA"),
        (Auction.CORE_OPEN, Phase.EARLY, "M", "O", "O ", "GK"),
        (Auction.IPO, Phase.CORE, "H", "O", "O ", "GK"),
        (Auction.HALT, Phase.CORE, "H", "5", "5 ", "GK"),
        (Auction.HALT, Phase.LATE, "H", "5", "5T", "AA"),
        (Auction.CLOSING, Phase.CORE, "C", "6", "6 ", "GK"),
    ],
)
def test_each_auction_has_its_type_codes_and_sale_conditions(
    auction, phase, auction_type, cross_type, condition, updates
):
    xdp, published = PublisherHarness("xdp"), [cross(auction), fill(auction, 8, 100)]
    xdp.read(events.PhaseChanged(phase))
    assert xdp.wire("AuctionType ImbalanceSide AuctionTime", imbalance(auction)) == [
        (auction_type, " ", 0)
    ]
    assert xdp.wire("CrossType CrossID Volume", published[0]) == [(cross_type, 7, 100)]
    assert xdp.wire("TradeCond2 TradeCond3", published[1]) == [tuple(condition)]
    assert PublisherHarness("cts").wire(
        f"{UPDATES} TradeThroughExempt TradeVolume ParticipantReferenceNumber",
        events.PhaseChanged(phase),
        *published,
    ) == [(f" {condition} ", *updates, "1", 100_000_000, 7)]


def test_fills_are_not_printable_and_keep_the_book_right():
    readings = PublisherHarness("xdp").read(
        events.OrderAdded("ABCD", 11, BUY, px("10.05"), 500),
        events.OrderAdded("ABCD", 12, SELL, px("9.95"), 200),
        cross(Auction.CLOSING, qty=700),
        fill(Auction.CLOSING, 8, 400),
        fill(Auction.CLOSING, 9, 200, 11, 12),
        fill(Auction.CLOSING, 10, 100, 11),
    )
    names = ("MsgType", "SymbolSeqNum", "TradeID", "OrderID", "Volume", "PrintableFlag")
    assert [tuple(map(reading.fields.get, names)) for reading in readings[3:]] == [
        (111, 5, None, None, 700, None),
        (110, 6, 8, None, 400, 0),
        (103, 7, 9, 11, 200, 0),
        (103, 8, 9, 12, 200, 0),
        (103, 9, 10, 11, 100, 0),
    ]
    book = FeedBook()
    for reading in readings:
        book.apply(reading)
    assert (book.levels("ABCD", BUY), book.levels("ABCD", SELL)) == ([(px("10.05"), 200)], [])


@pytest.mark.parametrize("feed", ["xdp", "cqs", "cts"])
def test_an_auction_without_shares_prints_nothing(feed):
    assert PublisherHarness(feed).packets(cross(Auction.CORE_OPEN, "0", 0)) == []


def test_values_beyond_a_field_are_capped():
    huge, max_u32 = 10**20, 2**32 - 1
    sizes = dict.fromkeys(("paired", "imbalance", "market_imbalance", "extensions"), huge)
    assert PublisherHarness("xdp").wire(
        "PairedQty TotalImbalanceQty MarketImbalanceQty NumExtensions UpperCollar",
        imbalance(Auction.HALT, upper_collar=px("2300"), **sizes),
    ) == [(max_u32, max_u32, max_u32, 255, 2**31 - 1)]
    published = [cross(Auction.HALT, qty=huge), fill(Auction.HALT, 8, huge)]
    assert PublisherHarness("xdp").wire("Volume", *published) == [(max_u32,), (max_u32,)]
    assert PublisherHarness("cts").wire("TradeVolume", *published) == [
        (18_446_744_073_709_000_000,)
    ]


def test_official_prices_set_only_our_own_figures():
    assert PublisherHarness("cts").wire(
        f"{UPDATES} TradeVolume",
        official("10", closing=False),
        trade(1, "10.05"),
        cross(Auction.CORE_OPEN, "9.90"),
        official("9.90", closing=False),
        cross(Auction.CLOSING, "12", 99, cross_id=8),
        official("10.20", closing=True),
    ) == [
        ("   Q", "A", "M", 0),
        ("    ", "G", "E", 100_000_000),
        (" O  ", "F", "O", 100_000_000),
        ("   Q", "A", "H", 0),
        (" 6 I", "A", "A", 99_000_000),
        ("   M", "A", "E", 0),
    ]
    assert PublisherHarness("cts").wire(UPDATES, official("10", closing=True)) == [
        ("   M", "A", "Q")
    ]


def test_a_bust_keeps_official_prices_out_of_the_consolidated_figures():
    feed = PublisherHarness("cts")
    feed.read(official("9", closing=False), trade(1, "10"), trade(2, "12"), trade(3, "13"))
    feed.read(official("11", closing=True))
    assert feed.wire(
        "ConsLast ConsHigh ConsLow PartOpen PartLast PartHigh PartLow",
        events.TradeBusted("ABCD", 3),
        events.TradeBusted("ABCD", 2),
    ) == [
        tuple(px(price) for price in prices.split())
        for prices in ("12 12 10 9 11 12 9", "10 10 10 9 11 11 9")
    ]


@pytest.mark.parametrize(
    ("feed", "field"), [("xdp", "HaltCondition"), ("cqs", "SecurityStatus"), ("cts", "HaltReason")]
)
def test_an_ipo_is_a_new_offering(feed, field):
    (reading,) = PublisherHarness(feed).read(events.Halted("ABCD", HaltReason.IPO))
    assert (reading.fields[field], reading.plain["reason"]) == ("O", "new_offering")
