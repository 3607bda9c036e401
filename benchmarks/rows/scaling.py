"""How the exchange's CPU time and memory grow with its size."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import islice, product
from statistics import mean
from string import ascii_uppercase

from benchmarks.book_loads import churn_orders, resting_orders, send_in_batches
from benchmarks.flood import MAX_IN_FLIGHT, time_flood_s
from benchmarks.harness import BenchHarness, cpu_s, rss_bytes, wait_until_idle
from benchmarks.results import BenchResult
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import SYMBOL, LoadScript, crossing_orders
from bumpex.server.tools.bench.server_process import ServerProcess, config_text

ROUNDS = 5
ORDERS_PER_ROUND = 16_000
SESSION_WINDOW = 16
MAX_CPU_GROWTH = 0.3
MAX_BYTES_PER_ORDER = 1000
MAX_MEMORY_GROWTH = 0.05
MB = 1_000_000

LoadTarget = tuple[ServerProcess, Callable[[int], Mapping[LoadClient, LoadScript]]]
"""An exchange, and a function that builds its clients' scripts for a given number of orders."""


def book(harness: BenchHarness) -> Iterator[BenchResult]:
    targets: dict[int, LoadTarget] = {}
    with ExitStack() as stack:
        for resting_count in (harness.size(100_000), harness.size(1_000_000)):
            server = stack.enter_context(harness.start_exchange())
            client = stack.enter_context(LoadClient(server.fix_port))
            empty_bytes = rss_bytes(server)
            send_in_batches(client, resting_orders, resting_count)
            grown_bytes = rss_bytes(server) - empty_bytes
            targets[resting_count] = (
                server,
                lambda orders, client=client: {client: churn_orders(orders)},
            )
        growth = _measure_growth(harness, "resting orders", targets)
    yield growth
    bytes_per_order = grown_bytes / resting_count
    yield BenchResult(
        f"Memory a resting order, with {resting_count:,}",
        f"{bytes_per_order:,.0f} bytes",
        "at most 1 KB",
        bytes_per_order <= MAX_BYTES_PER_ORDER,
        bytes_per_order,
    )


def symbols(harness: BenchHarness) -> Iterator[BenchResult]:
    targets, max_symbols = {}, harness.size(8000)
    with ExitStack() as stack:
        for count in (max_symbols // 10, max_symbols):
            names = ["".join(each) for each in islice(product(ascii_uppercase, repeat=4), count)]
            server = stack.enter_context(harness.start_exchange(config_text(names)))
            client = stack.enter_context(LoadClient(server.fix_port))
            # Warm up every symbol, because its first trade sets its price bands.
            time_flood_s({client: crossing_orders(2 * max_symbols, names)})
            targets[count] = server, partial(_split_orders, [client], names)
        growth = _measure_growth(harness, "symbols", targets)
    yield growth


def sessions(harness: BenchHarness) -> Iterator[BenchResult]:
    targets = {}
    with ExitStack() as stack:
        for count in (10, 100):
            server = stack.enter_context(harness.start_exchange(config_text(sessions=count)))
            clients = [stack.enter_context(LoadClient(server.fix_port, n)) for n in range(count)]
            targets[count] = server, partial(_split_orders, clients, [SYMBOL])
        growth = _measure_growth(harness, "sessions", targets, SESSION_WINDOW)
    yield growth


def memory(harness: BenchHarness) -> Iterator[BenchResult]:
    """The first quarter only warms up the windows of recent orders, trades and packets."""
    quarter, sizes_mb = harness.size(500_000), []
    with harness.start_exchange() as server, LoadClient(server.fix_port) as client:
        start_mb = rss_bytes(server) / MB
        for _ in range(4):
            send_in_batches(client, churn_orders, quarter)
            sizes_mb.append(rss_bytes(server) / MB)
    growth = sizes_mb[-1] / sizes_mb[0] - 1
    quarters = ", ".join(f"{mb:,.0f}" for mb in sizes_mb)
    yield BenchResult(
        f"Memory through {4 * quarter:,} orders that leave the book",
        f"{growth:+.1%}: {quarters} MB after each quarter, from {start_mb:,.0f} MB",
        f"flat: within {MAX_MEMORY_GROWTH:.0%} after the first quarter",
        growth <= MAX_MEMORY_GROWTH,
        100 * growth,
    )


def _split_orders(
    clients: list[LoadClient], names: list[str], orders: int
) -> dict[LoadClient, LoadScript]:
    return {client: crossing_orders(max(2, orders // len(clients)), names) for client in clients}


def _cost_us(server: ServerProcess, scripts: Mapping[LoadClient, LoadScript], window: int) -> float:
    """Returns the CPU time per request, counting work that this load defers but no earlier work."""
    wait_until_idle(server)
    before_s = cpu_s(server)
    time_flood_s(scripts, window)
    wait_until_idle(server)
    return (cpu_s(server) - before_s) / sum(map(len, scripts.values())) * 1e6


def _measure_growth(
    harness: BenchHarness, what: str, targets: dict[int, LoadTarget], window: int = MAX_IN_FLIGHT
) -> BenchResult:
    """The two sizes take turns, so that machine noise affects both alike."""
    costs_us = {size: [] for size in targets}
    for _ in range(1 if harness.quick else ROUNDS):
        for size, (server, make) in targets.items():
            costs_us[size].append(_cost_us(server, make(harness.size(ORDERS_PER_ROUND)), window))
    (few, few_us), (many, many_us) = ((size, mean(us)) for size, us in costs_us.items())
    growth = many_us / few_us - 1
    return BenchResult(
        f"CPU a request, from {few:,} to {many:,} {what}",
        f"{growth:+.0%}: {few_us:.0f} to {many_us:.0f} µs",
        f"grows by at most {MAX_CPU_GROWTH:.0%}",
        growth <= MAX_CPU_GROWTH,
        100 * growth,
    )
