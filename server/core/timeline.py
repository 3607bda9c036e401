"""Rule 1.1E(y): when work counts as done, whenever the one thread gets to it.

Each slice of work has a time that is fixed beforehand: for an order, its arrival plus the delay.
The engine's timestamps are that time, and the slice's output is ready a constant later, which is
the exchange's natural latency. So a pause in the process moves nothing, unless it is long enough
to make a message miss its time. In virtual time, the timeline and the clock always agree.
"""

from collections.abc import Callable

from bumpex.server.core.clocks import RealTimeClock


class Timeline:
    """It never runs backward, so output leaves in the order in which it was made."""

    def __init__(self, clock: RealTimeClock, processing_ns: int) -> None:
        self.processing_ns = processing_ns
        self._real_now_ns: Callable[[], int] = clock.now_ns
        self._time_ns = clock.now_ns()
        self._is_in_slice = False

    def begin_slice(self, at_ns: int) -> int:
        """Returns the slice's time: `at_ns`, unless an earlier slice has passed it."""
        self._is_in_slice = True
        if at_ns > self._time_ns:
            self._time_ns = at_ns
        return self._time_ns

    def end_slice(self) -> None:
        self._is_in_slice = False

    def now_ns(self) -> int:
        """The real time of the slice in hand. Work outside a slice happens when it is done."""
        if not self._is_in_slice:
            self._time_ns = max(self._time_ns, self._real_now_ns())
        return self._time_ns

    def ready_ns(self) -> int:
        """When the output of the work in hand starts its next leg."""
        return self.now_ns() + self.processing_ns
