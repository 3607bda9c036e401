"""How late messages leave the delay, by the exchange's own monitor, beside a bare timer loop."""

from collections.abc import Iterator
from statistics import median

from benchmarks.bare_timer import time_bare_loop
from benchmarks.plot import draw
from benchmarks.results import Result
from benchmarks.rig import Rig
from bumpex.config.fields import NS_PER_US
from bumpex.server.control.delay_views import Distribution, distribution_view
from bumpex.server.core.monitor import WINDOW, PathMonitor
from bumpex.server.settings import checked_settings
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.pacing import round_trips_us
from bumpex.server.tools.bench.script import crossing

RATES = (1000, 5000)
ROUNDS = 3
PATHS = ("from_member", "to_member", "to_proprietary_feed")
BARE = "bare timer loop"
MOST_MEDIAN_US = 5
MOST_ABOVE_BARE_US = 50


def overshoot(rig: Rig) -> Iterator[Result]:
    distributions = {}
    for rate in RATES:
        result, distributions[rate] = _at(rig, rate)
        yield result
    draw(distributions, rig.folder / "delay.svg")


def _at(rig: Rig, rate: int) -> tuple[Result, dict[str, Distribution]]:
    """A round is as long as the monitor's window, so that its percentiles are of that round."""
    settings, orders = checked_settings(), rig.size(WINDOW)
    bare = PathMonitor(BARE, settings.delay_us * NS_PER_US)
    rounds, bare_p99s_us = [], []
    with rig.exchange() as subject, Line(subject.fix_port) as line:
        for _ in range(ROUNDS):
            round_trips_us(line, crossing(orders), rate)
            rounds.append(subject.control.delay())
            time_bare_loop(bare, orders, rate, settings.least_lead_us * NS_PER_US)
            bare_p99s_us.append((bare.achieved().p99_ns - bare.target_ns) / NS_PER_US)
        served = subject.control.get("/api/delay/distribution")

    def by_path(figure: str) -> list[float]:
        return [
            median(getattr(each[path], figure) - settings.delay_us for each in rounds)
            for path in PATHS
        ]

    least_us = min(rounds[-1][path].min for path in PATHS) - settings.delay_us
    medians_us, p99s_us, bare_us = by_path("p50"), by_path("p99"), median(bare_p99s_us)
    result = Result(
        f"Overshoot per leg at {rate:,} orders a second (in, out, XDP)",
        f"least {least_us:.1f}; median {_listed(medians_us)}; p99 {_listed(p99s_us)};"
        f" bare loop's p99 {bare_us:.1f} µs",
        f"never early; median at most {MOST_MEDIAN_US} µs;"
        f" p99 at most {MOST_ABOVE_BARE_US} µs above the bare loop's",
        least_us >= 0
        and max(medians_us) <= MOST_MEDIAN_US
        and max(p99s_us) <= bare_us + MOST_ABOVE_BARE_US,
        max(medians_us),
    )
    distributions = {path: Distribution(**served[path]) for path in PATHS}
    return result, {**distributions, BARE: distribution_view(bare)}


def _listed(figures_us: list[float]) -> str:
    return ", ".join(f"{us:,.1f}" for us in figures_us)
