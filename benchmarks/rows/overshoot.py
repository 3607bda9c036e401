"""How late messages leave the delay, by the exchange's own monitor, beside a bare timer loop."""

import asyncio
from collections.abc import Iterator
from statistics import median
from time import monotonic_ns

import uvloop

from benchmarks.harness import BenchHarness
from benchmarks.plot import draw
from benchmarks.results import BenchResult
from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.server.control.delay_views import Distribution, distribution_view
from bumpex.server.core.clocks import SystemClock
from bumpex.server.core.delay_line import NEVER, DelayLine
from bumpex.server.core.delay_monitor import PERCENTILE_WINDOW, PathMonitor
from bumpex.server.runtime.wakeup_timer import WakeupTimer
from bumpex.server.settings import load_checked_settings
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import crossing_orders
from bumpex.server.tools.bench.round_trips import round_trips_us

RATES = (1000, 5000)
ROUNDS = 3
PATHS = ("from_member", "to_member", "to_proprietary_feed")
BARE = "bare timer loop"
MAX_MEDIAN_US = 5
MAX_ABOVE_BARE_US = 50
START_DELAY_NS = 50_000_000


def overshoot(harness: BenchHarness) -> Iterator[BenchResult]:
    distributions = {}
    for rate in RATES:
        result, distributions[rate] = _measure_at_rate(harness, rate)
        yield result
    draw(distributions, harness.folder / "delay.svg")


def _measure_at_rate(
    harness: BenchHarness, rate: int
) -> tuple[BenchResult, dict[str, Distribution]]:
    """Each round fills the monitor's window, so the percentiles cover exactly that round."""
    settings, orders = load_checked_settings(), harness.size(PERCENTILE_WINDOW)
    bare = PathMonitor(BARE, settings.delay_us * NS_PER_US)
    rounds, bare_p99s_us = [], []
    with harness.start_exchange() as server, LoadClient(server.fix_port) as client:
        for _ in range(ROUNDS):
            round_trips_us(client, crossing_orders(orders), rate)
            rounds.append(server.control.delay())
            time_bare_loop(bare, orders, rate, settings.least_lead_us * NS_PER_US)
            bare_p99s_us.append((bare.stats().p99_ns - bare.target_ns) / NS_PER_US)
        served = server.control.get("/api/delay/distribution")

    def by_path(figure: str) -> list[float]:
        return [
            median(getattr(each[path], figure) - settings.delay_us for each in rounds)
            for path in PATHS
        ]

    least_us = min(rounds[-1][path].min for path in PATHS) - settings.delay_us
    medians_us, p99s_us, bare_us = by_path("p50"), by_path("p99"), median(bare_p99s_us)
    result = BenchResult(
        f"Overshoot per leg at {rate:,} orders a second (in, out, XDP)",
        f"least {least_us:.1f}; median {_format_list(medians_us)}; p99 {_format_list(p99s_us)};"
        f" bare loop's p99 {bare_us:.1f} µs",
        f"never early; median at most {MAX_MEDIAN_US} µs;"
        f" p99 at most {MAX_ABOVE_BARE_US} µs above the bare loop's",
        least_us >= 0
        and max(medians_us) <= MAX_MEDIAN_US
        and max(p99s_us) <= bare_us + MAX_ABOVE_BARE_US,
        max(medians_us),
    )
    distributions = {path: Distribution(**served[path]) for path in PATHS}
    return result, {**distributions, BARE: distribution_view(bare)}


def _format_list(figures_us: list[float]) -> str:
    return ", ".join(f"{us:,.1f}" for us in figures_us)


class _IdleLoop:
    """A run loop that only releases messages, which shows the best that this machine allows."""

    next_timer_ns = NEVER

    def __init__(self) -> None:
        self.delay = DelayLine(SystemClock(), {}, 0)
        self.emptied = asyncio.get_running_loop().create_future()

    def run(self) -> None:
        self.delay.send_queue.release_one()
        if self.delay.due_ns == NEVER and not self.emptied.done():
            self.emptied.set_result(None)


def time_bare_loop(path: PathMonitor, messages: int, rate: int, min_lead_ns: int) -> None:
    """Runs only the exchange's timer and delay line, and records in `path` how late they are."""

    async def run() -> None:
        idle_loop, start_ns = _IdleLoop(), monotonic_ns() + START_DELAY_NS
        for number in range(messages):
            idle_loop.delay.send_queue.enqueue(path, start_ns + number * NS_PER_S // rate, bool)
        timer = WakeupTimer(idle_loop, idle_loop.emptied.set_exception, min_lead_ns)
        timer.rearm()
        try:
            await idle_loop.emptied
        finally:
            timer.close()

    uvloop.run(run())
