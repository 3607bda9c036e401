"""A second set of publishers takes over from stored records and the engine's books."""

import msgspec
import pytest

from bumpex.config.loader import load_settings
from bumpex.engine import commands
from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.feeds.book import FeedBook
from bumpex.feeds.cta import bust_window
from bumpex.feeds.pcap import Datagram
from bumpex.server.exchange import feed_persistence
from bumpex.server.tools.listen.remarks import FeedRemarks
from bumpex.server.tools.listen.streams import XdpStream
from tests.support.market_data_harness import OPTIONAL_FEEDS, MarketDataHarness


@pytest.fixture
def harness(tmp_path):
    harness = MarketDataHarness(
        load_settings({"feeds": OPTIONAL_FEEDS}).model_copy(update={"data_dir": tmp_path})
    )
    harness.start_day()
    return harness


def restart(harness):
    """Only the engine and the records, as bytes, are carried over."""
    standby = MarketDataHarness(harness.settings, harness.engine)
    standby.records = msgspec.msgpack.decode(msgspec.msgpack.encode(harness.records))
    standby.last_ref = harness.last_ref
    standby.persistent.restore(standby.records)
    return standby


def resumed(harness):
    standby = restart(harness)
    standby.persistent.resume()
    standby.drain_delay()
    return standby


def test_xdp_primes_resets_and_restates_each_book_in_priority_order(harness):
    for side, qty, price in [(SELL, 500, "10.10"), (BUY, 100, "10.00"), (BUY, 200, "10.01")]:
        harness.order(side, qty, price)
    harness.order(BUY, 300, "10.00")
    harness.order(SELL, 50, "10.01")
    harness.apply(commands.Halt("WXYZ", HaltReason.NEWS_PENDING))
    last_before = max(each.fields.get("SymbolSeqNum", 0) for each in harness.read("xdp"))
    read = resumed(harness).read("xdp")

    assert [(each.type, each.seq, each.packet["DeliveryFlag"]) for each in read[:4]] == [
        *[("heartbeat", 1, 1)] * 3,
        ("reset", 1, 10),
    ]
    assert read[3].packet["NumberMsgs"] == 1
    assert {each.packet["DeliveryFlag"] for each in read[3:]} == {10}
    assert [each.seq for each in read[3:]] == list(range(1, len(read) - 2))
    assert [each.type for each in read[4:16]] == [
        *("mapping", "clear", "status", *["add_refresh"] * 4, "time_reference"),
        *("mapping", "clear", "status", "time_reference"),
    ]
    assert [[each.plain[key] for key in ("side", "qty", "price")] for each in read[7:11]] == [
        ["buy", 150, "10.01"],
        ["buy", 100, "10.00"],
        ["buy", 300, "10.00"],
        ["sell", 500, "10.10"],
    ]
    assert read[5].fields["NextSourceSeqNum"] == read[6].fields["SymbolSeqNum"] > last_before
    assert list(read[14].plain.values()) == ["WXYZ", "halted", "news_pending", "core", "off"]


def test_a_listener_that_ran_throughout_ends_with_the_right_book(harness):
    harness.order(BUY, 100, "10.00")
    cancelled = harness.order(BUY, 200, "10.01")
    cancelled_on_disconnect = harness.order(BUY, 700, "10.02")
    delivered = len(harness.packets["xdp"])
    harness.apply(commands.Cancel("ABCD", cancelled))  # It is stored, but its packet is lost.
    standby = restart(harness)
    # Order entry resumes before the feeds do, and cancels on disconnect.
    standby.apply(commands.Cancel("ABCD", cancelled_on_disconnect))
    standby.persistent.resume()
    standby.order(SELL, 400, "10.05")

    stream, book = XdpStream(FeedRemarks(print)), FeedBook()
    for packet in harness.packets["xdp"][:delivered] + standby.packets["xdp"]:
        for line in (1, 2):
            for reading in stream.on_datagram(Datagram(0, ("239.0.0.1", line), packet)):
                book.apply(reading)
    assert book.levels("ABCD", BUY) == [(px("10.00"), 100)]
    assert book.levels("ABCD", SELL) == [(px("10.05"), 400)]


def test_the_sip_resets_upward_and_repeats_what_is_in_force(harness):
    harness.apply(commands.SetBands("ABCD", px("9"), px("11")))
    harness.apply(commands.SetShortSaleTest("ABCD", ShortSaleTest.CONTINUED))
    harness.order(BUY, 200, "10.01")
    # The quotes use up more sequence numbers than are reserved at a time.
    for size in range(100, 110 * feed_persistence.SEQ_RESERVE_STEP, 100):
        harness.apply(commands.AwayQuote("ABCD", "ARCX", Quote(px("10"), size, px("10.10"), 300)))
    standby = resumed(harness)
    for feed in ("cqs", "cts"):
        reset, recovery_site, *_ = standby.read(feed)
        assert (reset.type, recovery_site.type) == ("reset", "recovery_site")
        assert recovery_site.seq > reset.seq > harness.read(feed)[-1].seq
    bands, ours, away = standby.read("cqs")[2:5]
    assert list(bands.plain.values()) == ["ABCD", "9.00", "11.00"]
    keys = ("venue", "bid", "nbb", "nbo", "short_sale")
    assert [[each.plain[key] for key in keys] for each in (ours, away)] == [
        ["XASE", "10.01", "10.01", "10.10", "in_effect"],
        ["ARCX", "10.00", "10.01", "10.10", "in_effect"],
    ]


def test_the_days_figures_and_cancellable_trades_survive(harness, monkeypatch):
    monkeypatch.setattr(bust_window, "BUST_WINDOW_TRADES", 2)
    for qty, price in [(100, "10.02"), (200, "10.09"), (300, "10.05")]:
        harness.order(BUY, qty, price)
        harness.order(SELL, qty, price)
    harness.apply(commands.AwayTrade("ABCD", "ARCX", px("9.99"), 400))
    standby = resumed(resumed(harness))
    standby.apply(commands.Bust("ABCD", 2))
    cancel = standby.read("cts")[-1].plain
    keys = ("qty", "last", "high", "low", "volume")
    assert [cancel[key] for key in keys] == [200, "9.99", "10.05", "9.99", 800]


def test_itch_starts_a_new_session_with_the_whole_book(harness):
    harness.order(BUY, 100, "10.00")
    harness.order(BUY, 200, "10.01")
    standby = resumed(harness)
    read = standby.read("itch")
    assert {each.packet["Session"] for each in read} == {"2017072401"}
    assert [each.seq for each in read] == list(range(1, len(read) + 1))
    assert [each.fields["EventCode"] for each in read if each.type == "system_event"] == [*"OSQ"]
    assert [list(each.plain.values()) for each in read[-2:]] == [
        ["ABCD", "buy", 200, "10.01", 2, None],
        ["ABCD", "buy", 100, "10.00", 1, None],
    ]
    assert resumed(standby).read("itch")[0].packet["Session"] == "2017072402"


def test_itch_takes_over_a_session_that_release_0_1_0_stored(harness):
    harness.records["day"] = [1, True, False, 1000, 1000, 1000, ["20170724", 58, False]]
    first = resumed(harness).read("itch")[0]
    assert (first.packet["Session"], first.seq) == ("2017072401", 1)


def test_bbo_restates_each_quote_and_trades_can_still_correct_a_sale(harness):
    harness.order(BUY, 300, "10.00")
    harness.order(SELL, 100, "10.00")
    sent = max(each.fields.get("SymbolSeqNum", 0) for each in harness.read("bbo"))
    standby = resumed(harness)
    bbo = standby.read("bbo")[3:9]
    assert [(each.type, each.packet["DeliveryFlag"]) for each in bbo] == [
        (name, 10) for name in ("reset", "mapping", "clear", "status", "time_reference", "quote")
    ]
    assert list(bbo[-1].plain.values()) == ["ABCD", "10.00", 200, None, 0, None]
    assert bbo[-1].fields["SymbolSeqNum"] > sent
    standby.apply(commands.Correct("ABCD", 1, px("10.01"), 50))
    trades = standby.read("trades")
    assert {each.type for each in trades[3:-1]} == {"reset", "mapping", "clear", "status"}
    assert list(trades[-1].plain.values()) == ["ABCD", 50, "10.01", 1, ["odd_lot"], 1]


def test_between_days_nothing_reopens_and_the_next_day_starts_afresh(harness):
    harness.order(BUY, 100, "10")
    harness.order(SELL, 100, "10")
    harness.apply(commands.SetPhase(Phase.CLOSED))
    harness.apply(commands.EndDay())
    standby = resumed(harness)
    standby.run_heartbeat_timer(5)
    assert {each.plain["status"] for each in standby.read("xdp") if each.type == "status"} == {
        "closed"
    }
    assert {each.type for each in standby.read("itch")} == {"end_of_session"}
    assert [(each.type, each.seq) for each in standby.read("cts")] == [
        ("heartbeat", harness.read("cts")[-1].seq)
    ]
    standby.apply(commands.StartDay(harness.settings.securities()))
    assert list(standby.records) == ["day"]
    before_the_open = resumed(standby).read("xdp")
    assert before_the_open[6].plain["status"] == "start_of_day"


def test_an_order_that_does_not_trade_costs_no_record(harness):
    harness.order(BUY, 100, "10")
    harness.records.clear()
    harness.order(BUY, 100, "10.01")
    assert harness.records == {}


@pytest.mark.parametrize("batch", [1, 100])
@pytest.mark.parametrize("sides", [(BUY, BUY), (BUY, SELL)])
def test_no_number_goes_back_whichever_slice_is_the_last(harness, monkeypatch, batch, sides):
    monkeypatch.setattr(feed_persistence, "SEQ_RESERVE_STEP", 2)
    harness.start_day()
    for _ in range(4):
        harness.bus.time_ns += 10**9  # Each slice then also has a time reference.
        for _ in range(batch):
            harness.last_ref += 1
            side = sides[harness.last_ref % 2]
            terms = Terms("ABCD", side, 100, px("10.00"), Instructions("BRKA"))
            harness.bus.apply(commands.Enter("ABCD", harness.last_ref, terms))
        harness.flush()
        standby = resumed(harness)
        harness.drain_delay()
        for feed in ("cqs", "cts"):
            assert standby.read(feed)[0].seq > harness.read(feed)[-1].seq
        clear = next(each for each in standby.read("xdp") if each.type == "clear")
        sent = max(each.fields.get("SymbolSeqNum", 0) for each in harness.read("xdp"))
        assert clear.fields["NextSourceSeqNum"] > sent
