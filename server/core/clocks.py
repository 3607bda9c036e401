"""Two clocks. Real time runs the delay and the FIX sessions; market time runs the trading day."""

import time
from collections.abc import Callable
from fractions import Fraction

from bumpex.gateway.session.settings import RealTimeClock

__all__ = ["MarketClock", "RealTimeClock", "SystemClock", "VirtualClock"]


class SystemClock:
    def __init__(self) -> None:
        self.now_ns: Callable[[], int] = time.monotonic_ns
        self.wall_ns: Callable[[], int] = time.time_ns


class VirtualClock:
    """Stands in for real time, and moves only when its driver sets `time_ns`."""

    def __init__(self, start_ns: int) -> None:
        self.time_ns = start_ns

    def now_ns(self) -> int:
        return self.time_ns

    def wall_ns(self) -> int:
        return self.time_ns


class MarketClock:
    """Market time, in nanoseconds since the epoch. It can be paused, sped up or moved forward."""

    def __init__(self, clock: RealTimeClock, start_ns: int, speed: float = 1) -> None:
        self._now_ns: Callable[[], int] = clock.now_ns
        self._speed_num, self._speed_den = _speed_ratio(speed)
        self.speed = self._speed_num / self._speed_den
        self._real_ns, self._market_ns = clock.now_ns(), start_ns
        self.anchor = (self._real_ns, start_ns, self.speed)
        """A real time, the market time then, and the speed: enough to convert any later time."""

    def now_ns(self) -> int:
        return self.time_at(self._now_ns())

    def time_at(self, real_ns: int) -> int:
        """The market time at a real time, or when the clock was last set if that came later."""
        if real_ns <= self._real_ns:
            return self._market_ns
        return self._market_ns + (real_ns - self._real_ns) * self._speed_num // self._speed_den

    def reset_to(self, market_ns: int) -> None:
        """Sets the clock, even backward, so that start-up work uses no market time."""
        self._set_anchor(self._now_ns(), market_ns)

    def advance_to(self, market_ns: int) -> None:
        real_ns = self._now_ns()
        self._set_anchor(real_ns, max(market_ns, self.time_at(real_ns)))

    def set_speed(self, speed: float) -> None:
        if speed == self.speed:
            return
        real_ns = self._now_ns()
        market_ns = self.time_at(real_ns)
        self._speed_num, self._speed_den = _speed_ratio(speed)
        self.speed = self._speed_num / self._speed_den
        self._set_anchor(real_ns, market_ns)

    def real_time_of(self, market_ns: int) -> int | None:
        """Returns the real time of a market time, or None if the clock is paused before it."""
        ahead_ns = market_ns - self._market_ns
        if ahead_ns <= 0:
            return self._real_ns
        return (
            self._real_ns - (-ahead_ns * self._speed_den // self._speed_num)
            if self._speed_num
            else None
        )

    def _set_anchor(self, real_ns: int, market_ns: int) -> None:
        self._real_ns, self._market_ns = real_ns, market_ns
        self.anchor = (real_ns, market_ns, self.speed)


def _speed_ratio(speed: float) -> tuple[int, int]:
    return Fraction(speed).limit_denominator(10**6).as_integer_ratio()
