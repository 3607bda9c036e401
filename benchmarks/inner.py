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

from benchmarks.mix import Mix, realistic_mix
from benchmarks.results import Unavailable
from bumpex.server.control.operations import SetAwayQuote
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from bumpex.server.market.calendar import starting_time
from bumpex.server.runtime.garbage import Garbage
from bumpex.server.settings import checked_settings
from bumpex.server.tools.bench.listing import comp_id, config_text
from bumpex.server.tools.bench.script import PRICE, Encoder, crossing
from bumpex.server.tools.bench.tally import Spoiled, Tally

LOADS = {"crossing": lambda orders: Mix(crossing(orders), {}, PRICE), "mix": realistic_mix}
PER_READ = 50
"""About what a flooding client's socket gives the live exchange at a time."""


class _Sink:
    def __init__(self) -> None:
        self.sent: list[bytes] = []

    def send(self, connection: int, data: bytes | None) -> None:
        self.sent.append(data or b"")

    def publish(self, feed: str, packet: bytes) -> None:
        pass

    def consumed(self, connection: int, size: int) -> None:
        pass


def hush() -> None:
    """An exchange in this process would otherwise log into the figures."""
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())


def cost_us(
    load: Mix, journal: bool, per_read: int = PER_READ, profile: cProfile.Profile | None = None
) -> float:
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bumpex-bench-"))
        config = tomllib.loads(config_text(close=load.close))
        settings = checked_settings(config, {"data_dir": folder} if journal else {})
        stored = Journal(settings) if journal else None
        if stored is not None:
            stack.callback(stored.close)
        clock, sink = VirtualClock(starting_time(settings, time.time_ns())), _Sink()
        exchange = Exchange(settings, clock, sink, clock.time_ns, journal=stored)
        stack.callback(exchange.close)

        def deliver(data: bytes) -> None:
            exchange.receive(1, data, clock.time_ns)
            end_ns = clock.time_ns + 2 * settings.leg_us * 1000
            while (wake_ns := exchange.next_wake_ns) <= end_ns:
                clock.time_ns = max(clock.time_ns, wake_ns)
                exchange.run()

        encoder = Encoder(comp_id(0))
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
        garbage = Garbage()
        garbage.watch(exchange.bus, exchange.idle_tasks)
        garbage.start()
        with profile or nullcontext():
            start_s = time.process_time()
            for quotes, data in reads:
                for quote in quotes:
                    quote.perform(exchange)
                deliver(data)
            spent_s = time.process_time() - start_s
    tally = Tally()
    tally.add(b"".join(sink.sent))
    if (tally.answers, tally.fills) != (len(messages), load.script.fills):
        raise Spoiled(
            f"{tally.answers} of {len(messages)} answers,"
            f" {tally.fills} of {load.script.fills} fills"
        )
    return spent_s / len(messages) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("load", choices=LOADS)
    parser.add_argument("--orders", type=int, default=20_000)
    parser.add_argument("--no-journal", action="store_true")
    parser.add_argument("--per-read", type=int, default=PER_READ, help="1 is a paced client")
    parser.add_argument("--repeat", type=int, default=1, help="and give the least")
    parser.add_argument("--profile", type=Path, help="run under cProfile, and save it here")
    options = parser.parse_args()
    if options.orders < 2 or options.repeat < 1 or not 1 <= options.per_read <= 200:
        parser.error("--orders is at least 2, --repeat at least 1, and --per-read 1 to 200")
    hush()
    profile = options.profile and cProfile.Profile()
    try:
        load = LOADS[options.load](options.orders)
        least_us = min(
            cost_us(load, not options.no_journal, options.per_read, profile)
            for _ in range(options.repeat)
        )
    except (Unavailable, Spoiled) as error:
        raise SystemExit(str(error)) from None
    if profile:
        profile.dump_stats(options.profile)
        stats = pstats.Stats(profile)
        stats.strip_dirs().sort_stats("tottime").print_stats(40)
        print(f"{stats.total_calls / len(load.script) / options.repeat:.0f} calls a request")
    print(f"{options.load}: {least_us:.1f} µs of CPU a request")


if __name__ == "__main__":
    main()
