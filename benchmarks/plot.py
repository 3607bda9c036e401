"""Plots the cumulative distribution of the delay's overshoot."""

from itertools import accumulate
from pathlib import Path

from benchmarks.results import RowUnavailable
from bumpex.server.control.delay_views import Distribution

STYLES = (
    {"color": "#0072b2", "marker": "o"},
    {"color": "#d55e00", "marker": "s"},
    {"color": "#009e73", "marker": "^"},
    {"color": "#666666", "linestyle": "--"},
)
MAX_OVERSHOOT_US = 10_000


def draw(by_rate: dict[int, dict[str, Distribution]], path: Path) -> None:
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise RowUnavailable("the plot needs matplotlib, which `make install` brings") from None

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, len(by_rate), sharey=True, squeeze=False)[0]
    for panel, (rate, distributions) in zip(panels, by_rate.items(), strict=True):
        for (name, each), style in zip(distributions.items(), STYLES, strict=True):
            panel.plot(*_curve(each), label=name, markersize=4, clip_on=False, **style)
        panel.set(title=f"{rate:,} orders a second", xscale="log", xlim=(1, MAX_OVERSHOOT_US))
        panel.set(xlabel=f"Time beyond {each.target:.0f} µs, in µs", ylim=(0, 100))
        panel.xaxis.set_major_formatter("{x:,.0f}")
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Messages released by then, %")
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=len(STYLES), frameon=False)
    # Plain text and stable element ids keep the SVG file small and its diffs readable.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "bumpex"}):
        figure.savefig(path, metadata={"Date": None})


def _curve(distribution: Distribution) -> tuple[list[float], list[float]]:
    totals = accumulate(bucket.count for bucket in distribution.buckets)
    points = {
        bucket.up_to - distribution.target: 100 * total / distribution.count
        for bucket, total in zip(distribution.buckets, totals, strict=True)
        if bucket.up_to is not None and 0 < bucket.up_to - distribution.target <= MAX_OVERSHOOT_US
    }
    return list(points), list(points.values())
