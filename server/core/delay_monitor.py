"""Rule 1.1E(y): the exchange monitors the delay that it achieves."""

from bisect import bisect_right
from collections import deque
from itertools import islice, repeat
from math import ceil
from operator import add
from typing import Final, NamedTuple

import structlog

log = structlog.get_logger()

PERCENTILE_WINDOW = 4096
"""How many of a path's latest messages the percentiles cover."""
MAX_DRIFT_SAMPLE = 200
MIN_DRIFT_SAMPLE = 20
MISS_TOLERANCE_NS: Final = 25_000
"""A message has missed its time if it is later than this, which allows for one write before it."""
TALLY_BATCH: Final = 128
"""Messages are tallied this many at a time, so that each costs little and no tally is long."""
OVERSHOOT_BOUNDS_NS = tuple(
    1000 * us
    for us in (0, 1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 100_000, 1_000_000)
)


class DelayStats(NamedTuple):
    min_ns: int
    p50_ns: int
    p99_ns: int
    max_ns: int


class DelayHistogram(NamedTuple):
    """The delays of all messages since the start or the latest reset."""

    bounds_ns: tuple[int, ...]
    cumulative_counts: tuple[int, ...]
    """How many took no longer than each bound. The rest of `messages` took longer than the last."""
    messages: int
    total_ns: int


class PathMonitor:
    """Holds one path's target delay, and measures by how much each message overshoots it."""

    def __init__(self, name: str, target_ns: int) -> None:
        self.name = name
        self.target_ns = target_ns
        self.drifting = False
        self.started_late_ns = 0
        """How late the leg of the message being released began. It counts toward a miss."""
        self._overshoots_ns: deque[int] = deque(maxlen=PERCENTILE_WINDOW)
        self._batch_ns: list[int] = []
        self.clear()

    def clear(self) -> None:
        self._batch_ns.clear()
        self.missed = self.missed_total_ns = self.missed_max_ns = 0
        self._tallied = self._count_at_last_check = self._total_ns = 0
        self._min_ns, self._max_ns = 1 << 61, 0
        self._cumulative_counts = [0] * len(OVERSHOOT_BOUNDS_NS)
        self._overshoots_ns.clear()

    @property
    def count(self) -> int:
        return self._tallied + len(self._batch_ns)

    def record(self, overshoot_ns: int) -> None:
        if (late_ns := overshoot_ns + self.started_late_ns) > MISS_TOLERANCE_NS:
            self.missed += 1
            self.missed_total_ns += late_ns
            self.missed_max_ns = max(self.missed_max_ns, late_ns)
        batch = self._batch_ns
        batch.append(overshoot_ns)
        if len(batch) >= TALLY_BATCH:
            self._tally()

    def stats(self) -> DelayStats | None:
        if not self.count:
            return None
        self._tally()
        ordered = sorted(self._overshoots_ns)
        p50, p99 = (ordered[ceil(len(ordered) * share) - 1] for share in (0.5, 0.99))
        return DelayStats(*(self.target_ns + ns for ns in (self._min_ns, p50, p99, self._max_ns)))

    def histogram(self) -> DelayHistogram:
        self._tally()
        bounds_ns = tuple(self.target_ns + ns for ns in OVERSHOOT_BOUNDS_NS)
        total_ns = self._total_ns + self.count * self.target_ns
        return DelayHistogram(bounds_ns, tuple(self._cumulative_counts), self.count, total_ns)

    def check_drift(self, tolerance_ns: int) -> None:
        """Logs when the median of the newest messages leaves the target, and when it returns."""
        sample_size = min(self.count - self._count_at_last_check, MAX_DRIFT_SAMPLE)
        if sample_size < MIN_DRIFT_SAMPLE or not self.target_ns:
            return
        self._tally()
        self._count_at_last_check = self.count
        median_ns = sorted(islice(reversed(self._overshoots_ns), sample_size))[sample_size // 2]
        if self.drifting != (median_ns > tolerance_ns):
            self.drifting = not self.drifting
            log_event = log.warning if self.drifting else log.info
            log_event(
                "delay_drifting" if self.drifting else "delay_on_target",
                path=self.name,
                target_us=self.target_ns / 1000,
                median_us=(self.target_ns + median_ns) / 1000,
            )

    def _tally(self) -> None:
        batch = self._batch_ns
        if not batch:
            return
        self._overshoots_ns.extend(batch)
        batch.sort()
        self._tallied += len(batch)
        self._total_ns += sum(batch)
        self._min_ns = min(self._min_ns, batch[0])
        self._max_ns = max(self._max_ns, batch[-1])
        within = map(bisect_right, repeat(batch), OVERSHOOT_BOUNDS_NS)
        self._cumulative_counts = list(map(add, self._cumulative_counts, within, strict=False))
        batch.clear()
