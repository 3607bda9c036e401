"""Rules 7.29E(b) and 1.1E(y), where a scenario cannot show them."""

from hypothesis import given, settings
from hypothesis import strategies as st
from structlog.testing import capture_logs

from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.exchange.market_data import LINE_INTEGRITY_INTERVAL_S
from tests.support.exchange_harness import BROKERS, ExchangeHarness

BUY = "35=D|11=B1|54=1|38=100|40=2|44=10.05"


def times(harness, member):
    return [(message.time_us, message[35]) for message in harness.receive(member)]


def test_session_messages_and_rejects_are_delayed_like_orders():
    harness = ExchangeHarness()
    harness.connect("BROKER3")
    for text in (
        "35=A|98=0|108=0",
        "35=1|112=x",
        "35=0|999=x",
        "35=a|55=ABCD",
        "35=2|7=1|16=1",
        "35=5",
    ):
        harness.send("BROKER3", text)
        harness.wait_us(1000)
    assert times(harness, "BROKER3") == [(700 + 1000 * n, kind) for n, kind in enumerate("A03j45")]


def test_sending_the_start_of_a_message_early_gains_nothing():
    harness = ExchangeHarness()
    message = harness.encode("BROKER1", BUY)
    harness.send_bytes("BROKER1", message[:-1])
    harness.wait_us(5000)
    harness.send_bytes("BROKER1", message[-1:])
    assert times(harness, "BROKER1") == [(5700, "8")]


def test_an_order_sent_just_before_a_disconnect_still_arrives():
    harness = ExchangeHarness()
    harness.send("BROKER1", BUY)
    harness.disconnect("BROKER1")
    assert harness.request("BROKER2", BUY.replace("54=1", "54=2"), 39) == ["39=0", "39=2"]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from(BROKERS), st.integers(0, 400)), min_size=1, max_size=20))
def test_first_in_first_out_across_sessions(arrivals):
    harness, sent = ExchangeHarness(), []
    for number, (member, gap_us) in enumerate(arrivals):
        harness.wait_us(gap_us)
        harness.send(member, BUY.replace("B1", str(number)))
        sent.append((number + 1, harness.now_us + 700, str(number)))
    acks = harness.receive("BROKER1") + harness.receive("BROKER2")
    assert sorted((int(ack[37]), ack.time_us, ack[11]) for ack in acks) == sent


def test_heartbeats_keep_real_time_while_the_market_clock_is_paused():
    harness = ExchangeHarness()
    harness.exchange.market_clock.set_speed(0)
    harness.connect("BROKER3")
    harness.send("BROKER3", "35=A|98=0|108=10")
    harness.wait_us(11_000_000)
    assert times(harness, "BROKER3") == [(700, "A"), (10_000_700, "0")]
    assert len(harness.packets["xdp"]) >= 9
    harness.packets.clear()
    harness.wait(2 * LINE_INTEGRITY_INTERVAL_S)
    assert len(harness.packets["cqs"]) == len(harness.packets["cts"]) == 2


def test_the_delay_keeps_real_time_while_the_market_clock_races():
    harness = ExchangeHarness()
    harness.exchange.market_clock.set_speed(1000)
    harness.send("BROKER1", BUY)
    (ack,) = harness.receive("BROKER1")
    assert (ack.time_us, ack[60], ack[52]) == (
        700,
        "20170724-14:00:00.350",
        "20170724-14:00:00.000",
    )


def test_the_monitor_reports_the_minimum_median_p99_and_maximum():
    path = PathMonitor("p", 350_000)
    for overshoot_ns in range(200, 0, -1):
        path.record(overshoot_ns)
    assert path.stats() == (350_001, 350_100, 350_198, 350_200)


def test_the_monitor_warns_once_when_it_drifts_and_says_when_it_is_back():
    path = PathMonitor("p", 350_000)
    with capture_logs() as log:
        for overshoot_ns in (1_000, 80_000, 90_000, 2_000):
            for _ in range(50):
                path.record(overshoot_ns)
            path.check_drift(25_000)
    assert [(line["log_level"], line["median_us"]) for line in log] == [
        ("warning", 430),
        ("info", 352),
    ]
