"""What shares a slice of work, and what waits for spare time."""

import pytest

from bumpex.server.core.idle_tasks import IdleTasks
from tests.support.virtual_exchange import Bench


def bid(bench, member, name):
    bench.write(member, f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
    bench.clock.time_ns += 100_000


def open_orders(bench):
    return len(bench.exchange.engine.markets["ABCD"].orders)


def work_for(bench, micros):
    bench.clock.time_ns += micros * 1000


def slow_bench():
    """Its engine takes 100 µs over each command."""
    bench = Bench()
    bench.exchange.bus.command_observers.insert(0, lambda command, events: work_for(bench, 100))
    return bench


def test_a_clients_overdue_reads_share_a_slice_and_none_goes_early():
    bench = Bench()
    for name in "ABCDE":
        bid(bench, 1, name)
    # 500 µs have passed, so those sent at 0 and 100 are overdue, and the one at 200 is not due.
    bench.exchange.run()
    assert open_orders(bench) == 2


def test_another_clients_read_ends_the_slice():
    bench = Bench()
    for member, name in (1, "A"), (2, "B"), (1, "C"):
        bid(bench, member, name)
    bench.clock.time_ns += 1_000_000
    bench.exchange.run()
    assert open_orders(bench) == 1


@pytest.mark.parametrize(("late_us", "orders"), [(50, 5), (1050, 11), (60_000, 41)])
def test_the_longer_reads_have_waited_the_longer_their_slice(late_us, orders):
    bench = slow_bench()
    for name in range(50):
        bench.write(1, f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
    work_for(bench, 350 + late_us)
    bench.exchange.run()
    assert open_orders(bench) == orders


def test_output_that_comes_due_does_not_wait_for_the_end_of_a_slice():
    bench = slow_bench()
    bench.write(2, "35=1|112=T")
    bench.wait_us(200)
    orders = [bench.encode(1, f"35=D|11={name}|54=1|38=100|40=2|44=10.00") for name in "ABCDE"]
    bench.exchange.receive(1, b"".join(orders), bench.clock.time_ns)
    bench.wait_us(350)
    # The Heartbeat is due at 700. The orders are worked from 550, and end at 650, 750 ... 1,050.
    assert [at_us for at_us, _ in bench.messages(2)] == [750]
    assert [at_us for at_us, _ in bench.messages(1)] == [1400] * 5


@pytest.mark.parametrize(
    ("late_us", "slices"), [(0, ["a", "bcde", "f", "G", "h"]), (1, ["abcd", "ef", "G", "h"])]
)
def test_overdue_events_of_one_kind_and_instant_share_a_slice(late_us, slices):
    bench, done = Bench(), []
    scheduler = bench.exchange.scheduler

    def act(name):
        done[-1] += name
        work_for(bench, 100)

    due_ns = bench.exchange.market_clock.now_ns()
    for name in "abcdef":
        scheduler.schedule(name, due_ns, act, name)
    scheduler.schedule("G", due_ns, lambda: act("G"))
    scheduler.schedule("h", due_ns + 1, act, "h")
    work_for(bench, late_us)
    for _ in slices:
        done.append("")
        bench.exchange.run()
    assert done == slices


def test_jobs_take_turns_at_the_spare_time_that_they_fit():
    spare, done = IdleTasks(), []

    def job(name, steps):
        return lambda: done.append(name) or done.count(name) < steps

    spare.add(job("long", 2), 100)
    spare.add(job("short", 3), 10)
    for free_ns in 10, 50, 200, 200, 200, 200, 200:
        spare.run_one(free_ns)
    assert (done, spare.pending) == (["short", "long", "short", "long", "short"], {})
