"""Round trips as a client sees them."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from benchmarks import baseline
from benchmarks.echo import echo_line
from benchmarks.flooding import Flood
from benchmarks.results import Result
from benchmarks.rig import Rig
from bumpex.engine.prices import BUY, format_price
from bumpex.server.tools.bench.checkup import TOLERANCE_US
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.listing import config_text
from bumpex.server.tools.bench.pacing import ORDERS_A_TURN, in_turns, percentile, round_trips_us
from bumpex.server.tools.bench.script import LOT, PRICE, SYMBOL, Script, crossing
from bumpex.server.tools.bench.subject import Subject
from bumpex.server.tools.bench.tally import Spoiled

TRIP_US = 700
RATE = 500
ORDERS = 2000
ROUTED_RATE = 300
ROUTED_ORDERS = 1000
QUIET_SYMBOL = "WXYZ"
QUIET_RATE = 100
QUIET_ORDERS = 500
FLOOD_WINDOW = 5000
FLOOD_PER_QUIET_ORDER = 1000
"""Enough to last at 100,000 orders a second."""


def round_trip(rig: Rig) -> Iterator[Result]:
    with ExitStack() as stack:
        lines = {
            name: stack.enter_context(Line(subject.fix_port))
            for name, subject in _pair(rig, stack).items()
        }
        lines["slow echo"] = stack.enter_context(echo_line(TRIP_US))
        lines["echo"] = stack.enter_context(echo_line(0))
        if not baseline.lack():
            lines["baseline"] = stack.enter_context(baseline.baseline_line())
        trips_us = in_turns(lines, rig.size(ORDERS), RATE)
    us = {name: median(trips) for name, trips in trips_us.items()}
    added_us, least_us = us["delayed"] - us["direct"], min(trips_us["delayed"])
    yield Result(
        "Median round trip, less the same with no delay",
        f"{added_us:.0f} µs; the least whole trip took {least_us:.0f} µs",
        f"{TRIP_US} µs, within {TOLERANCE_US}",
        abs(added_us - TRIP_US) <= TOLERANCE_US and least_us >= TRIP_US,
        added_us,
    )
    echo_us = us["slow echo"] - us["echo"]
    yield Result("The same for a server that only waits", f"{echo_us:.0f} µs", value=echo_us)
    met, beside = None, baseline.lack()
    if "baseline" in us:
        ratio = us["direct"] / us["baseline"]
        met, beside = ratio <= 2, f"{ratio:.2f}x the baseline's {us['baseline']:.0f} µs"
    figure = f"{us['direct']:.0f} µs (p99 {percentile(trips_us['direct'], 99):.0f}); {beside}"
    target = "at most 2x the baseline's"
    yield Result("Median round trip with no delay", figure, target, met, us["direct"])


def routed(rig: Rig) -> Iterator[Result]:
    orders = rig.size(ROUTED_ORDERS)
    with ExitStack() as stack:
        lines = {}
        for name, subject in _pair(rig, stack).items():
            subject.control.away_quote(
                SYMBOL, venue="ARCX", ask=format_price(PRICE), ask_size=orders * LOT
            )
            lines[name] = stack.enter_context(Line(subject.fix_port))
        trips_us = {name: [] for name in lines}
        for done in range(0, orders, ORDERS_A_TURN):
            for name, line in lines.items():
                script = Script(fills=min(ORDERS_A_TURN, orders - done))
                for _ in range(script.fills):
                    script.order(SYMBOL, BUY, LOT, PRICE)
                trips_us[name] += round_trips_us(line, script, ROUTED_RATE, to_the_fill=True)
    added_us = median(trips_us["delayed"]) - median(trips_us["direct"])
    measure = "Median time to a routed fill, less the same with no delay"
    yield Result(measure, f"{added_us:,.0f} µs, for four legs", value=added_us)


def quiet(rig: Rig) -> Iterator[Result]:
    orders = rig.size(QUIET_ORDERS)
    with (
        rig.exchange(config_text((SYMBOL, QUIET_SYMBOL))) as subject,
        Line(subject.fix_port, 0) as calm,
        Line(subject.fix_port, 1) as loud,
    ):
        flood = Flood(loud, crossing(orders * FLOOD_PER_QUIET_ORDER), FLOOD_WINDOW)

        def keep_flooding() -> None:
            if not loud.read():
                os.sched_yield()
            if flood.top_up():
                raise Spoiled("the flood ran out before the quiet session had finished")

        script = crossing(orders, [QUIET_SYMBOL])
        trips_us = round_trips_us(calm, script, QUIET_RATE, meanwhile=keep_flooding)
    ms, p99_ms = median(trips_us) / 1000, percentile(trips_us, 99) / 1000
    yield Result(
        "A quiet session's median round trip while another floods",
        f"{ms:.2f} ms (p99 {p99_ms:.1f}), beside {loud.tally.answers:,} orders of the flood",
        "under 3 ms",
        ms < 3,
        ms,
    )


def _pair(rig: Rig, stack: ExitStack) -> dict[str, Subject]:
    return {
        "delayed": stack.enter_context(rig.exchange()),
        "direct": stack.enter_context(rig.exchange(config_text(), "--delay-us=0")),
    }
