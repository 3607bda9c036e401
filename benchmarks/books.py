"""Loads that fill a book, and that work one without changing its size."""

import time
from collections.abc import Callable
from random import Random

from benchmarks.flooding import flood_s
from bumpex.engine.prices import CENT, SIDES, Side
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.script import LOT, PRICE, SYMBOL, Script
from bumpex.server.tools.bench.tally import Spoiled

LEVELS = 1000
"""On each side."""
BATCH = 30_000
LONGEST_LOAD_S = 900

_chance = Random(0)


def resting(orders: int) -> Script:
    script = Script()
    for _ in range(orders):
        _rest_one(script)
    return script


def churn(orders: int) -> Script:
    """Of every three orders, two cross, and one joins a random level and is cancelled."""
    script = Script()
    for _ in range(-(-orders // 3)):
        side, cl_ord_id = _rest_one(script)
        script.cross(SYMBOL)
        script.cancel(SYMBOL, side, cl_ord_id)
    return script


def load(line: Line, make: Callable[[int], Script], orders: int) -> None:
    """In batches, so that no SendingTime grows stale and the client stays small."""
    end_s = time.monotonic() + LONGEST_LOAD_S
    for done in range(0, orders, BATCH):
        if time.monotonic() > end_s:
            raise Spoiled(f"only {done:,} of {orders:,} orders were done in {LONGEST_LOAD_S} s")
        flood_s({line: make(min(BATCH, orders - done))})


def _rest_one(script: Script) -> tuple[Side, int]:
    side = _chance.choice(SIDES)
    price = PRICE - side * _chance.randint(1, LEVELS) * CENT
    return side, script.order(SYMBOL, side, LOT, price)
