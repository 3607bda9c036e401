"""What a whole exchange publishes, against the text of the feeds' specifications."""

from datetime import UTC, datetime

import pytest

from bumpex.feeds.eastern import to_datetime
from bumpex.feeds.reading import FeedReader
from tests.support.exchange_harness import ExchangeHarness

ITCH = {"itch": "239.255.35.5:35005"}
EXTENSIONS = {"nyse": {"extensions": True}}


class FeedHarness(ExchangeHarness):
    def __init__(self, **settings):
        self.readers, self.readings = {}, []
        super().__init__(**settings)

    def on_packet(self, feed, packet):
        protocol = feed.partition("_")[0]
        reader = self.readers.setdefault(protocol, FeedReader(protocol))
        self.readings += [(feed, reading) for reading in reader.read(packet)]

    def wire(self, feed, kind, names, symbol=None):
        self.driver.drain_delay()
        rows = [
            tuple(reading.fields[name] for name in names.split())
            for name, reading in self.readings
            if (name, reading.type) == (feed, kind)
            and symbol in (None, reading.plain.get("symbol"))
        ]
        return [row if len(row) > 1 else row[0] for row in rows]

    def order(self, cl_ord_id, side, price, qty=100, by="BROKER1"):
        self.send(by, f"35=D|11={cl_ord_id}|55=ABCD|54={side}|38={qty}|40=2|44={price}")
        self.driver.drain_delay()


def listed(*symbols, **terms):
    return [{"symbol": symbol, "previous_close": "10.00", **terms} for symbol in symbols]


@pytest.mark.parametrize(
    "symbols",
    [
        ("BRK.B", "BAC.PRA", "XYZ.WSA"),
        ("BRK B", "BACpA", "XYZ.WS.A"),
        ("BRK/B", "BAC-A", "XYZ+A"),
    ],
)
def test_each_feed_spells_a_suffix_in_its_own_way(symbols):
    venue = FeedHarness(symbols=listed(*symbols, "ATEST"), feeds=ITCH)
    assert [
        (s.rstrip("\0"), t) for s, t in venue.wire("xdp", "mapping", "Symbol SecurityType")
    ] == [*(("BRK B", "C"), ("BAC PRA", "P"), ("XYZ WSA", "W"), ("ATEST", "T"))]
    for feed in ("cqs", "cts"):
        assert [(s.rstrip(), t) for s, t in venue.wire(feed, "reference", "Symbol Test")] == [
            *(("BRK.B", "0"), ("BACpA", "0"), ("XYZ.WS.A", "0"), ("ATEST", "1"))
        ]
    assert venue.wire("itch", "mapping", "Stock IssueClassification Authenticity") == [
        *(("BRK.B   ", "C", "P"), ("BAC-A   ", "P", "P"), ("XYZ+A   ", "W", "P")),
        ("ATEST   ", "C", "T"),
    ]


def test_an_operator_names_a_symbol_by_any_spelling():
    venue = FeedHarness(symbols=listed("BAC-A"))
    venue.perform("traders", symbols=["BAC PRA"])
    venue.wait(2)
    venue.perform("halt", symbol="BACpA")
    assert venue.wire("xdp", "add", "Side", "BAC PRA")
    assert venue.wire("cts", "status", "SecurityStatus", "BACpA") == ["2"]


def test_reference_data_states_an_ipo_and_what_is_carried_overnight():
    venue = FeedHarness(symbols=listed("ABCD", "WXYZ") + listed("NEWCO", ipo=True))
    venue.perform("halt", symbol="ABCD")
    venue.perform("short_sale_test", symbol="WXYZ")
    venue.skip_to("05:00", days=1)
    first_day = [("0", " ", " "), ("0", " ", " "), ("1", "O", " ")]
    second_day = [("0", "P", " "), ("0", " ", "C"), ("1", "O", " ")]
    for feed, increment in (("cqs", " "), ("cts", "1")):
        states = venue.wire(feed, "reference", "IPO HaltReason ShortSaleRestriction")
        assert states == first_day + second_day
        assert set(venue.wire(feed, "reference", "MinPriceIncrement")) == {increment}


def test_limit_states_pair_up_around_a_pause():
    venue = FeedHarness()
    venue.order("b1", 1, "11.00")
    venue.wait(20)
    venue.perform("cancel_all", session="BROKER1")
    venue.skip_to("10:07")
    venue.order("b2", 1, "12.50")
    venue.wait(5)
    venue.perform("cancel_all", session="BROKER1")
    assert venue.wire("cts", "limit_state", "LULDIndicator") == list("CDCD")


def test_a_pause_sends_its_collars_at_the_start_and_at_each_extension():
    venue = FeedHarness(auctions=EXTENSIONS)
    venue.order("b1", 1, "11.00")
    venue.wait(20)
    venue.order("b2", 1, "12.00", qty=200)
    venue.order("s1", 2, "12.00", qty=200, by="BROKER2")
    venue.skip_to("10:11")
    # The upper collar is 5% above the band that was hit, and 5% more for each extension.
    expected = [
        ("A", 11_000_000, upper, 9_000_000, extensions)
        for extensions, upper in enumerate((11_550_000, 12_100_000))
    ]
    names = (
        "ParticipantID CollarReferencePrice CollarUpperPrice CollarLowerPrice NumberOfExtensions"
    )
    assert venue.wire("cqs", "auction_status", names) == expected
    assert venue.wire("cts", "auction_status", names) == expected
    assert list(dict.fromkeys(venue.wire("xdp", "imbalance", "NumExtensions AuctionStatus"))) == [
        *((0, 1), (0, 2), (1, 1))
    ]


def test_a_pause_before_the_close_is_left_to_the_closing_auction():
    venue = FeedHarness()
    venue.skip_to("15:52")
    venue.perform("halt", symbol="ABCD", reason="luld_pause")
    venue.order("b1", 1, "10.00")
    venue.wait(2)
    assert venue.wire("xdp", "imbalance", "AuctionType AuctionStatus") == [("C", 3)]
    assert venue.wire("cts", "auction_status", "Symbol") == []


def test_itch_has_its_spins_and_follows_halts_and_restrictions():
    symbols = listed("ABCD") + listed("NEWCO", ipo=True) + listed("WXYZ", listing_market="XNYS")
    venue = FeedHarness(profile="nasdaq", symbols=symbols)
    for symbol in ("ABCD", "WXYZ"):
        venue.perform("halt", symbol=symbol, reason="luld_pause")
    venue.skip_to("10:06")
    venue.perform("short_sale_test", symbol="ABCD")
    venue.perform("circuit_breaker", level=1)
    trading, breaker = ("T", "    "), ("H", "MWC1")
    for symbol, pause in (("ABCD", "P"), ("WXYZ", "H")):
        actions = venue.wire("itch", "status", "TradingState Reason", symbol)
        assert actions == [trading, (pause, "LUDP"), trading, breaker]
    assert venue.wire("itch", "status", "TradingState Reason", "NEWCO") == [("H", "IPO1")]
    assert venue.wire("itch", "mapping", "IPOFlag") == ["N", "Y", " "]
    assert venue.wire("itch", "short_sale", "RegSHOAction", "ABCD") == ["0", "1"]
    assert venue.wire("itch", "circuit_breaker", "BreachedLevel") == ["1"]
    assert set(venue.wire("xdp", "mapping", "MarketID")) == {0}


def test_a_bust_of_the_only_trade_restates_the_previous_close_and_its_date():
    venue = FeedHarness(date="2017-09-05")  # The Tuesday after Labor Day.
    venue.order("b1", 1, "10.05")
    venue.order("s1", 2, "10.05", by="BROKER2")
    venue.perform("bust", trade_id=1)
    friday = int(datetime(2017, 9, 1, 4, tzinfo=UTC).timestamp())
    names = "ConsLast ConsPrevCloseDate ConsHigh PartLast PartPrevCloseDate"
    assert venue.wire("cts", "trade_cancel", names) == [(10_000_000, friday, 0, 10_000_000, friday)]


def test_the_first_bands_of_the_day_carry_the_nbbo_luld_indicator():
    venue = FeedHarness(time="09:29:00")
    venue.set_away_quote(bid="9.99", ask="10.01")
    venue.wait(61)
    assert venue.wire("cqs", "quote", "NBBOLULDIndicator", "ABCD") == [" "]
    assert venue.wire("cqs", "bands", "NBBOLULDIndicator", "ABCD") == ["A"]


def test_the_summary_channel_is_numbered_from_1_each_day():
    venue = FeedHarness(symbols=listed("ABCD"))
    for day in (0, 1):
        venue.skip_to("10:01", days=day)
        venue.wait(2)
    first_by_day = {}
    for name, each in venue.readings:
        if name == "xdp_summary":
            first_by_day.setdefault(to_datetime(each.time_ns).date(), each.seq)
    assert list(first_by_day.values()) == [1, 1]
