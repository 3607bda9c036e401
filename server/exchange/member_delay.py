"""Rule 7.29E(b)(1)(A) and (B): the delay between a member's connection and its gateway.

It holds raw bytes, so no message, however it is formed, can reach the gateway sooner. It knows no
protocol, and all gateways share its queues, so their input reaches the book in order of arrival.
"""

from collections import deque
from collections.abc import Callable
from typing import Any, Final

from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine, DelayPath, DeliverCallback
from bumpex.server.core.send_times import FixSendTimes
from bumpex.server.core.transport import ExchangeTransport

SLICE_BYTES: Final = 1024
"""Input is queued in chunks of this size, so that the replies to one need not wait for the rest."""


class MemberDelay:
    def __init__(
        self, delay: DelayLine, clock: RealTimeClock, transport: ExchangeTransport
    ) -> None:
        self._delay = delay
        self._now_ns: Callable[[], int] = clock.now_ns
        self._transport = transport
        self._from_member = delay.paths[DelayPath.FROM_MEMBER]
        self._to_member = delay.paths[DelayPath.TO_MEMBER]
        self._held: deque[list[tuple[FixSendTimes, int, bytes | None]]] = deque()
        """Batches whose delay has ended, but which wait for `release_held`."""

    def receive(
        self, deliver: Callable[[int, bytes, int], None], connection: int, data: bytes, at_ns: int
    ) -> None:
        """Gives `deliver` the connection, the bytes and `at_ns`, one delay after they arrived."""
        queue = self._delay.work_queue
        for start in range(0, len(data), SLICE_BYTES):
            chunk = data[start : start + SLICE_BYTES]
            queue.enqueue(self._from_member, at_ns, deliver, connection, chunk, at_ns)

    def notify(self, deliver: DeliverCallback, *args: Any) -> None:
        """Delays news of a connection, such as its end, so that it follows the earlier input."""
        self._delay.work_queue.enqueue(self._from_member, self._now_ns(), deliver, *args)

    def send(self, output: list[tuple[int, bytes | None]], times: FixSendTimes) -> None:
        """Delays one slice's output, where None closes a connection, and fills in `times`."""
        queue = self._delay.send_queue
        times.ready_ns = ready_ns = self._delay.timeline.ready_ns()
        for connection, data in output:
            queue.enqueue(self._to_member, ready_ns, self._release, times, connection, data)

    def send_held(self, output: list[tuple[int, bytes | None]], times: FixSendTimes) -> None:
        """As `send`, but the output then waits for `release_held`, as does what follows it."""
        times.ready_ns = ready_ns = self._delay.timeline.ready_ns()
        batch = [(times, connection, data) for connection, data in output]
        self._delay.send_queue.enqueue(self._to_member, ready_ns, self._held.append, batch)

    def release_held(self) -> None:
        for times, connection, data in self._held.popleft():
            self._write(times, connection, data)

    def _release(self, times: FixSendTimes, connection: int, data: bytes | None) -> None:
        if self._held:
            for batch in reversed(self._held):
                if connection in [each[1] for each in batch]:
                    batch.append((times, connection, data))
                    return
        self._write(times, connection, data)

    def _write(self, times: FixSendTimes, connection: int, data: bytes | None) -> None:
        times.sent_ns = times.sent_ns or self._now_ns()
        self._transport.send(connection, data)
