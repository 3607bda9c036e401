"""Measures round trips at a fixed offered rate.

A round trip starts when its order is due to be sent, whether or not earlier orders have been
answered, so a stall counts against every order that it holds up. It ends at the kernel's receive
stamp on the reply. The client polls and never sleeps, so that it sends on time.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from math import ceil
from time import monotonic_ns

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.server.tools.bench.load_client import REPLY_TIMEOUT_S, LoadClient, await_replies
from bumpex.server.tools.bench.load_script import LoadScript, crossing_orders
from bumpex.server.tools.bench.reply_counter import RunInvalid

WARM_UP_ORDERS = 50
ORDERS_PER_BATCH = 100
SPIN_NS = 20_000
"""This near to a send, the client only watches the clock. A read would make the send late."""


def round_trips_us(
    client: LoadClient,
    script: LoadScript,
    rate: int,
    *,
    until_fill: bool = False,
    on_idle: Callable[[], object] = os.sched_yield,
) -> list[float]:
    """A round trip ends at the order's acknowledgement, or at its fill with `until_fill`."""
    messages, replies = client.prepare(script), client.replies
    before = replies.fills if until_fill else replies.acks
    trips_us: list[float] = []
    start_ns = monotonic_ns()
    due_ns = [start_ns + (number + 1) * NS_PER_S // rate for number in range(len(messages))]
    sent, last_reply_ns = 0, start_ns
    while len(trips_us) < len(messages):
        now_ns = monotonic_ns()
        if sent < len(messages) and now_ns >= due_ns[sent] - SPIN_NS:
            while monotonic_ns() < due_ns[sent]:
                pass
            client.send(messages[sent])
            sent += 1
        if received_ns := client.read():
            last_reply_ns = received_ns
            answered = (replies.fills if until_fill else replies.acks) - before
            trips_us += ((received_ns - ns) / NS_PER_US for ns in due_ns[len(trips_us) : answered])
        elif now_ns - last_reply_ns > REPLY_TIMEOUT_S * NS_PER_S:
            raise RunInvalid(f"no reply for {REPLY_TIMEOUT_S} s")
        else:
            on_idle()
    await_replies([client])
    return trips_us


def interleaved_round_trips[Name](
    clients: Mapping[Name, LoadClient], orders: int, rate: int
) -> dict[Name, list[float]]:
    """The clients take turns to send crossing orders, so that machine noise affects all alike."""
    for client in clients.values():
        round_trips_us(client, crossing_orders(WARM_UP_ORDERS), rate)
    trips_us: dict[Name, list[float]] = {name: [] for name in clients}
    for done in range(0, orders, ORDERS_PER_BATCH):
        for name, client in clients.items():
            script = crossing_orders(min(ORDERS_PER_BATCH, orders - done))
            trips_us[name] += round_trips_us(client, script, rate)
    return trips_us


def percentile(values: Sequence[float], percent: int) -> float:
    """Uses the nearest-rank method, as /api/delay does."""
    return sorted(values)[max(0, ceil(len(values) * percent / 100) - 1)]
