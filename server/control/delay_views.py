"""The measured delay on each path, as percentiles and as a histogram."""

from itertools import pairwise

from pydantic import BaseModel, Field

from bumpex.config.field_types import NS_PER_US
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.exchange.exchange import Exchange


class PathDelay(BaseModel):
    """In microseconds. The percentiles cover the latest 4,096 messages, the rest all of them."""

    target: float
    count: int
    min: float | None
    p50: float | None
    p99: float | None
    max: float | None
    missed: int = Field(description="How many were over 25 µs later than their time")
    missed_by_mean: float | None
    missed_by_max: float | None


def delay_view(path: PathMonitor) -> PathDelay:
    stats = path.stats()
    min_us, p50, p99, max_us = (None,) * 4 if stats is None else (ns / NS_PER_US for ns in stats)
    return PathDelay(
        target=path.target_ns / NS_PER_US,
        count=path.count,
        min=min_us,
        p50=p50,
        p99=p99,
        max=max_us,
        missed=path.missed,
        missed_by_mean=path.missed_total_ns / path.missed / NS_PER_US if path.missed else None,
        missed_by_max=path.missed_max_ns / NS_PER_US if path.missed else None,
    )


class Bucket(BaseModel):
    up_to: float | None
    count: int


class Distribution(BaseModel):
    """In microseconds. A bucket starts where the one before it ends, and the last has no end."""

    target: float
    count: int
    mean: float | None
    buckets: list[Bucket]


def distribution_view(path: PathMonitor) -> Distribution:
    bounds_ns, cumulative_counts, count, total_ns = path.histogram()
    ends = [*(ns / NS_PER_US for ns in bounds_ns), None]
    counts = (upper - lower for lower, upper in pairwise((0, *cumulative_counts, count)))
    return Distribution(
        target=path.target_ns / NS_PER_US,
        count=count,
        mean=total_ns / count / NS_PER_US if count else None,
        buckets=[Bucket(up_to=end, count=n) for end, n in zip(ends, counts, strict=True)],
    )


def delays_by_path(exchange: Exchange) -> dict[str, PathDelay]:
    return {path.name: delay_view(path) for path in exchange.delay.paths.values()}


def distributions_by_path(exchange: Exchange) -> dict[str, Distribution]:
    return {path.name: distribution_view(path) for path in exchange.delay.paths.values()}
