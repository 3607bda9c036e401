"""Two clocks. Real time runs the delay and the FIX sessions; market time runs the trading day."""

import time
from fractions import Fraction

from bumpex.gateway.session.settings import Clock

__all__ = ["Clock", "MarketClock", "SystemClock", "VirtualClock"]


class SystemClock:
    now_ns = staticmethod(time.monotonic_ns)
    wall_ns = staticmethod(time.time_ns)


class VirtualClock:
    """Real time that moves only when it is told to."""

    def __init__(self, start_ns: int) -> None:
        self.time_ns = start_ns

    def now_ns(self) -> int:
        return self.time_ns

    wall_ns = now_ns


class MarketClock:
    """Nanoseconds since the epoch. It can be paused, sped up and moved, but only forward."""

    def __init__(self, clock: Clock, start_ns: int, speed: float = 1) -> None:
        self._clock = clock
        self._real_ns = clock.now_ns()
        self._market_ns = start_ns
        self._steps, self._per = _ratio(speed)
        self.setting = (self._real_ns, start_ns, self.speed)
        """A real time, what it showed then, and its speed. It is cheap to record."""

    @property
    def speed(self) -> float:
        return self._steps / self._per

    def now_ns(self) -> int:
        return self._market_ns + (self._clock.now_ns() - self._real_ns) * self._steps // self._per

    def move_to(self, market_ns: int) -> None:
        real_ns = self._clock.now_ns()
        shown_ns = self._market_ns + (real_ns - self._real_ns) * self._steps // self._per
        self._market_ns, self._real_ns = max(market_ns, shown_ns), real_ns
        self.setting = (self._real_ns, self._market_ns, self.speed)

    def set_speed(self, speed: float) -> None:
        if speed == self.speed:
            return
        self.move_to(0)
        self._steps, self._per = _ratio(speed)
        self.setting = (self._real_ns, self._market_ns, self.speed)

    def real_time_of(self, market_ns: int) -> int | None:
        """When the market clock will show a time. None if it is paused short of it."""
        ahead_ns = market_ns - self._market_ns
        if ahead_ns <= 0:
            return self._real_ns
        return self._real_ns - (-ahead_ns * self._per // self._steps) if self._steps else None


def _ratio(speed: float) -> tuple[int, int]:
    return Fraction(speed).limit_denominator(10**6).as_integer_ratio()
