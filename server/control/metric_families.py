"""The Prometheus metrics. They read the exchange's counters, so cost nothing between scrapes."""

from collections.abc import Iterator, Mapping
from importlib.metadata import version

from prometheus_client import ProcessCollector
from prometheus_client.core import CounterMetricFamily as Counter
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.core import HistogramMetricFamily, InfoMetricFamily, Metric

from bumpex.config.field_types import NS_PER_S
from bumpex.config.settings import Settings
from bumpex.engine.reasons import Reason
from bumpex.server.control.driver import LiveDriver

QUANTILES = ("0", "0.5", "0.99", "1")
SESSION_COUNTER_HELP = {
    "messages_in": "Received",
    "messages_out": "Sent",
    "logons": "Accepted",
    "rejects": "At the session level",
}


class ExchangeMetrics:
    def __init__(self, settings: Settings) -> None:
        self._process = ProcessCollector(registry=None)
        about = {"version": version("bumpex"), "profile": settings.profile, "venue": settings.venue}
        self._info = InfoMetricFamily("bumpex", "What this exchange is", about)

    def collect(self, live: LiveDriver) -> Iterator[Metric | None]:
        """Yields each metric family, and None after a slow step so that other work can run."""
        yield self._info
        yield from self._sessions(live)
        yield from self._orders(live)
        yield from self._queues(live)
        yield from self._feeds(live)
        yield from self._delay(live)
        yield from self._misses(live)
        yield from self._percentiles(live)
        yield from self._process.collect()

    def _sessions(self, live: LiveDriver) -> Iterator[Metric]:
        sessions = live.exchange.acceptor.sessions
        logged_on = {name: each.is_logged_on for name, each in sessions.items()}
        yield _labelled_family(Gauge, "bumpex_session_logged_on", "1 or 0", "session", logged_on)
        expected = {name: each.next_in for name, each in sessions.items()}
        yield _labelled_family(
            Gauge, "bumpex_session_next_in", "The MsgSeqNum expected", "session", expected
        )
        to_send = {name: each.next_out for name, each in sessions.items()}
        yield _labelled_family(
            Gauge, "bumpex_session_next_out", "The MsgSeqNum to send", "session", to_send
        )
        for name, help_text in SESSION_COUNTER_HELP.items():
            counts = {comp_id: getattr(each.counts, name) for comp_id, each in sessions.items()}
            yield _labelled_family(Counter, f"bumpex_session_{name}", help_text, "session", counts)
        history = live.exchange.fix.message_history
        history.drain()
        yield Counter("bumpex_logons_refused", "Under any CompID", history.refusal_count)
        stats = live.runtime_stats()
        yield Gauge("bumpex_fix_connections", "Logged on or not", stats.fix_connections)
        yield Counter("bumpex_fix_reads_paused", "For a flood", stats.fix_reads_paused)

    def _orders(self, live: LiveDriver) -> Iterator[Metric]:
        exchange = live.exchange
        reporter, state = exchange.order_entry.reporter, exchange.engine.state
        yield Counter("bumpex_orders_accepted", "Over FIX", reporter.accepted_count)
        # Prometheus sees no increase in a series that starts at 1, so every reason starts at 0.
        counts = dict.fromkeys(Reason, 0) | dict(reporter.reject_counts)
        rejects = {reason.name.lower(): count for reason, count in counts.items()}
        yield _labelled_family(Counter, "bumpex_rejects", "Orders and requests", "reason", rejects)
        yield Gauge("bumpex_open_orders", "Simulated ones too", state.open_orders)

    def _queues(self, live: LiveDriver) -> Iterator[Metric]:
        delay = live.exchange.delay
        depths = {"to_work": len(delay.work_queue), "to_send": len(delay.send_queue)}
        yield Gauge("bumpex_delay_queue", "Messages in the delay", sum(depths.values()))
        yield _labelled_family(Gauge, "bumpex_queue_depth", "Messages waiting", "queue", depths)

    def _feeds(self, live: LiveDriver) -> Iterator[Metric]:
        stats = live.runtime_stats()
        others = (name for name, to in live.settings.feeds.channels().items() if to)
        feeds = ["xdp", "cqs", "cts", *(name for name in others if name not in ("xdp_a", "xdp_b"))]
        for name, counts in (("", stats.packets_sent), ("_lost", stats.packets_lost)):
            packets = {feed: counts[feed] for feed in feeds}
            yield _labelled_family(
                Counter, f"bumpex_feed_packets{name}", "Datagrams", "feed", packets
            )
        recovery = live.exchange.market_data.counters
        yield _labelled_family(
            Counter, "bumpex_feed_messages_resent", "On request", "feed", recovery.resent
        )
        for name, help_text, label, pairs in (
            ("requests", "Accepted", "kind", recovery.requests),
            ("requests_refused", "Refused", "reason", recovery.refusals),
            ("faults", "Packets that an operator spoiled", "fault", recovery.faults),
        ):
            family = Counter(f"bumpex_feed_{name}", help_text, labels=["feed", label])
            for labels, count in pairs.items():
                family.add_metric(labels, count)
            yield family

    def _delay(self, live: LiveDriver) -> Iterator[Metric]:
        paths = live.exchange.delay.paths.values()
        lead_ns = live.runtime_stats().wake_lead_ns
        yield Gauge("bumpex_delay_lead_seconds", "How early it wakes", lead_ns / NS_PER_S)
        targets = {path.name: path.target_ns / NS_PER_S for path in paths}
        yield _labelled_family(
            Gauge, "bumpex_delay_target_seconds", "As configured", "path", targets
        )
        drifting = {path.name: path.drifting for path in paths}
        yield _labelled_family(
            Gauge, "bumpex_delay_drifting", "1 while it is off target", "path", drifting
        )
        released = {path.name: path.count for path in paths}
        yield _labelled_family(Counter, "bumpex_delay_messages", "Released", "path", released)
        achieved = HistogramMetricFamily(
            "bumpex_delay_achieved_seconds", "Of every message", labels=["path"]
        )
        for path in paths:
            bounds_ns, cumulative_counts, count, total_ns = path.histogram()
            ends = [*(str(ns / NS_PER_S) for ns in bounds_ns), "+Inf"]
            buckets = list(zip(ends, (*cumulative_counts, count), strict=True))
            achieved.add_metric([path.name], buckets, total_ns / NS_PER_S)
        yield achieved

    def _misses(self, live: LiveDriver) -> Iterator[Metric]:
        paths, unstamped = live.exchange.delay.monitors, live.runtime_stats().unstamped_reads
        counts = {path.name: path.missed for path in paths}
        total_s = {path.name: path.missed_total_ns / NS_PER_S for path in paths}
        most_s = {path.name: path.missed_max_ns / NS_PER_S for path in paths}
        yield _labelled_family(Counter, "bumpex_delay_missed", "Late messages", "path", counts)
        yield _labelled_family(
            Counter, "bumpex_delay_missed_seconds", "How late, in all", "path", total_s
        )
        yield _labelled_family(
            Gauge, "bumpex_delay_missed_max_seconds", "How late, at worst", "path", most_s
        )
        yield Counter("bumpex_unstamped_reads", "With no receive time from the kernel", unstamped)

    def _percentiles(self, live: LiveDriver) -> Iterator[Metric | None]:
        achieved = Gauge("bumpex_delay_seconds", "Achieved", labels=["path", "quantile"])
        for path in live.exchange.delay.paths.values():
            for quantile, ns in zip(QUANTILES, path.stats() or (), strict=False):
                achieved.add_metric([path.name, quantile], ns / NS_PER_S)
            yield None
        yield achieved


def _labelled_family(
    family_type: type[Counter | Gauge],
    name: str,
    help_text: str,
    label: str,
    values: Mapping[str, float],
) -> Metric:
    family = family_type(name, help_text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
