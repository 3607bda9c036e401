"""The routes for monitoring: Prometheus text, and the achieved delay."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass

from fastapi import FastAPI, Response
from prometheus_client import generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from bumpex.server.control.delay_views import Distribution, PathDelay, delay_view, distribution_view
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.web.api.families import ExchangeMetrics

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
"""Every Prometheus reads this version."""


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    metrics = ExchangeMetrics(live)

    @app.get("/metrics")
    async def scrape() -> Response:
        """Prometheus text."""
        text = []
        for family in metrics.steps():
            if family is not None:
                text.append(generate_latest(_Only(family)))
            await asyncio.sleep(0)  # The delay line runs between families.
        return Response(b"".join(text), media_type=TEXT_FORMAT)

    @app.get("/api/delay")
    async def delay() -> dict[str, PathDelay]:
        return {path.name: delay_view(path) for path in live.exchange.delay.paths.values()}

    @app.get("/api/delay/distribution")
    async def distribution() -> dict[str, Distribution]:
        """How long each path's messages took, since the start or the latest reset."""
        return {path.name: distribution_view(path) for path in live.exchange.delay.paths.values()}


@dataclass
class _Only(Collector):
    family: Metric

    def collect(self) -> Iterator[Metric]:
        yield self.family
