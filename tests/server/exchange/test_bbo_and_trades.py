"""The BBO and Trades feeds. Bytes are packed by hand from the specifications' offsets."""

import struct

import pytest

from bumpex.config.loader import SettingsError, load_settings
from bumpex.engine import commands
from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import HaltReason
from bumpex.feeds.reading import FeedReader
from tests.support import xdp_requests as requests
from tests.support.exchange_harness import ExchangeHarness
from tests.support.market_data_harness import DELAY_NS, OPTIONAL_FEEDS, in_core_session
from tests.support.publisher_harness import SECOND


class Client:
    def __init__(self, harness):
        self.harness, self.statuses = harness, []
        harness.market_data.recovery.connect(self)

    def ask(self, message):
        self.harness.market_data.recovery.receive(self, requests.packet(message))
        self.harness.drain_delay()
        return self.statuses.pop()

    def send(self, data):
        self.statuses.append(chr(data[-1]))

    def consumed(self):
        pass


@pytest.fixture
def harness():
    return in_core_session(**OPTIONAL_FEEDS)


def values(readings, type_name):
    return [list(each.plain.values()) for each in readings if each.type == type_name]


def test_they_are_off_unless_the_profile_or_a_setting_turns_them_on():
    assert set(in_core_session().packets) == {"xdp", "cqs", "cts"}
    feeds = load_settings({"profile": "nyse-american-2026"}).feeds
    assert list(map(str, feeds.bbo + feeds.trades)) == [
        "239.255.35.11:35011",
        "239.255.35.12:35012",
    ]
    with pytest.raises(SettingsError, match="must differ"):
        load_settings({"feeds": OPTIONAL_FEEDS | {"bbo_product_id": 59}})


def test_a_quote_follows_our_own_round_lots_and_a_halt_withdraws_it(harness):
    harness.order(BUY, 250, "10.00")
    harness.order(BUY, 100, "9.99")
    harness.order(SELL, 50, "10.05")
    harness.apply(commands.AwayQuote("ABCD", "ARCX", Quote(px("10.01"), 100, px("10.04"), 100)))
    harness.order(SELL, 50, "10.05")
    harness.apply(commands.Halt("ABCD", HaltReason.NEWS_PENDING))
    assert values(harness.read("bbo"), "quote") == [
        ["ABCD", "10.00", 200, None, 0, None],
        ["ABCD", "10.00", 200, "10.05", 100, None],
        ["ABCD", None, 0, None, 0, None],
    ]
    numbers = [
        e.fields["SymbolSeqNum"]
        for e in harness.read("bbo")
        if e.type in ("quote", "status") and e.plain["symbol"] == "ABCD"
    ]
    assert numbers == list(range(1, 7))


def test_a_trade_its_correction_and_its_bust_byte_for_byte(harness):
    harness.order(BUY, 200, "10.00")
    harness.packets["trades"].clear()
    harness.order(SELL, 200, "10.00")
    harness.apply(commands.Correct("ABCD", 1, px("10.01"), 50))
    harness.apply(commands.Bust("ABCD", 1))
    assert [packet[16:] for packet in harness.packets["trades"]] == [
        struct.pack("<HH7I4s", 36, 220, SECOND, 0, 1, 3, 1, 10_000_000, 200, b"@   "),
        struct.pack("<HH8I4s", 40, 222, SECOND, 0, 1, 4, 1, 1, 10_010_000, 50, b"@  I"),
        struct.pack("<HH5I", 24, 221, SECOND, 0, 1, 5, 1),
    ]


def test_they_leave_a_whole_delay_after_the_sip(harness):
    harness.order(BUY, 100, "10.00")
    harness.sent.clear()
    harness.order(SELL, 100, "10.00")
    times = {channel: time_ns for time_ns, channel, _ in harness.sent}
    assert [times[feed] - times["cts"] for feed in ("bbo", "trades", "itch")] == [DELAY_NS] * 3


def test_a_busted_fill_restates_its_auctions_one_print():
    exchange = ExchangeHarness(time="15:40:00", feeds=OPTIONAL_FEEDS)
    exchange.enter_orders("BROKER1", "11=A|38=300|59=7")
    exchange.enter_orders("BROKER2", "11=B|54=2|38=100|59=7", "11=C|54=2|38=200|59=7")
    exchange.skip_to("16:01")
    for fill in [each for each in exchange.receive("BROKER2") if int(each.get(32, 0))]:
        exchange.perform("bust", exec_id=int(fill[17]))
        exchange.wait(0.01)

    def read(feed, *keys):
        reader = FeedReader(feed)
        readings = [each for _, packet in exchange.packets[feed] for each in reader.read(packet)]
        return [
            (each.type, *map(each.plain.get, keys))
            for each in readings
            if each.type.startswith(("trade", "cross"))
            and each.fields.get("SymbolIndex", each.fields.get("StockLocate")) == 1
        ]

    assert read("trades", "qty", "conditions") == [
        ("trade", 300, ["closing"]),
        ("trade", 0, ["official_close"]),
        ("trade_correction", 200, ["closing"]),
        ("trade_cancel", None, None),
    ]
    assert read("itch", "qty", "price", "auction") == [
        ("cross", 300, "10.00", "closing"),
        ("trade_cancel", None, None, None),
        ("cross", 200, "10.00", "closing"),
        ("trade_cancel", None, None, None),
    ]


@pytest.mark.parametrize(("feed", "product"), [("bbo", 52), ("trades", 53)])
def test_each_is_retransmitted_and_mapped_under_its_own_product_id(harness, feed, product):
    harness.order(BUY, 200, "10.00")
    harness.order(SELL, 100, "10.00")
    client, sent = Client(harness), harness.read(feed)[3:]
    assert sent[0].plain == {"product": product, "channel": 1}
    assert client.ask(requests.retransmission(1, sent[-1].seq, product=product)) == "0"
    resent = harness.read(f"{feed}_retransmission")
    assert [(e.seq, e.fields) for e in resent] == [(e.seq, e.fields) for e in sent]
    assert client.ask(requests.mapping(1, product=product)) == "0"
    assert [each.plain["symbol"] for each in harness.read(f"{feed}_refresh")] == ["ABCD"]
    assert not harness.packets["xdp_retransmission"] + harness.packets["xdp_refresh"]
    assert Client(in_core_session()).ask(requests.mapping(product=product)) == "8"


def test_bbo_has_a_refresh_and_trades_has_none(harness):
    harness.order(BUY, 200, "10.00")
    client = Client(harness)
    assert [client.ask(requests.refresh(1, product=each)) for each in (52, 53)] == ["0", "9"]
    refresh = harness.read("bbo_refresh")
    assert [each.fields["MsgType"] for each in refresh] == [35, 3, 34, 140]
    assert refresh[0].fields["LastSeqNum"] == harness.read("bbo")[-1].seq
    assert values(refresh, "quote") == [["ABCD", "10.00", 200, None, 0, None]]


def test_the_trades_summary_leaves_out_symbols_with_no_volume(harness):
    harness.order(BUY, 200, "10.00")
    harness.order(SELL, 200, "10.00")
    harness.bus.time_ns += 60 * 10**9
    harness.run_heartbeat_timer()
    assert values(harness.read("trades_summary"), "summary") == [
        ["ABCD", "10.00", "10.00", "10.00", None, 200]
    ]
