"""Prometheus metrics, read from the exchange's own counters at each scrape."""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from bumpex.config.fields import NS_PER_S
from bumpex.server.runtime.live import LiveExchange

QUANTILES = ("0", "0.5", "0.99", "1")


class ExchangeMetrics(Collector):
    def __init__(self, live: LiveExchange) -> None:
        self._live = live

    def collect(self) -> Iterator[Metric]:
        yield from self._trading()
        yield from self._delay()
        feeds = ["xdp", "cqs", "cts", *(["itch"] if self._live.settings.feeds.itch else [])]
        for name, counts in (("", self._live.feeds.sent), ("_lost", self._live.feeds.lost)):
            packets = CounterMetricFamily(
                f"bumpex_feed_packets{name}", "Datagrams", labels=["feed"]
            )
            for feed in feeds:
                packets.add_metric([feed], counts[feed])
            yield packets

    def _trading(self) -> Iterator[Metric]:
        exchange = self._live.exchange
        sessions = GaugeMetricFamily("bumpex_session_logged_on", "1 or 0", labels=["session"])
        for name, session in exchange.acceptor.sessions.items():
            sessions.add_metric([name], session.logged_on)
        yield sessions
        yield CounterMetricFamily("bumpex_fix_reads_paused", "For a flood", self._live.reads_paused)
        reporter, day = exchange.orders.reporter, exchange.board.engine.day
        yield CounterMetricFamily("bumpex_orders_accepted", "Over FIX", reporter.accepted)
        refusals = CounterMetricFamily("bumpex_rejects", "Orders and requests", labels=["reason"])
        for reason, count in reporter.refusals.items():
            refusals.add_metric([reason.name.lower()], count)
        yield refusals
        yield GaugeMetricFamily("bumpex_open_orders", "Simulated ones too", day.open_orders)

    def _delay(self) -> Iterator[Metric]:
        delay = self._live.exchange.delay
        yield GaugeMetricFamily(
            "bumpex_delay_queue", "Messages in the delay", len(delay.to_work) + len(delay.to_send)
        )
        yield GaugeMetricFamily(
            "bumpex_delay_lead_seconds", "How early it wakes", self._live.waker.lead.ns / NS_PER_S
        )
        passed = CounterMetricFamily("bumpex_delay_messages", "Released", labels=["path"])
        achieved = GaugeMetricFamily(
            "bumpex_delay_seconds", "Achieved", labels=["path", "quantile"]
        )
        for path in delay.paths.values():
            passed.add_metric([path.name], path.count)
            for quantile, ns in zip(QUANTILES, path.achieved() or (), strict=False):
                achieved.add_metric([path.name, quantile], ns / NS_PER_S)
        yield passed
        yield achieved
