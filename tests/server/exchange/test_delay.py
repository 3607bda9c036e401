"""Rules 7.29E(b) and 1.1E(y), where a scenario cannot show them."""

from hypothesis import given, settings
from hypothesis import strategies as st
from structlog.testing import capture_logs

from bumpex.server.core.delay_monitor import PathMonitor
from tests.support.virtual_exchange import Bench

BUY = "35=D|11=B1|54=1|38=100|40=2|44=10.05"


def times(bench, number):
    return [(time_us, message[35]) for time_us, message in bench.messages(number)]


def test_session_messages_and_rejects_are_delayed_like_orders():
    bench = Bench()
    bench.connect(3)
    for text in (
        "35=A|98=0|108=0",
        "35=1|112=x",
        "35=0|999=x",
        "35=a|55=ABCD",
        "35=2|7=1|16=1",
        "35=5",
    ):
        bench.write(3, text)
        bench.wait_us(1000)
    assert times(bench, 3) == [(700 + 1000 * n, kind) for n, kind in enumerate("A03j45")]


def test_sending_the_start_of_a_message_early_gains_nothing():
    bench = Bench()
    message = bench.encode(1, BUY)
    bench.exchange.receive(1, message[:-1], bench.clock.time_ns)
    bench.wait_us(5000)
    bench.exchange.receive(1, message[-1:], bench.clock.time_ns)
    assert times(bench, 1) == [(5700, "8")]


def test_an_order_sent_just_before_a_disconnect_still_arrives():
    bench = Bench()
    bench.write(1, BUY)
    bench.exchange.disconnect(1)
    assert bench.ask(2, BUY.replace("54=1", "54=2"), 39) == ["39=0", "39=2"]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from([1, 2]), st.integers(0, 400)), min_size=1, max_size=20))
def test_first_in_first_out_across_sessions(arrivals):
    bench, sent = Bench(), []
    for number, (member, gap_us) in enumerate(arrivals):
        bench.wait_us(gap_us)
        bench.write(member, BUY.replace("B1", str(number)))
        sent.append((number + 1, bench.now_us + 700, str(number)))
    acks = bench.messages(1) + bench.messages(2)
    assert sorted((int(ack[37]), time_us, ack[11]) for time_us, ack in acks) == sent


def test_heartbeats_keep_real_time_while_the_market_clock_is_paused():
    bench = Bench()
    bench.exchange.market_clock.set_speed(0)
    bench.connect(3)
    bench.write(3, "35=A|98=0|108=10")
    bench.wait_us(11_000_000)
    assert times(bench, 3) == [(700, "A"), (10_000_700, "0")]
    assert len(bench.packets["xdp"]) >= 9
    assert len(bench.packets["cqs"]) == len(bench.packets["cts"]) == 2


def test_the_delay_keeps_real_time_while_the_market_clock_races():
    bench = Bench()
    bench.exchange.market_clock.set_speed(1000)
    bench.write(1, BUY)
    ((time_us, ack),) = bench.messages(1)
    assert (time_us, ack[60], ack[52]) == (700, "20170724-14:00:00.350", "20170724-14:00:00.000")


def test_the_monitor_s_figures():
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
