"""Loads that fill a book with resting orders, or trade on it without changing its size."""

import time
from collections.abc import Callable
from random import Random

from benchmarks.flood import time_flood_s
from bumpex.engine.prices import CENT, SIDES, Side
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import LOT, PRICE, SYMBOL, LoadScript
from bumpex.server.tools.bench.reply_counter import RunInvalid

LEVELS = 1000
"""The number of price levels on each side."""
ORDERS_PER_BATCH = 30_000
LOAD_TIMEOUT_S = 900

_random = Random(0)


def resting_orders(orders: int) -> LoadScript:
    script = LoadScript()
    for _ in range(orders):
        _add_resting_order(script)
    return script


def churn_orders(orders: int) -> LoadScript:
    """Of every three orders, two cross, and one joins a random level and is cancelled."""
    script = LoadScript()
    for _ in range(-(-orders // 3)):
        side, cl_ord_id = _add_resting_order(script)
        script.cross(SYMBOL)
        script.cancel(SYMBOL, side, cl_ord_id)
    return script


def send_in_batches(client: LoadClient, make: Callable[[int], LoadScript], orders: int) -> None:
    """Batches keep SendingTime from going stale, and keep the client's memory small."""
    end_s = time.monotonic() + LOAD_TIMEOUT_S
    for done in range(0, orders, ORDERS_PER_BATCH):
        if time.monotonic() > end_s:
            raise RunInvalid(f"only {done:,} of {orders:,} orders were done in {LOAD_TIMEOUT_S} s")
        time_flood_s({client: make(min(ORDERS_PER_BATCH, orders - done))})


def _add_resting_order(script: LoadScript) -> tuple[Side, int]:
    side = _random.choice(SIDES)
    price = PRICE - side * _random.randint(1, LEVELS) * CENT
    return side, script.order(SYMBOL, side, LOT, price)
