"""Rule 1.1E(y): the exchange monitors the delay that it achieves."""

from collections import deque
from itertools import islice
from math import ceil
from typing import NamedTuple

import structlog

log = structlog.get_logger()

WINDOW = 4096
"""The percentiles are those of a path's latest messages, this many."""
DRIFT_SAMPLE = 200
LEAST_DRIFT_SAMPLE = 20


class Achieved(NamedTuple):
    min_ns: int
    p50_ns: int
    p99_ns: int
    max_ns: int


class PathMonitor:
    def __init__(self, name: str, target_ns: int) -> None:
        self.name = name
        self.target_ns = target_ns
        self.drifting = False
        self._overshoots_ns: deque[int] = deque(maxlen=WINDOW)
        self.clear()

    def clear(self) -> None:
        self.count = self._checked = 0
        self._least_ns, self._most_ns = 1 << 62, 0
        self._overshoots_ns.clear()

    def record(self, overshoot_ns: int) -> None:
        self.count += 1
        self._overshoots_ns.append(overshoot_ns)
        if overshoot_ns < self._least_ns:
            self._least_ns = overshoot_ns
        if overshoot_ns > self._most_ns:
            self._most_ns = overshoot_ns

    def achieved(self) -> Achieved | None:
        if not self.count:
            return None
        ordered = sorted(self._overshoots_ns)
        p50, p99 = (ordered[ceil(len(ordered) * share) - 1] for share in (0.5, 0.99))
        return Achieved(*(self.target_ns + ns for ns in (self._least_ns, p50, p99, self._most_ns)))

    def check_drift(self, tolerance_ns: int) -> None:
        """Logs when the median of the newest messages leaves the target, and when it returns."""
        fresh = min(self.count - self._checked, DRIFT_SAMPLE)
        if fresh < LEAST_DRIFT_SAMPLE or not self.target_ns:
            return
        self._checked = self.count
        median_ns = sorted(islice(reversed(self._overshoots_ns), fresh))[fresh // 2]
        if self.drifting != (median_ns > tolerance_ns):
            self.drifting = not self.drifting
            say = log.warning if self.drifting else log.info
            say(
                "delay_drifting" if self.drifting else "delay_on_target",
                path=self.name,
                target_us=self.target_ns / 1000,
                median_us=(self.target_ns + median_ns) / 1000,
            )
