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
from bumpex.feeds.cta import bust_window
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.xdp.book import FeedBook
from bumpex.server.exchange import feed_persistence
from bumpex.server.tools.listen.streams import XdpStream
from tests.feeds.site import Site


@pytest.fixture
def site(tmp_path):
    feeds = {"itch": "239.255.35.5:35005"}
    site = Site(load_settings({"feeds": feeds}).model_copy(update={"data_dir": tmp_path}))
    site.start_day()
    return site


def restart(site):
    """Only the engine and the records, as bytes, are carried over."""
    standby = Site(site.settings, site.engine)
    standby.records = msgspec.msgpack.decode(msgspec.msgpack.encode(site.records))
    standby.last_ref = site.last_ref
    standby.part.restore(standby.records)
    return standby


def resumed(site):
    standby = restart(site)
    standby.part.resume()
    standby.settle()
    return standby


def test_xdp_primes_resets_and_restates_each_book_in_priority_order(site):
    for side, qty, price in [(SELL, 500, "10.10"), (BUY, 100, "10.00"), (BUY, 200, "10.01")]:
        site.order(side, qty, price)
    site.order(BUY, 300, "10.00")
    site.order(SELL, 50, "10.01")
    site.apply(commands.Halt("WXYZ", HaltReason.NEWS_PENDING))
    last_before = max(each.fields.get("SymbolSeqNum", 0) for each in site.read("xdp"))
    read = resumed(site).read("xdp")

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


def test_a_listener_that_ran_throughout_ends_with_the_right_book(site):
    site.order(BUY, 100, "10.00")
    gone = site.order(BUY, 200, "10.01")
    cancelled_on_disconnect = site.order(BUY, 700, "10.02")
    heard = len(site.packets["xdp"])
    site.apply(commands.Cancel("ABCD", gone))  # Stored, but it dies in the delay.
    standby = restart(site)
    standby.apply(commands.Cancel("ABCD", cancelled_on_disconnect))  # Another part resumes first.
    standby.part.resume()
    standby.order(SELL, 400, "10.05")

    stream, book = XdpStream(), FeedBook()
    for packet in site.packets["xdp"][:heard] + standby.packets["xdp"]:
        for line in (1, 2):
            for reading in stream.on_datagram(Datagram(0, ("239.0.0.1", line), packet)):
                book.apply(reading)
    assert book.levels("ABCD", BUY) == [(px("10.00"), 100)]
    assert book.levels("ABCD", SELL) == [(px("10.05"), 400)]


def test_the_sip_resets_upward_and_repeats_what_is_in_force(site):
    site.apply(commands.SetBands("ABCD", px("9"), px("11")))
    site.apply(commands.SetShortSaleTest("ABCD", ShortSaleTest.CONTINUED))
    site.order(BUY, 200, "10.01")
    for size in range(100, 110_000, 100):  # More messages than one stride.
        site.apply(commands.AwayQuote("ABCD", "ARCX", Quote(px("10"), size, px("10.10"), 300)))
    standby = resumed(site)
    for feed in ("cqs", "cts"):
        reset, recovery_site, *_ = standby.read(feed)
        assert (reset.type, recovery_site.type) == ("reset", "recovery_site")
        assert recovery_site.seq > reset.seq > site.read(feed)[-1].seq
    bands, ours, away = standby.read("cqs")[2:5]
    assert list(bands.plain.values()) == ["ABCD", "9.00", "11.00"]
    keys = ("venue", "bid", "nbb", "nbo", "short_sale")
    assert [[each.plain[key] for key in keys] for each in (ours, away)] == [
        ["XASE", "10.01", "10.01", "10.10", "in_effect"],
        ["ARCX", "10.00", "10.01", "10.10", "in_effect"],
    ]


def test_the_days_figures_and_cancellable_trades_survive(site, monkeypatch):
    monkeypatch.setattr(bust_window, "BUST_WINDOW_TRADES", 2)
    for qty, price in [(100, "10.02"), (200, "10.09"), (300, "10.05")]:
        site.order(BUY, qty, price)
        site.order(SELL, qty, price)
    site.apply(commands.AwayTrade("ABCD", "ARCX", px("9.99"), 400))
    standby = resumed(resumed(site))
    standby.apply(commands.Bust("ABCD", 2))
    cancel = standby.read("cts")[-1].plain
    keys = ("qty", "last", "high", "low", "volume")
    assert [cancel[key] for key in keys] == [200, "9.99", "10.05", "9.99", 800]


def test_itch_carries_its_session_on(site):
    last = site.read("itch")[-1]
    heartbeat, directory, *_ = resumed(site).read("itch")
    assert (heartbeat.type, directory.type) == ("heartbeat", "mapping")
    assert heartbeat.seq == directory.seq == last.seq + 1
    assert directory.packet["Session"] == last.packet["Session"]


def test_between_days_nothing_reopens_and_the_next_day_starts_afresh(site):
    site.order(BUY, 100, "10")
    site.order(SELL, 100, "10")
    site.apply(commands.SetPhase(Phase.CLOSED))
    site.apply(commands.EndDay())
    standby = resumed(site)
    standby.beat(5)
    assert {each.plain["status"] for each in standby.read("xdp") if each.type == "status"} == {
        "closed"
    }
    assert {each.type for each in standby.read("itch")} == {"end_of_session"}
    assert [(each.type, each.seq) for each in standby.read("cts")] == [
        ("heartbeat", site.read("cts")[-1].seq)
    ]
    standby.apply(commands.StartDay(site.settings.securities()))
    assert list(standby.records) == ["day"]
    before_the_open = resumed(standby).read("xdp")
    assert before_the_open[6].plain["status"] == "start_of_day"


def test_an_order_that_does_not_trade_costs_no_record(site):
    site.order(BUY, 100, "10")
    site.records.clear()
    site.order(BUY, 100, "10.01")
    assert site.records == {}


@pytest.mark.parametrize("batch", [1, 100])
@pytest.mark.parametrize("sides", [(BUY, BUY), (BUY, SELL)])
def test_no_number_goes_back_whichever_slice_is_the_last(site, monkeypatch, batch, sides):
    monkeypatch.setattr(feed_persistence, "SEQ_RESERVE_STEP", 2)
    site.start_day()
    for _ in range(4):
        site.bus.time_ns += 10**9  # So that each slice also has a time reference.
        for _ in range(batch):
            site.last_ref += 1
            side = sides[site.last_ref % 2]
            terms = Terms("ABCD", side, 100, px("10.00"), Instructions("BRKA"))
            site.bus.apply(commands.Enter("ABCD", site.last_ref, terms))
        site.flush()
        standby = resumed(site)
        site.settle()
        for feed in ("cqs", "cts"):
            assert standby.read(feed)[0].seq > site.read(feed)[-1].seq
        clear = next(each for each in standby.read("xdp") if each.type == "clear")
        sent = max(each.fields.get("SymbolSeqNum", 0) for each in site.read("xdp"))
        assert clear.fields["NextSourceSeqNum"] > sent
