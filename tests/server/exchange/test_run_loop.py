"""What shares a slice of work, and what waits for idle time."""

import pytest

from bumpex.server.core.idle_tasks import IdleTasks
from tests.support.exchange_harness import ExchangeHarness


def bid(harness, member, name):
    harness.send(member, f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
    harness.clock.time_ns += 100_000


def open_orders(harness):
    return len(harness.exchange.engine.markets["ABCD"].orders)


def work_for(harness, micros):
    harness.clock.time_ns += micros * 1000


def slow_harness():
    """Returns a harness whose engine takes 100 µs over each command."""
    harness = ExchangeHarness()
    harness.exchange.bus.command_observers.insert(0, lambda command, events: work_for(harness, 100))
    return harness


@pytest.mark.parametrize(("now_us", "orders"), [(500, 1), (760, 5)])
def test_a_clients_reads_share_a_slice_once_they_are_well_overdue(now_us, orders):
    harness = ExchangeHarness()
    for name in "ABCDEF":
        harness.send("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
        work_for(harness, 100 if name < "F" else now_us - 500)
    # They are due at 350, 450 ... 850. At 500, the first one's reply can still be on time.
    harness.exchange.run()
    assert open_orders(harness) == orders


def test_another_clients_read_ends_the_slice():
    harness = ExchangeHarness()
    for member, name in ("BROKER1", "A"), ("BROKER2", "B"), ("BROKER1", "C"):
        bid(harness, member, name)
    harness.clock.time_ns += 1_000_000
    harness.exchange.run()
    assert open_orders(harness) == 1


@pytest.mark.parametrize(("late_us", "orders"), [(50, 5), (1050, 11), (60_000, 41)])
def test_the_longer_reads_have_waited_the_longer_their_slice(late_us, orders):
    """delay.md has a slice last as long as its input was late, from 0.4 ms to 4 ms."""
    harness = slow_harness()
    for name in range(50):
        harness.send("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
    work_for(harness, 350 + late_us)
    harness.exchange.run()
    assert open_orders(harness) == orders


def test_output_that_comes_due_does_not_wait_for_the_end_of_a_slice():
    harness = slow_harness()
    harness.send("BROKER2", "35=1|112=T")
    harness.wait_us(200)
    orders = [
        harness.encode("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44=10.00") for name in "ABCDE"
    ]
    harness.send_bytes("BROKER1", b"".join(orders))
    harness.wait_us(350)
    # The Heartbeat is due at 700. The orders are worked from 550, and end at 650, 750 ... 1,050.
    assert [each.time_us for each in harness.receive("BROKER2")] == [750]
    # Their reports were due at 900, and leave as soon as they can.
    assert [each.time_us for each in harness.receive("BROKER1")] == [1050] * 5


@pytest.mark.parametrize(
    ("late_us", "slices"), [(0, ["a", "bc", "D", "ef", "g"]), (1, ["abc", "D", "ef", "g"])]
)
def test_overdue_events_of_one_kind_and_instant_share_a_slice(late_us, slices):
    harness, done = ExchangeHarness(), []
    scheduler = harness.exchange.scheduler

    def act(name):
        done[-1] += name
        work_for(harness, 1)

    due_ns = harness.exchange.market_clock.now_ns()
    for name in "abc":
        scheduler.schedule(name, due_ns, act, name)
    scheduler.schedule("D", due_ns, lambda: act("D"))
    for name in "ef":
        scheduler.schedule(name, due_ns, act, name)
    scheduler.schedule("g", due_ns + 1, act, "g")
    work_for(harness, late_us)
    for _ in slices:
        done.append("")
        harness.exchange.run()
    assert done == slices


def test_a_long_run_of_overdue_events_is_split_into_slices_and_stays_in_order():
    harness, done = ExchangeHarness(), []

    def act(number):
        done.append(number)
        work_for(harness, 100)

    due_ns = harness.exchange.market_clock.now_ns()
    for number in range(200):
        harness.exchange.scheduler.schedule(str(number), due_ns, act, number)
    work_for(harness, 1)
    harness.exchange.run()
    assert 1 < len(done) < 100
    harness.wait(0.1)
    assert done == list(range(200))


def test_idle_tasks_take_turns_in_the_idle_time_that_they_fit():
    idle_tasks, done = IdleTasks(), []

    def task(name, steps):
        return lambda: done.append(name) or done.count(name) < steps

    idle_tasks.add(task("long", 2), 100)
    idle_tasks.add(task("short", 3), 10)
    for free_ns in 10, 50, 200, 200, 200, 200, 200:
        idle_tasks.run_one(free_ns)
    assert (done, idle_tasks.pending) == (["short", "long", "short", "long", "short"], {})
