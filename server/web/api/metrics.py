"""The routes for monitoring: Prometheus text, and the achieved delay."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass

from fastapi import FastAPI, Response
from prometheus_client import generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from bumpex.server.control.delay_views import (
    Distribution,
    PathDelay,
    delay_view,
    delays_by_path,
    distributions_by_path,
)
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.metric_families import ExchangeMetrics
from bumpex.server.web.api.live_only import require_live

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
"""Every release of Prometheus can read this version of the text format."""


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    metrics = ExchangeMetrics(driver.settings)

    @app.get("/metrics")
    async def scrape() -> Response:
        """The exchange's metrics, in Prometheus's text format."""
        text = []
        for family in metrics.collect(require_live(driver)):
            if family is not None:
                text.append(generate_latest(_SingleFamilyCollector(family)))
            await asyncio.sleep(0)  # The delay line runs between families.
        return Response(b"".join(text), media_type=TEXT_FORMAT)

    @app.get("/api/delay")
    async def delay() -> dict[str, PathDelay]:
        """The delay that each path has achieved, and the messages that missed their time."""
        return delays_by_path(driver.exchange)

    @app.get("/api/delay/sip")
    async def sip_delay() -> PathDelay:
        """How late the SIP's data left. It is not delayed, so its target is 0."""
        return delay_view(driver.exchange.delay.to_sip)

    @app.get("/api/delay/distribution")
    async def distribution() -> dict[str, Distribution]:
        """How long each path's messages took, since the start or the latest reset."""
        return distributions_by_path(driver.exchange)


@dataclass
class _SingleFamilyCollector(Collector):
    family: Metric

    def collect(self) -> Iterator[Metric]:
        yield self.family
