"""Rule 1.1E(y): wakes the exchange on time, and adjusts how early it wakes to stay so.

No timer is punctual. So the timer is set early by a lead, the loop then turns without sleeping,
still reading its sockets, and the last few microseconds are a plain busy wait. The lead follows
how late the timer has been. When idle, the process sleeps.

A virtual machine that sleeps loses its core and its caches, and the work that follows is slower,
which a client sees as more delay even when the release was on time. So the lead has a floor, and
the process does not sleep between the messages of a steady stream.
"""

import asyncio
from collections.abc import Callable
from time import monotonic_ns
from typing import Final, Protocol

from bumpex.server.core.delay_line import NEVER, DelayLine
from bumpex.server.runtime.timers import TimerFactory, create_timer

BUSY_WAIT_NS: Final = 25_000
"""A release this near is busy-waited for. It is longer than one turn of the event loop."""
MAX_UNPOLLED_NS: Final = 50_000
"""After a longer pause the sockets are read again first, since earlier input may wait in them."""
MAX_SLEEP_NS: Final = 3_600_000_000_000


class Wakeable(Protocol):
    delay: DelayLine

    @property
    def next_timer_ns(self) -> int: ...

    def run(self) -> None: ...


class WakeupLead:
    """How early the timer is set. It tracks the 95th percentile of the timer's lateness."""

    def __init__(self, usual_ns: int, min_ns: int) -> None:
        self.ns = max(usual_ns, min_ns)
        self._min_ns, self._max_ns = max(usual_ns // 2, min_ns), self.ns * 4
        self._step_ns = usual_ns // 200

    def observe(self, lateness_ns: int) -> None:
        if lateness_ns + BUSY_WAIT_NS > self.ns:
            self.ns = min(self._max_ns, self.ns + 19 * self._step_ns)
        else:
            self.ns = max(self._min_ns, self.ns - self._step_ns)


class WakeupTimer:
    def __init__(
        self,
        run_loop: Wakeable,
        on_failure: Callable[[Exception], None],
        min_lead_ns: int,
        make_timer: TimerFactory = create_timer,
        stay_awake_ns: int = 0,
    ) -> None:
        self.run_loop = run_loop
        self._on_failure = on_failure
        self._loop = asyncio.get_running_loop()
        self._timer = make_timer(self._loop, self._on_timer)
        self.lead = WakeupLead(self._timer.usual_lateness_ns, min_lead_ns)
        self._armed_for_ns = self._polled_ns = NEVER
        self._stay_awake_ns = stay_awake_ns
        self._last_input_ns = self._awake_until_ns = -NEVER
        self._run_scheduled = self._closed = False

    def on_client_input(self, now_ns: int) -> None:
        """Notes a read. After two in quick succession, the process stays awake for a third."""
        if now_ns - self._last_input_ns < self._stay_awake_ns:
            self._awake_until_ns = now_ns + self._stay_awake_ns
        self._last_input_ns = now_ns

    def rearm(self) -> None:
        """Call whenever the exchange may have something new to wake for."""
        if self._run_scheduled or self._closed:
            return
        due_ns, now_ns = self.run_loop.delay.due_ns, monotonic_ns()
        wake_ns = now_ns if now_ns < self._awake_until_ns else due_ns - self.lead.ns
        if wake_ns > now_ns + BUSY_WAIT_NS:
            wake_ns = min(wake_ns, self.run_loop.next_timer_ns)
        if wake_ns <= now_ns + BUSY_WAIT_NS:
            self._run_soon(now_ns)
        elif wake_ns < self._armed_for_ns:  # A timer that fires too soon does no harm.
            self._armed_for_ns = min(wake_ns, now_ns + MAX_SLEEP_NS)
            self._timer.set(self._armed_for_ns)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._timer.close()

    def _on_timer(self) -> None:
        if self.run_loop.delay.due_ns != NEVER:
            self.lead.observe(monotonic_ns() - self._armed_for_ns)
        self._armed_for_ns = NEVER
        if not self._run_scheduled:
            self._run_soon(monotonic_ns())

    def _run_soon(self, now_ns: int) -> None:
        self._run_scheduled, self._polled_ns = True, now_ns
        self._loop.call_soon(self._run_once)

    def _run_once(self) -> None:
        self._run_scheduled = False
        if self._closed:
            return
        run_loop, now_ns = self.run_loop, monotonic_ns()
        if self._polled_ns + MAX_UNPOLLED_NS < run_loop.delay.work_queue.due_ns <= now_ns:
            self._run_soon(now_ns)
            return
        due_ns = run_loop.delay.due_ns
        if due_ns - now_ns <= BUSY_WAIT_NS:
            while monotonic_ns() < due_ns:
                pass
        try:
            run_loop.run()
        except Exception as error:
            self._on_failure(error)
        else:
            self.rearm()
