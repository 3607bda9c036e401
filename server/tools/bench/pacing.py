"""Round trips at a fixed offered rate.

Each runs from when its order was due to be sent, whether or not earlier ones have been answered, so
a stall counts against every order that it holds up. The client polls and never sleeps, which keeps
its own wake-ups out of the figures.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from math import ceil
from time import monotonic_ns
from typing import TypeVar

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.server.tools.bench.line import PATIENCE_S, Line, settle
from bumpex.server.tools.bench.script import Script, crossing
from bumpex.server.tools.bench.tally import Spoiled

WARM_UP_ORDERS = 50
ORDERS_A_TURN = 100
Name = TypeVar("Name")


def round_trips_us(
    line: Line,
    script: Script,
    rate: int,
    *,
    to_the_fill: bool = False,
    meanwhile: Callable[[], object] = os.sched_yield,
) -> list[float]:
    """Each ends at its order's acknowledgement, unless `to_the_fill`."""
    messages, tally = line.prepare(script), line.tally
    before = tally.fills if to_the_fill else tally.answers
    trips_us: list[float] = []
    start_ns = monotonic_ns()
    due_ns = [start_ns + (number + 1) * NS_PER_S // rate for number in range(len(messages))]
    sent, heard_ns = 0, start_ns
    while len(trips_us) < len(messages):
        now_ns = monotonic_ns()
        if sent < len(messages) and now_ns >= due_ns[sent]:
            line.send(messages[sent])
            sent += 1
        if came_ns := line.read():
            heard_ns = came_ns
            answered = (tally.fills if to_the_fill else tally.answers) - before
            trips_us += ((came_ns - ns) / NS_PER_US for ns in due_ns[len(trips_us) : answered])
        elif now_ns - heard_ns > PATIENCE_S * NS_PER_S:
            raise Spoiled(f"no reply for {PATIENCE_S} s")
        else:
            meanwhile()
    settle([line])
    return trips_us


def in_turns(lines: Mapping[Name, Line], orders: int, rate: int) -> dict[Name, list[float]]:
    """Crossing orders to each in turn, so that the machine's moods fall on all alike."""
    for line in lines.values():
        round_trips_us(line, crossing(WARM_UP_ORDERS), rate)
    trips_us: dict[Name, list[float]] = {name: [] for name in lines}
    for done in range(0, orders, ORDERS_A_TURN):
        for name, line in lines.items():
            script = crossing(min(ORDERS_A_TURN, orders - done))
            trips_us[name] += round_trips_us(line, script, rate)
    return trips_us


def percentile(values: Sequence[float], percent: int) -> float:
    """By nearest rank, as /api/delay has it."""
    return sorted(values)[max(0, ceil(len(values) * percent / 100) - 1)]
