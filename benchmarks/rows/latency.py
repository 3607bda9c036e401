"""Round trips as a client sees them."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from benchmarks import baseline
from benchmarks.echo import echo_client
from benchmarks.flood import FloodSender
from benchmarks.harness import BenchHarness
from benchmarks.results import BenchResult
from bumpex.engine.prices import BUY, format_price
from bumpex.server.tools.bench.delay_check import TOLERANCE_US
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import LOT, PRICE, SYMBOL, LoadScript, crossing_orders
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.round_trips import (
    ORDERS_PER_BATCH,
    interleaved_round_trips,
    percentile,
    round_trips_us,
)
from bumpex.server.tools.bench.server_process import ServerProcess, config_text

ROUND_TRIP_US = 700
ROUTED_US = 1400
RATE = 500
ORDERS = 1000
ROUTED_RATE = 300
ROUTED_ORDERS = 600
QUIET_SYMBOL = "WXYZ"
QUIET_RATE = 100
QUIET_ORDERS = 500
FLOOD_WINDOW = 5000
FLOOD_PER_QUIET_ORDER = 1000
"""This makes the flood outlast the quiet session, at up to 100,000 orders a second."""


def round_trip(harness: BenchHarness) -> Iterator[BenchResult]:
    with ExitStack() as stack:
        clients = {
            name: stack.enter_context(LoadClient(server.fix_port))
            for name, server in _delayed_and_direct(harness, stack).items()
        }
        clients["slow echo"] = stack.enter_context(echo_client(ROUND_TRIP_US))
        clients["echo"] = stack.enter_context(echo_client(0))
        if not baseline.build_error():
            clients["baseline"] = stack.enter_context(baseline.baseline_client())
        trips_us = interleaved_round_trips(clients, harness.size(ORDERS), RATE)
    us = {name: median(trips) for name, trips in trips_us.items()}
    added_us, least_us = us["delayed"] - us["direct"], min(trips_us["delayed"])
    yield BenchResult(
        "Median round trip, less the same with no delay",
        f"{added_us:.0f} µs; the least whole trip took {least_us:.0f} µs",
        f"{ROUND_TRIP_US} µs, within {TOLERANCE_US}",
        abs(added_us - ROUND_TRIP_US) <= TOLERANCE_US and least_us >= ROUND_TRIP_US,
        added_us,
    )
    echo_us = us["slow echo"] - us["echo"]
    yield BenchResult("The same for a server that only waits", f"{echo_us:.0f} µs", value=echo_us)
    met, comparison = None, baseline.build_error()
    if "baseline" in us:
        ratio = us["direct"] / us["baseline"]
        met, comparison = ratio <= 2, f"{ratio:.2f}x the baseline's {us['baseline']:.0f} µs"
    figure = f"{us['direct']:.0f} µs (p99 {percentile(trips_us['direct'], 99):.0f}); {comparison}"
    target = "at most 2x the baseline's"
    yield BenchResult("Median round trip with no delay", figure, target, met, us["direct"])


def routed(harness: BenchHarness) -> Iterator[BenchResult]:
    orders = harness.size(ROUTED_ORDERS)
    with ExitStack() as stack:
        clients = {}
        for name, server in _delayed_and_direct(harness, stack).items():
            server.control.away_quote(
                SYMBOL, venue="ARCX", ask=format_price(PRICE), ask_size=orders * LOT
            )
            clients[name] = stack.enter_context(LoadClient(server.fix_port))
        trips_us = {name: [] for name in clients}
        for done in range(0, orders, ORDERS_PER_BATCH):
            for name, client in clients.items():
                script = LoadScript(fills=min(ORDERS_PER_BATCH, orders - done))
                for _ in range(script.fills):
                    script.order(SYMBOL, BUY, LOT, PRICE)
                trips_us[name] += round_trips_us(client, script, ROUTED_RATE, until_fill=True)
    added_us = median(trips_us["delayed"]) - median(trips_us["direct"])
    least_us = min(trips_us["delayed"])
    yield BenchResult(
        "Median time to a routed fill, less the same with no delay",
        f"{added_us:,.0f} µs; the least whole trip took {least_us:,.0f} µs",
        f"{ROUTED_US:,} µs, within {TOLERANCE_US}",
        abs(added_us - ROUTED_US) <= TOLERANCE_US and least_us >= ROUTED_US,
        added_us,
    )


def quiet(harness: BenchHarness) -> Iterator[BenchResult]:
    orders = harness.size(QUIET_ORDERS)
    with (
        harness.start_timed_exchange(config_text((SYMBOL, QUIET_SYMBOL))) as server,
        LoadClient(server.fix_port, 0) as quiet_client,
        LoadClient(server.fix_port, 1) as flood_client,
    ):
        flood = FloodSender(
            flood_client, crossing_orders(orders * FLOOD_PER_QUIET_ORDER), FLOOD_WINDOW
        )

        def keep_flooding() -> None:
            if not flood_client.read():
                os.sched_yield()
            if flood.fill_window():
                raise RunInvalid("the flood ran out before the quiet session had finished")

        script = crossing_orders(orders, [QUIET_SYMBOL])
        trips_us = round_trips_us(quiet_client, script, QUIET_RATE, on_idle=keep_flooding)
    ms, p99_ms = median(trips_us) / 1000, percentile(trips_us, 99) / 1000
    yield BenchResult(
        "A quiet session's median round trip while another floods",
        f"{ms:.2f} ms, beside {flood_client.replies.acks:,} orders of the flood",
        "under 3 ms",
        ms < 3,
        ms,
    )
    figure = f"{p99_ms:.1f} ms; the longest took {max(trips_us) / 1000:.1f}"
    yield BenchResult("Its p99", figure, "under 10 ms", p99_ms < 10, p99_ms)


def _delayed_and_direct(harness: BenchHarness, stack: ExitStack) -> dict[str, ServerProcess]:
    return {
        "delayed": stack.enter_context(harness.start_timed_exchange()),
        "direct": stack.enter_context(harness.start_timed_exchange(config_text(), "--delay-us=0")),
    }
