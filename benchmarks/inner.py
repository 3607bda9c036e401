"""CPU time per request in virtual time, with no sockets: the quick loop for tuning.

python -m benchmarks.inner crossing --orders 20000 --no-journal --profile inner.prof
"""

import argparse
import cProfile
import gc
import pstats
import tempfile
import time
import tomllib
from contextlib import ExitStack, nullcontext
from pathlib import Path

import structlog

from benchmarks.mix import Workload, realistic_mix
from benchmarks.results import RowUnavailable
from bumpex.server.control.market_operations import SetAwayQuote
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.runtime.gc_scheduler import GcScheduler
from bumpex.server.settings import load_checked_settings
from bumpex.server.tools.bench.load_script import PRICE, LoadEncoder, crossing_orders
from bumpex.server.tools.bench.reply_counter import ReplyCounter, RunInvalid
from bumpex.server.tools.bench.server_process import comp_id, config_text

LOADS = {
    "crossing": lambda orders: Workload(crossing_orders(orders), {}, PRICE),
    "mix": realistic_mix,
}
REQUESTS_PER_READ = 50
"""About what a flooding client's socket gives the live exchange at a time."""


class _BenchTransport:
    def __init__(self) -> None:
        self.sent: list[bytes] = []

    def send(self, connection: int, data: bytes | None) -> None:
        self.sent.append(data or b"")

    def publish(self, feed: str, packet: bytes) -> None:
        pass

    def consumed(self, connection: int, size: int) -> None:
        pass


def silence_logging() -> None:
    """An exchange in this process would otherwise log into the figures."""
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())


def cost_us(
    load: Workload,
    journal: bool,
    per_read: int = REQUESTS_PER_READ,
    profile: cProfile.Profile | None = None,
) -> float:
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bumpex-bench-"))
        config = tomllib.loads(config_text(close=load.close))
        settings = load_checked_settings(config, {"data_dir": folder} if journal else {})
        opened_journal = Journal(settings) if journal else None
        if opened_journal is not None:
            stack.callback(opened_journal.close)
        clock, transport = VirtualClock(start_time_ns(settings, time.time_ns())), _BenchTransport()
        exchange = Exchange(settings, clock, transport, clock.time_ns, journal=opened_journal)
        stack.callback(exchange.close)

        def deliver(data: bytes) -> None:
            exchange.receive(1, data, clock.time_ns)
            end_ns = clock.time_ns + 2 * settings.site_delay_us * 1000
            while (wake_ns := exchange.next_wake_ns) <= end_ns:
                clock.time_ns = max(clock.time_ns, wake_ns)
                exchange.run()

        encoder = LoadEncoder(comp_id(0))
        exchange.connect(1, "bench")
        deliver(encoder.logon(clock.time_ns))
        messages = encoder.encode(load.script, clock.time_ns)
        reads = [
            (
                [
                    SetAwayQuote(**load.quotes[n])
                    for n in range(at, at + per_read)
                    if n in load.quotes
                ],
                b"".join(messages[at : at + per_read]),
            )
            for at in range(0, len(messages), per_read)
        ]
        stack.callback(gc.set_threshold, *gc.get_threshold())
        stack.callback(gc.unfreeze)
        gc_scheduler = GcScheduler()
        gc_scheduler.attach(exchange.bus, exchange.idle_tasks)
        gc_scheduler.start()
        with profile or nullcontext():
            start_s = time.process_time()
            for quotes, data in reads:
                for quote in quotes:
                    quote.perform(exchange)
                deliver(data)
            spent_s = time.process_time() - start_s
    replies = ReplyCounter()
    replies.add(b"".join(transport.sent))
    if (replies.acks, replies.fills) != (len(messages), load.script.fills):
        raise RunInvalid(
            f"{replies.acks} of {len(messages)} answers,"
            f" {replies.fills} of {load.script.fills} fills"
        )
    return spent_s / len(messages) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", choices=LOADS)
    parser.add_argument("--orders", type=int, default=20_000)
    parser.add_argument("--no-journal", action="store_true")
    parser.add_argument(
        "--per-read", type=int, default=REQUESTS_PER_READ, help="1 is a paced client"
    )
    parser.add_argument("--repeat", type=int, default=1, help="and give the least")
    parser.add_argument("--profile", type=Path, help="run under cProfile, and save it here")
    options = parser.parse_args()
    if options.orders < 2 or options.repeat < 1 or not 1 <= options.per_read <= 200:
        parser.error("--orders is at least 2, --repeat at least 1, and --per-read 1 to 200")
    silence_logging()
    profile = options.profile and cProfile.Profile()
    try:
        load = LOADS[options.load](options.orders)
        least_us = min(
            cost_us(load, not options.no_journal, options.per_read, profile)
            for _ in range(options.repeat)
        )
    except (RowUnavailable, RunInvalid) as error:
        raise SystemExit(str(error)) from None
    if profile:
        profile.dump_stats(options.profile)
        stats = pstats.Stats(profile)
        stats.strip_dirs().sort_stats("tottime").print_stats(40)
        print(f"{stats.total_calls / len(load.script) / options.repeat:.0f} calls a request")
    print(f"{options.load}: {least_us:.1f} µs of CPU a request")


if __name__ == "__main__":
    main()
