"""What shares a slice of work, and what waits for spare time."""

from bumpex.server.exchange.spare_time import SpareTime
from tests.exchange.bench import Bench


def bid(bench, member, name):
    bench.write(member, f"35=D|11={name}|54=1|38=100|40=2|44=10.00")
    bench.clock.time_ns += 100_000


def open_orders(bench):
    return len(bench.exchange.board.engine.markets["ABCD"].orders)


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


def test_jobs_take_turns_at_the_spare_time_that_they_fit():
    spare, done = SpareTime(), []

    def job(name, steps):
        return lambda: done.append(name) or done.count(name) < steps

    spare.want(job("long", 2), 100)
    spare.want(job("short", 3), 10)
    for free_ns in 10, 50, 200, 200, 200, 200, 200:
        spare.use(free_ns)
    assert (done, spare.jobs) == (["short", "long", "short", "long", "short"], {})
