"""The outbound side of one connection: it keeps messages in order and paces resends."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import structlog

from bumpex.gateway.session.events import (
    DeliveryStatus,
    MessageSent,
    OutboundFault,
    SessionTap,
    SessionTransition,
)
from bumpex.gateway.session.faults import FOREVER, SessionFaults
from bumpex.gateway.session.settings import RealTimeClock, SessionLimits
from bumpex.gateway.wire.timestamps import NS_PER_S


@dataclass(slots=True)
class SessionCounters:
    """A session's totals since the exchange started."""

    messages_in: int = 0
    messages_out: int = 0
    logons: int = 0
    rejects: int = 0


class AcceptorOutbox:
    """Buffers the output of all connections until the driver collects it."""

    def __init__(self) -> None:
        self.chunks: defaultdict[int, list[bytes]] = defaultdict(list)
        """The pending output of each connection. Its `OutboundLink` appends to it directly."""
        self._closed_output: list[tuple[int, bytes | None]] = []

    def close(self, connection: int) -> None:
        if chunks := self.chunks.pop(connection, None):
            self._closed_output.append((connection, b"".join(chunks)))
        self._closed_output.append((connection, None))

    def drain(self) -> list[tuple[int, bytes | None]]:
        output, self._closed_output = self._closed_output, []
        if self.chunks:
            for connection, chunks in self.chunks.items():
                output.append((connection, b"".join(chunks)))
            self.chunks.clear()
        return output


@dataclass(frozen=True, slots=True)
class LinkContext:
    """What a link needs of its acceptor."""

    outbox: AcceptorOutbox
    tap: SessionTap
    clock: RealTimeClock
    limits: SessionLimits
    wake_at: Callable[[int | None], None]
    on_close: Callable[[int, SessionTransition, str], None]


class OutboundLink:
    """New messages wait behind a resend, so that the client sees no fresh gap as it recovers."""

    def __init__(self, connection: int, peer: str, context: LinkContext) -> None:
        self.log = structlog.get_logger().bind(connection=connection, peer=peer)
        self.connection = connection
        self.peer = peer
        self.comp_id = ""
        self.faults = SessionFaults()
        self.counts = SessionCounters()
        """At logon, `faults` and `counts` are replaced by the session's own."""
        self.is_open = True
        self.awaits_logout = False
        """If set when the link closes, the socket stays open for the client's Logout."""
        self.last_write_ns = context.clock.now_ns()
        self.pending_resends = 0
        self.wake_at = context.wake_at
        self._context = context
        self._chunks = context.outbox.chunks
        self.tap = context.tap
        self._delivery_status: DeliveryStatus = ""
        self._clock = context.clock
        self._limits = context.limits
        self._backlog: deque[bytes | Iterator[bytes]] = deque()
        self._backlog_bytes = 0
        self._paused = False
        self._bytes_while_paused = 0
        self._slice_budget = context.limits.resend_slice_messages
        """Messages left in this slice. All resends share it, so many short ones are paced too."""
        self._next_slice_ns = 0
        self._warnings = 0
        self._warnings_end_ns = 0

    @property
    def next_wake_ns(self) -> int | None:
        slice_ns = self._next_slice_ns if self._backlog and not self._paused else None
        if not self.faults.affects_output:
            return slice_ns
        return earliest_deadline(slice_ns, self.faults.next_wake_ns)

    @property
    def unread_bytes(self) -> int:
        """The output that waits behind a resend or a fault on cue, or for a client that lags."""
        return self._backlog_bytes + self._bytes_while_paused + self.faults.held_bytes

    def write(self, message: bytes, wall_ns: int = 0) -> DeliveryStatus:
        """Writes or queues a message. A caller that has just read the clock passes `wall_ns`."""
        self.last_write_ns = now_ns = self._clock.now_ns()
        if not (self._backlog or self.faults.affects_output or self._paused):
            self._write_to_outbox(message, "", now_ns, wall_ns)
            return ""
        self._delivery_status = "held"
        if self._backlog:
            self._backlog.append(message)
            self._backlog_bytes += len(message)
        else:
            self._emit(message)
        self._enforce_backlog_limit()
        return (
            "stored"
            if self._delivery_status == "held" and not self.is_open
            else self._delivery_status
        )

    def start_resend(self, messages: Iterator[bytes]) -> None:
        self._backlog.append(messages)
        self.pending_resends += 1
        self._send_backlog_slice()
        self.wake_at(self.next_wake_ns)

    def cancel_resends(self) -> None:
        """Drops the resends, and lets out the new messages that waited behind them."""
        for item in self._backlog:
            if isinstance(item, bytes):
                self._emit(item)
        self._backlog.clear()
        self._backlog_bytes = self.pending_resends = 0

    def tick(self, now_ns: int) -> None:
        if self.faults.affects_output:
            self._release_held(now_ns, self._limits.resend_slice_messages)
        if self._backlog and now_ns >= self._next_slice_ns:
            self._slice_budget = self._limits.resend_slice_messages
            self._send_backlog_slice()

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False
        self._bytes_while_paused = 0

    def warn_rate_limited(self, event: str, **details: object) -> None:
        """Logs a warning that a client could trigger without end, up to a limit a minute."""
        now_ns, limit = self._clock.now_ns(), self._limits.max_warnings_per_minute
        if now_ns >= self._warnings_end_ns:
            self._warnings, self._warnings_end_ns = 0, now_ns + 60 * NS_PER_S
        self._warnings += 1
        if self._warnings <= limit:
            self.log.warning(event, **details)
        elif self._warnings == limit + 1:
            self.log.warning("fix_warnings_muted", reason=f"Over {limit} in a minute")

    def close(self, transition: SessionTransition, reason: str) -> None:
        """Closes the connection after flushing the new messages that are queued."""
        if self.is_open:
            self.cancel_resends()
            if not self.faults.is_silent(self._clock.now_ns()):
                self._release_held(FOREVER, FOREVER)
            self.abort(transition, reason)

    def abort(self, transition: SessionTransition, reason: str) -> None:
        """Closes the connection and discards the queued output, which can be resent later."""
        self._backlog.clear()
        if not self.awaits_logout:
            self._context.outbox.close(self.connection)
        self.is_open = False
        self.faults.on_disconnect()
        self._context.on_close(self.connection, transition, reason)

    def _emit(self, message: bytes) -> None:
        now_ns = self._clock.now_ns()
        if self.faults.affects_output:
            self.faults.enqueue(message, now_ns)
            self._release_held(now_ns, 1)
            self.wake_at(self.faults.next_wake_ns)
        else:
            self._write_to_outbox(message, "", now_ns)

    def _release_held(self, due_ns: int, limit: int) -> None:
        for message, fault in self.faults.release(due_ns, limit):
            self._write_to_outbox(message, fault, self._clock.now_ns())

    def _write_to_outbox(
        self, message: bytes, fault: OutboundFault, now_ns: int, wall_ns: int = 0
    ) -> None:
        self._delivery_status = fault
        if fault != "withheld":
            self._chunks[self.connection].append(message)
            self.counts.messages_out += 1
            if self._paused:
                self._bytes_while_paused += len(message)
        if listeners := self.tap.outbound_listeners:
            wall_ns = wall_ns or self._clock.wall_ns()
            event = MessageSent(self.comp_id, self.connection, now_ns, wall_ns, message, fault)
            for listener in listeners:
                listener(event)

    def _enforce_backlog_limit(self) -> None:
        limit = self._limits.max_backlog_bytes
        if self.unread_bytes > limit:
            reason = f"Over {limit} bytes wait to be read"
            self.log.warning("fix_disconnected", reason=reason)
            self.abort(SessionTransition.FORCED_OUT, reason)

    def _send_backlog_slice(self) -> None:
        if self._paused or not self._slice_budget:
            return
        while self._slice_budget and (message := self._pop_backlog()):
            self._emit(message)
            self._slice_budget -= 1
        self.last_write_ns = self._clock.now_ns()
        self._next_slice_ns = self.last_write_ns + self._limits.resend_slice_interval_ns
        self._enforce_backlog_limit()

    def _pop_backlog(self) -> bytes | None:
        while self._backlog:
            item = self._backlog[0]
            if isinstance(item, bytes):
                self._backlog.popleft()
                self._backlog_bytes -= len(item)
                return item
            if message := next(item, None):
                return message
            self._backlog.popleft()
            self.pending_resends -= 1
        return None


def earliest_deadline(first_ns: int | None, second_ns: int | None) -> int | None:
    """The sooner of two deadlines, where None is never."""
    if first_ns is None or (second_ns is not None and second_ns < first_ns):
        return second_ns
    return first_ns
