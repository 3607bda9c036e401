"""The live timeline of delay.md, on a fake clock, with a natural latency of 200 µs."""

from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.feeds.reading import FeedReader
from bumpex.server.control.delay_views import delay_view
from bumpex.server.core.delay_line import NEVER
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.scenarios import virtual_exchange
from tests.support.exchange_harness import BROKERS, ExchangeHarness

BUY = "35=D|11=B|54=1|38=100|40=2|44=10.05"
SELL = "35=D|11=S|54=2|38=100|40=2|44=10.05"
SESSIONS = [{"comp_id": name, "timestamp_precision": "microseconds"} for name in BROKERS]


def live_like(**overrides):
    """Returns a harness at rest, 10 ms after 10:00, with its monitors cleared."""
    with pytest.MonkeyPatch.context() as patch:
        build = partial(Exchange, away_latency_ns=30_000, processing_ns=200_000)
        patch.setattr(virtual_exchange, "Exchange", build)
        harness = ExchangeHarness(sessions=SESSIONS, **overrides)
    harness.wait_us(10_000 - harness.now_us)
    harness.inboxes.clear()
    harness.packets.clear()
    for path in harness.exchange.delay.monitors:
        path.clear()
    return harness


def stall(harness, micros):
    harness.clock.time_ns += micros * 1000


def reports(harness, member, *tags):
    harness.wait_us(20_000)
    return [(each.time_us - 10_000, each.select(*tags)) for each in harness.receive(member)]


def feed_times(harness, feed):
    return [time_us - 10_000 for time_us, _ in harness.packets[feed]]


def misses(harness):
    views = {path.name: delay_view(path) for path in harness.exchange.delay.monitors}
    return {name: (v.missed, v.missed_by_max) for name, v in views.items() if v.missed}


@pytest.mark.parametrize("work_us", [0, 70, 200])
@pytest.mark.parametrize("delay_us", [0, 350])
def test_the_times_do_not_depend_on_how_long_the_work_takes(delay_us, work_us):
    harness = live_like(delay_us=delay_us)
    harness.exchange.bus.command_observers.append(lambda command, events: stall(harness, work_us))
    harness.send("BROKER1", BUY)
    transact_time = f"60=20170724-14:00:00.{10_000 + delay_us:06}"
    assert reports(harness, "BROKER1", 60) == [(2 * delay_us + 200, transact_time)]
    assert feed_times(harness, "cqs") == [delay_us + 200]
    assert feed_times(harness, "xdp")[-1] == 2 * delay_us + 200
    assert misses(harness) == {}


@pytest.mark.parametrize(("delay_us", "fill_us"), [(0, 630), (350, 2030)])
def test_a_routed_fill_takes_four_legs_three_stages_and_the_network(delay_us, fill_us):
    harness = live_like(delay_us=delay_us)
    harness.set_away_quote(ask="10.05")
    harness.send("BROKER1", BUY)
    assert reports(harness, "BROKER1", 39) == [(2 * delay_us + 200, "39=0"), (fill_us, "39=2")]


def test_input_that_is_read_late_keeps_the_timeline_of_its_arrival():
    harness = live_like()
    arrived_ns, order = harness.clock.time_ns, harness.encode("BROKER1", BUY)
    stall(harness, 300)
    harness.exchange.receive(harness.connections["BROKER1"], order, arrived_ns)
    assert reports(harness, "BROKER1", 39) == [(900, "39=0")]


def test_late_work_leaves_at_once_and_is_counted_and_the_sip_keeps_its_lead():
    harness = live_like()
    harness.send("BROKER1", BUY)
    stall(harness, 1000)
    assert reports(harness, "BROKER1", 60) == [(1000, "60=20170724-14:00:00.010350")]
    assert (feed_times(harness, "cqs"), feed_times(harness, "xdp")) == ([1000], [1350])
    assert misses(harness) == {
        "from_member": (1, 650),
        "to_sip": (1, 450),
        "to_member": (1, 100),
        "to_proprietary_feed": (1, 450),
    }


def test_overdue_orders_that_share_a_slice_keep_their_own_feed_times():
    harness = live_like()
    for name, price in ("A", "10.01"), ("B", "10.02"), ("C", "10.03"):
        harness.send("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44={price}")
        stall(harness, 100)
    stall(harness, 5000)
    harness.wait_us(2000)
    reader = FeedReader("xdp")
    readings = [each for _, packet in harness.packets["xdp"] for each in reader.read(packet)]
    adds = [each for each in readings if each.type == "add"]
    assert [each.fields["SourceTimeNS"] for each in adds] == [10_350_000, 10_450_000, 10_550_000]
    assert [each.packet["SendTimeNS"] for each in adds] == [10_900_000, 11_000_000, 11_100_000]


@pytest.mark.parametrize(("quote_us", "status"), [(349, "39=4"), (351, "39=2")])
def test_an_away_quote_races_an_order_by_arrival_however_late_both_are_handled(quote_us, status):
    harness = live_like()
    harness.set_away_quote(bid="10.00", ask="10.02")
    harness.send("BROKER1", "35=D|11=PEG|54=1|38=100|40=P|18=R|9416=D|44=10.05")
    assert [text for _, text in reports(harness, "BROKER1", 39)] == ["39=0"]
    harness.send("BROKER2", "35=D|11=FAST|54=2|38=100|40=2|44=10.00|59=3")
    run_loop = harness.exchange.run_loop
    run_loop.held_at_ns = arrived_ns = harness.clock.time_ns + quote_us * 1000
    stall(harness, 5000)
    if status == "39=4":
        harness.exchange.run()  # The hold keeps the overdue order from the book.
    run_loop.held_at_ns, run_loop.action_ns = NEVER, arrived_ns
    harness.set_away_quote(bid="9.97", ask="9.99")
    run_loop.action_ns = NEVER
    assert [text for _, text in reports(harness, "BROKER2", 39)] == ["39=0", status]


def test_an_order_that_was_due_before_the_close_is_not_passed_by_it():
    harness = live_like(time="15:59:59")
    harness.wait_us(999_649 - harness.now_us)
    harness.send("BROKER1", f"{BUY}|336=2")
    stall(harness, 1)
    harness.send("BROKER2", f"{BUY}|336=2")
    stall(harness, 5000)
    assert reports(harness, "BROKER1", 39)[0][1] == "39=0"
    assert reports(harness, "BROKER2", 39)[0][1] == "39=8"


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.sampled_from(BROKERS), st.booleans(), st.integers(0, 1500), st.booleans()),
        min_size=1,
        max_size=25,
    )
)
def test_stalls_change_no_report_and_make_nothing_early(steps):
    def play(stalls):
        harness = live_like()
        harness.set_away_quote(ask="10.05", ask_size=500)
        for number, (member, is_buy, gap_us, is_stall) in enumerate(steps):
            text = (
                BUY.replace("11=B", f"11={number}") if is_buy else SELL.replace("=S", f"={number}")
            )
            harness.send(member, text)
            stall(harness, gap_us) if is_stall and stalls else harness.wait_us(gap_us)
        return [each for member in BROKERS for each in reports(harness, member, 34, 11, 39, 60)]

    for (due_us, expected), (time_us, text) in zip(play(False), play(True), strict=True):
        assert text == expected
        assert time_us >= due_us
