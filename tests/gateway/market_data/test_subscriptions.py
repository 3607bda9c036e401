"""Market data over FIX, as wire text. QuickFIX's stock dictionaries validate every answer."""

from functools import partial

import pytest

from bumpex.gateway.market_data import publisher
from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import VERSIONS, ask, bodies, market_data_request, send
from tests.support.restart_harness import RestartHarness

HIDDEN = "18=N"


@pytest.fixture
def harness():
    return ExchangeHarness("4.4")


def subscribed(harness, **terms):
    assert ask(harness, market_data_request(**terms))[0].startswith("35=W")
    return harness


@pytest.mark.parametrize("version", VERSIONS)
def test_a_snapshot_and_its_updates(version):
    harness = ExchangeHarness(version)
    harness.enter_orders(
        "BROKER1", "11=A", "11=B|38=50", "11=C|44=9.99", "11=D|54=2|44=10.05|38=300"
    )
    assert ask(harness, market_data_request(symbols=("ABCD", "WXYZ"))) == [
        "35=W|262=M|55=ABCD|268=3|269=0|270=10.00|271=150|346=2|290=1"
        "|269=0|270=9.99|271=100|346=1|290=2|269=1|270=10.05|271=300|346=1|290=1",
        "35=W|262=M|55=WXYZ|268=0",
    ]
    harness.enter_orders("BROKER1", "11=E|54=2|38=120")
    harness.send("BROKER1", "35=F|11=X|41=C")
    assert bodies(harness) == [
        "35=X|262=M|268=3|279=0|269=2|278=T1|55=ABCD|270=10.00|271=100"
        "|279=0|269=2|278=T2|55=ABCD|270=10.00|271=20"
        "|279=1|269=0|55=ABCD|270=10.00|271=30|346=1",
        "35=X|262=M|268=1|279=2|269=0|55=ABCD|270=9.99",
    ]
    assert ask(harness, market_data_request(kind=2)) == []
    harness.enter_orders("BROKER1", "11=F")
    assert bodies(harness) == []


def test_a_snapshot_alone_has_the_last_trade_and_no_updates(harness):
    harness.enter_orders("BROKER1", "11=A|38=300", "11=B|54=2", "11=C|54=2|38=40")
    request = market_data_request(kind=0, types="2")
    assert ask(harness, request) == ["35=W|262=M|55=ABCD|268=1|269=2|270=10.00|271=40"]
    harness.perform("bust", trade_id=2)
    assert ask(harness, request) == ["35=W|262=M|55=ABCD|268=1|269=2|270=10.00|271=100"]


def test_the_top_of_the_book_brings_in_the_next_level(harness):
    harness.enter_orders("BROKER1", "11=A")
    subscribed(harness, depth=1).enter_orders("BROKER1", "11=B|44=9.99")
    assert bodies(harness) == []
    harness.send("BROKER1", "35=F|11=X|41=A")
    assert bodies(harness) == [
        "35=X|262=M|268=2|279=2|269=0|55=ABCD|270=10.00|279=0|269=0|55=ABCD|270=9.99|271=100|346=1"
    ]


def test_nothing_undisplayed_is_shown(harness):
    harness.set_away_quote(bid="9.90", ask="10.10")
    harness.enter_orders("BROKER1", f"11=A|44=10.01|{HIDDEN}", "11=B|38=900|111=100")
    assert ask(harness, market_data_request()) == [
        "35=W|262=M|55=ABCD|268=1|269=0|270=10.00|271=100|346=1|290=1"
    ]
    harness.enter_orders("BROKER1", f"11=C|44=10.02|{HIDDEN}")
    assert bodies(harness) == []
    harness.enter_orders("BROKER1", "11=D|54=2|38=10")
    assert bodies(harness) == ["35=X|262=M|268=1|279=0|269=2|278=T1|55=ABCD|270=10.02|271=10"]


def test_a_full_refresh_repeats_the_book_and_an_amendment_is_incremental(harness):
    subscribed(harness, extra="|265=0").enter_orders("BROKER1", "11=A|38=300", "11=B|54=2")
    harness.perform("correct", trade_id=1, price="9.99")
    harness.perform("bust", trade_id=1)
    assert bodies(harness) == [
        "35=W|262=M|55=ABCD|268=1|269=0|270=10.00|271=300|346=1|290=1",
        "35=W|262=M|55=ABCD|268=2|269=0|270=10.00|271=200|346=1|290=1|269=2|270=10.00|271=100",
        "35=X|262=M|268=1|279=1|269=2|278=T1|55=ABCD|270=9.99|271=100",
        "35=X|262=M|268=1|279=2|285=0|269=2|278=T1|55=ABCD",
    ]


@pytest.mark.parametrize(
    ("terms", "reason", "text"),
    [
        ({"symbols": ("ABCD", "NOPE")}, "0", "'NOPE' is not traded here"),
        ({"symbols": ()}, "0", "names no symbol"),
        ({"name": "M"}, "1", "A subscription has the MDReqID 'M'"),
        ({"depth": -1}, "5", "MarketDepth (264) is 0"),
        ({"types": "07"}, "8", "'7' is not offered; use 0"),
        ({"extra": "|546=2"}, "A", "SIP"),
        ({"kind": 2}, None, "No subscription has the MDReqID 'N'"),
    ],
)
def test_rejects(harness, terms, reason, text):
    send(subscribed(harness), "BROKER2", market_data_request(**{"name": "N"} | terms))
    [reject] = harness.receive("BROKER2")
    assert (reject[35], reject.get(281)) == ("Y", reason)
    assert text in reject[58]
    harness.enter_orders("BROKER1", "11=A")
    assert harness.receive_fields("BROKER2", 35, 262) == ["35=X|262=M"]


def test_the_limits_on_subscriptions():
    harness = ExchangeHarness("4.4", fix={"max_subscriptions": 21})
    for number in range(20):
        subscribed(harness, name=number)
    assert (
        "281=2|58=A session may have 20 subscriptions to ABCD"
        in ask(harness, market_data_request())[0]
    )
    subscribed(harness, symbols=("WXYZ",))
    request = market_data_request(name="N", symbols=("WXYZ",))
    assert "281=2|58=A session may have 21 subscriptions" in ask(harness, request)[0]
    assert ask(harness, market_data_request(name=0, kind=2)) == []
    assert ask(harness, request) == ["35=W|262=N|55=WXYZ|268=0"]


def test_the_limits_on_a_snapshots_size(harness, monkeypatch):
    monkeypatch.setattr(publisher, "MAX_FULL_REFRESH_ENTRIES", 1)
    monkeypatch.setattr(publisher, "MAX_SNAPSHOT_ENTRIES", 2)
    subscribed(harness, extra="|265=0")
    harness.enter_orders("BROKER1", "11=A", "11=B|44=9.99", "11=C|44=9.98")
    assert harness.receive_fields("BROKER2", 35, 281) == ["35=W", "35=Y|281=2"]
    assert "281=5" in ask(harness, market_data_request())[0]
    subscribed(harness, depth=2)


def test_a_slow_subscriber_is_told_and_keeps_its_session():
    harness = subscribed(ExchangeHarness("4.4", fix={"max_backlog_bytes": 65_536}))
    harness.exchange.acceptor.pause_writing(harness.connections["BROKER2"])
    harness.enter_orders("BROKER1", *(f"11={number}" for number in range(200)))
    *updates, last = harness.receive("BROKER2")
    assert [each[271] for each in updates] == [f"{n + 1}00" for n in range(len(updates))]
    assert len(updates) < 200
    assert last.select(35, 262, 281) == "35=Y|262=M|281=2"
    harness.exchange.acceptor.resume_writing(harness.connections["BROKER2"])
    assert "271=20000" in ask(harness, market_data_request())[0]


def test_a_resend_gap_fills_the_prices_and_a_fresh_snapshot_follows(harness):
    assert subscribed(harness).request("BROKER2", "35=D|11=A", 35, 34) == ["35=8|34=3", "35=X|34=4"]
    assert harness.request("BROKER2", "35=2|7=2|16=0", 35, 34, 36, 43, 271) == [
        "35=4|34=2|36=3|43=Y",
        "35=8|34=3|43=Y",
        "35=4|34=4|36=5|43=Y",
        "35=W|34=5|271=100",
    ]


def test_a_subscription_ends_with_its_connection_and_then_costs_nothing(harness):
    observers = harness.exchange.bus.command_observers
    before = list(observers)
    subscribed(harness).disconnect("BROKER2")
    harness.log_on("BROKER2")
    harness.enter_orders("BROKER1", "11=A")
    assert (bodies(harness), observers) == ([], before)
    subscribed(harness)


def test_a_restart_keeps_the_sequence_numbers_and_stores_no_prices(tmp_path):
    harness = RestartHarness(tmp_path)
    harness.transport.send = partial(ExchangeHarness.on_fix_output, harness)
    subscribed(harness).enter_orders("BROKER1", "11=A")
    assert harness.receive_fields("BROKER2", 35, 34) == ["35=X|34=3"]
    harness.crash()
    harness.log_on("BROKER2")
    assert harness.request("BROKER2", "35=2|7=2|16=0", 35, 34, 36) == ["35=4|34=2|36=5"]
    harness.stop()


def test_a_subscription_may_await_an_auto_listed_symbol():
    harness = subscribed(ExchangeHarness("4.4", auto_list=True), symbols=("NEW",))
    harness.enter_orders("BROKER1", "11=A|55=NEW")
    assert bodies(harness) == ["35=X|262=M|268=1|279=0|269=0|55=NEW|270=10.00|271=100|346=1"]


@pytest.mark.parametrize(("version", "name"), [("4.2", "BRK|65=B"), ("5.0SP2", "BRK.B")])
def test_a_suffix_and_optional_tags_in_the_order_of_their_numbers(version, name):
    symbols = [{"symbol": "BRK.B", "previous_close": "10"}]
    harness = ExchangeHarness(version, symbols=symbols)
    assert ask(
        harness, market_data_request(symbols=("BRK|22=8|48=BRKB|65=B|167=CS|207=XASE",))
    ) == [f"35=W|262=M|55={name}|268=0"]


def test_it_leaves_after_xdp_even_when_the_sip_is_slow_to_send(harness):
    def publish(feed, packet):
        harness.clock.time_ns += 30_000 * (feed == "cts")
        harness.on_packet(feed, packet)

    # A trade makes two SIP packets, and XDP's leg starts with the second.
    harness.request("BROKER1", "35=D|11=S|54=2")
    subscribed(harness).exchange.market_data.faults.send = publish
    start_us = harness.now_us
    harness.send("BROKER1", "35=D|11=A")
    harness.wait_us(10)
    harness.send("BROKER2", "35=1|112=later")
    send(harness, "BROKER2", market_data_request(name="N", kind=0))
    update, heartbeat, snapshot = harness.receive("BROKER2")
    assert [each[34] for each in (update, heartbeat, snapshot)] == ["3", "4", "5"]
    xdp_us = max(
        time_us for feed in harness.packets if "xdp" in feed for time_us, _ in harness.packets[feed]
    )
    assert harness.receive("BROKER1")[0].time_us == start_us + 700
    assert start_us + 730 == xdp_us <= update.time_us <= snapshot.time_us
