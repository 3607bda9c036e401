"""The routes for monitoring: Prometheus text, and the delay's distribution."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from fastapi import FastAPI, Response
from prometheus_client import generate_latest
from prometheus_client.core import (
    Metric,
)
from prometheus_client.registry import Collector
from pydantic import BaseModel

from bumpex.config.fields import NS_PER_US
from bumpex.server.api.families import ExchangeMetrics
from bumpex.server.exchange.monitor import PathMonitor
from bumpex.server.runtime.live import LiveExchange

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
"""Every Prometheus reads this version."""


class Bucket(BaseModel):
    up_to: float | None
    count: int


class Distribution(BaseModel):
    """In microseconds. A bucket starts where the one before it ends, and the last has no end."""

    target: float
    count: int
    mean: float | None
    buckets: list[Bucket]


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

    @app.get("/api/delay/distribution")
    async def distribution() -> dict[str, Distribution]:
        """How long each path's messages took, since the start or the latest reset."""
        return {path.name: distribution_view(path) for path in live.exchange.delay.paths.values()}


def distribution_view(path: PathMonitor) -> Distribution:
    bounds_ns, at_most, count, total_ns = path.histogram()
    ends = [*(ns / NS_PER_US for ns in bounds_ns), None]
    counts = (upper - lower for lower, upper in pairwise((0, *at_most, count)))
    return Distribution(
        target=path.target_ns / NS_PER_US,
        count=count,
        mean=total_ns / count / NS_PER_US if count else None,
        buckets=[Bucket(up_to=end, count=n) for end, n in zip(ends, counts, strict=True)],
    )


@dataclass
class _Only(Collector):
    family: Metric

    def collect(self) -> Iterator[Metric]:
        yield self.family
