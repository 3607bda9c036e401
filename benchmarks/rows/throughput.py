"""Orders a second, beside the baseline."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from statistics import median

from benchmarks import baseline, inner
from benchmarks.flood import time_flood_s
from benchmarks.harness import BenchHarness
from benchmarks.mix import AwayQuotePoster, realistic_mix
from benchmarks.results import BenchResult
from bumpex.server.compiled import is_compiled
from bumpex.server.tools.bench import load_script
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.server_process import config_text

ROUNDS = 5
ORDERS_PER_ROUND = 16_000
WARM_UP_ORDERS = 2000
MIX_REQUESTS = 60_000
INNER_REQUESTS = 20_000


def crossing(harness: BenchHarness) -> Iterator[BenchResult]:
    with ExitStack() as stack:
        clients = [
            stack.enter_context(LoadClient(stack.enter_context(harness.start_exchange()).fix_port))
        ]
        if not baseline.build_error():
            clients.append(stack.enter_context(baseline.baseline_client()))
        rates, *others = _measure_rates(harness, clients)
    if others:
        harness.baseline_rates = others[0]
        yield BenchResult(
            "Orders a second, the baseline", _format_rates(others[0]), value=median(others[0])
        )
    min_ratio = 1 if is_compiled() else 0.7
    yield _against_baseline(harness, "Orders a second, crossing pairs", rates, min_ratio)


def mix(harness: BenchHarness) -> Iterator[BenchResult]:
    load = realistic_mix(harness.size(MIX_REQUESTS))
    if not harness.baseline_rates and not baseline.build_error():
        with baseline.baseline_client() as client:
            (harness.baseline_rates,) = _measure_rates(harness, [client])
    with (
        harness.start_exchange(config_text(close=load.close)) as server,
        LoadClient(server.fix_port) as client,
        closing(AwayQuotePoster(server.http_port, load.quotes)) as quoter,
    ):
        rate = len(load.script) / time_flood_s({client: load.script}, gate=quoter.gate)
    yield _against_baseline(harness, "Requests a second, realistic mix", [rate], 1)


def cpu(harness: BenchHarness) -> Iterator[BenchResult]:
    inner.silence_logging()
    for name, make in inner.LOADS.items():
        load = make(harness.size(INNER_REQUESTS))
        journaled_us, unjournaled_us = (inner.cost_us(load, journal) for journal in (True, False))
        figure = f"{journaled_us:.0f} µs; {unjournaled_us:.0f} µs without the journal"
        yield BenchResult(f"CPU a request with no sockets, {name}", figure, value=journaled_us)


def _measure_rates(harness: BenchHarness, clients: list[LoadClient]) -> list[list[float]]:
    """The clients take turns, so that machine noise affects all alike."""
    orders, rates = harness.size(ORDERS_PER_ROUND), {client: [] for client in clients}
    for client in clients:
        time_flood_s({client: load_script.crossing_orders(harness.size(WARM_UP_ORDERS))})
    for _ in range(ROUNDS):
        for client in clients:
            rates[client].append(
                orders / time_flood_s({client: load_script.crossing_orders(orders)})
            )
    return list(rates.values())


def _format_rates(rates: list[float]) -> str:
    spread = f" ({min(rates):,.0f} to {max(rates):,.0f})" if len(rates) > 1 else ""
    return f"{median(rates):,.0f}{spread}"


def _against_baseline(
    harness: BenchHarness, measure: str, rates: list[float], min_ratio: float
) -> BenchResult:
    target, rate = f"at least {min_ratio}x the baseline", median(rates)
    if not harness.baseline_rates:
        return BenchResult(
            measure, f"{_format_rates(rates)}; {baseline.build_error()}", target, None, rate
        )
    ratio = rate / median(harness.baseline_rates)
    return BenchResult(
        measure, f"{_format_rates(rates)}: {ratio:.2f}x", target, ratio >= min_ratio, rate
    )
