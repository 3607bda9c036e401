"""Precise one-shot timers. The event loop's own round to 1 ms, about three times the delay."""

import asyncio
import os
import sys
import time
from collections.abc import Callable
from typing import Protocol

NS_PER_S = 1_000_000_000


class OneShotTimer(Protocol):
    usual_lateness_ns: int
    """A first guess at how late it fires."""

    def set(self, at_ns: int) -> None:
        """Replaces the time, on the monotonic clock, at which it fires."""

    def close(self) -> None: ...


class TimerFd:
    """Linux's timerfd."""

    usual_lateness_ns = 100_000

    def __init__(self, loop: asyncio.AbstractEventLoop, callback: Callable[[], None]) -> None:
        self._fd = os.timerfd_create(time.CLOCK_MONOTONIC, flags=os.TFD_NONBLOCK | os.TFD_CLOEXEC)
        self._loop = loop
        self._callback = callback
        loop.add_reader(self._fd, self._on_readable)

    def set(self, at_ns: int) -> None:
        # A time of 0 would disarm the timer.
        os.timerfd_settime_ns(self._fd, flags=os.TFD_TIMER_ABSTIME, initial=max(at_ns, 1))

    def close(self) -> None:
        self._loop.remove_reader(self._fd)
        os.close(self._fd)

    def _on_readable(self) -> None:
        try:
            os.read(self._fd, 8)
        except BlockingIOError:
            return  # The timer was set again after it fired.
        self._callback()


class LoopTimer:
    """The fallback for macOS. It is so coarse that the process stays awake for a 350 µs delay."""

    usual_lateness_ns = 2_000_000

    def __init__(self, loop: asyncio.AbstractEventLoop, callback: Callable[[], None]) -> None:
        self._loop = loop
        self._callback = callback
        self._handle: asyncio.Handle | None = None

    def set(self, at_ns: int) -> None:
        self.close()
        self._handle = self._loop.call_later(
            (at_ns - time.monotonic_ns()) / NS_PER_S, self._callback
        )

    def close(self) -> None:
        if self._handle is not None:
            self._handle.cancel()


TimerFactory = Callable[[asyncio.AbstractEventLoop, Callable[[], None]], OneShotTimer]


def create_timer(loop: asyncio.AbstractEventLoop, callback: Callable[[], None]) -> OneShotTimer:
    return TimerFd(loop, callback) if sys.platform == "linux" else LoopTimer(loop, callback)
