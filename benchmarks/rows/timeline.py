"""Whether the live timeline holds as the rate rises, and on the feeds, by the kernel's stamps."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from statistics import median

from benchmarks.harness import BenchHarness
from benchmarks.results import BenchResult
from bumpex.config.field_types import NS_PER_US
from bumpex.feeds.reading import FeedReader
from bumpex.receive_times import StampedReader, enable_receive_stamps
from bumpex.server.tools.bench.delay_check import TOLERANCE_US, measured_paths
from bumpex.server.tools.bench.load_client import READ_BYTES, LoadClient
from bumpex.server.tools.bench.load_script import crossing_orders
from bumpex.server.tools.bench.reply_counter import RunInvalid
from bumpex.server.tools.bench.round_trips import WARM_UP_ORDERS, percentile, round_trips_us
from bumpex.server.tools.bench.server_process import FEEDS_CONFIG, HOST
from bumpex.server.tools.listen.sockets import open_udp_sockets

BASE_RATE = 500
MAX_MEDIAN_GROWTH_US = {3500: 25, 5000: 50}
"""By rate. 5,000 a second is Pillar's throttle for one session."""
TURNS = 4
LEAD_RATES = (500, 3500)
LEAD_SECONDS = 2
TRADE_TYPES = {"cts": "trade", "xdp": "execution"}


def rates(harness: BenchHarness) -> Iterator[BenchResult]:
    """The rates take turns of a second each, so that the machine's noise affects all alike."""
    trips_us: dict[int, list[float]] = {rate: [] for rate in (BASE_RATE, *MAX_MEDIAN_GROWTH_US)}
    with harness.start_timed_exchange() as server, LoadClient(server.fix_port) as client:
        round_trips_us(client, crossing_orders(WARM_UP_ORDERS), BASE_RATE)
        for _ in range(TURNS):
            for rate, trips in trips_us.items():
                trips += round_trips_us(client, crossing_orders(harness.size(rate)), rate)
        paths, settings = measured_paths(server.control), server.control.server()
    fixed_us = 2 * settings.delay_us + settings.processing_us
    least_us = min(map(min, trips_us.values()))
    leg_us = min(path.min - path.target for path in paths.values())
    yield BenchResult(
        "Least round trip, and least overshoot of any leg, at any rate",
        f"{least_us:,.0f} µs, where the timeline has {fixed_us:,}; {leg_us:.1f} µs",
        "never early",
        least_us >= fixed_us and leg_us >= 0,
        least_us,
    )
    base = trips_us[BASE_RATE]
    spread_us = percentile(base, 90) - min(base)
    yield BenchResult(
        f"Round trip at {BASE_RATE} a second: p90, less the least",
        f"{spread_us:.0f} µs; least {min(base):,.0f}, {_describe(base)}",
        f"at most {TOLERANCE_US} µs",
        spread_us <= TOLERANCE_US,
        spread_us,
    )
    for rate, most_us in MAX_MEDIAN_GROWTH_US.items():
        growth_us = median(trips_us[rate]) - median(base)
        yield BenchResult(
            f"Median round trip at {rate:,} a second, less that at {BASE_RATE}",
            f"{growth_us:+,.0f} µs; {_describe(trips_us[rate])}",
            f"within {most_us} µs",
            abs(growth_us) <= most_us,
            growth_us,
        )
    missed = (
        f"{name} {path.missed / path.count:.1%} by {path.missed_by_mean or 0:,.0f} µs"
        for name, path in paths.items()
    )
    yield BenchResult("Messages that missed their time, and by what mean", "; ".join(missed))


def sip_lead(harness: BenchHarness) -> Iterator[BenchResult]:
    with ExitStack() as stack:
        feeds = _FeedListener(stack)
        server = stack.enter_context(harness.start_timed_exchange())
        client = stack.enter_context(LoadClient(server.fix_port))
        delay_us = server.control.server().delay_us
        for rate in LEAD_RATES:
            orders = harness.size(rate * LEAD_SECONDS)
            round_trips_us(client, crossing_orders(orders), rate, on_idle=feeds.read)
            server.control.settle()
            cts, xdp = (feeds.take_trade_times_ns(feed) for feed in TRADE_TYPES)
            if not len(cts) == len(xdp) == orders // 2:
                raise RunInvalid(f"of {orders // 2} trades, CTS had {len(cts)} and XDP {len(xdp)}")
            leads_us = [(late - first) / NS_PER_US for first, late in zip(cts, xdp, strict=True)]
            yield BenchResult(
                f"The SIP's median lead over XDP at {rate:,} orders a second",
                f"{_describe(leads_us)}; least {min(leads_us):.0f} µs",
                f"{delay_us} µs, within {TOLERANCE_US}",
                abs(median(leads_us) - delay_us) <= TOLERANCE_US,
                median(leads_us),
            )


def _describe(figures_us: list[float]) -> str:
    p50, p90, p99 = (percentile(figures_us, percent) for percent in (50, 90, 99))
    return f"median {p50:,.0f}, p90 {p90:,.0f}, p99 {p99:,.0f}"


class _FeedListener:
    """Hears CTS and XDP's line A. It decodes them only once a run is over."""

    def __init__(self, stack: ExitStack) -> None:
        groups = tomllib.loads(FEEDS_CONFIG)["feeds"]
        addresses = [groups[line].split(":") for line in ("cts", "xdp_a")]
        sockets = open_udp_sockets([(host, int(port)) for host, port in addresses], HOST)
        self._sockets = dict(zip(TRADE_TYPES, stack.enter_context(sockets), strict=True))
        self._decoders = {feed: FeedReader(feed) for feed in TRADE_TYPES}
        self._packets: dict[str, list[tuple[bytes, int]]] = {feed: [] for feed in TRADE_TYPES}
        self._reader = StampedReader()
        for sock in self._sockets.values():
            sock.setblocking(False)
            enable_receive_stamps(sock)

    def read(self) -> None:
        for feed, sock in self._sockets.items():
            with suppress(BlockingIOError):
                while True:
                    self._packets[feed].append(self._reader.read(sock, READ_BYTES))
        os.sched_yield()

    def take_trade_times_ns(self, feed: str) -> list[int]:
        self.read()
        packets, self._packets[feed] = self._packets[feed], []
        return [
            arrived_ns
            for packet, arrived_ns in packets
            for reading in self._decoders[feed].read(packet)
            if reading.type == TRADE_TYPES[feed]
        ]
