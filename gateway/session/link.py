"""The outbound side of one connection: it keeps messages in order and paces resends."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import structlog

from bumpex.gateway.session.events import Change, Fate, Fault, Sent, Tap
from bumpex.gateway.session.faults import FOR_EVER, Faults
from bumpex.gateway.session.outbox import Outbox
from bumpex.gateway.session.settings import Clock, Limits
from bumpex.gateway.wire.timestamps import NS_PER_S


@dataclass(slots=True)
class Counts:
    """Since the exchange started."""

    messages_in: int = 0
    messages_out: int = 0
    logons: int = 0
    rejects: int = 0


@dataclass(frozen=True, slots=True)
class Host:
    """What a link needs of its acceptor."""

    outbox: Outbox
    tap: Tap
    clock: Clock
    limits: Limits
    wake_at: Callable[[int | None], None]
    on_close: Callable[[int, Change, str], None]


class Link:
    """New messages wait behind a resend, so that the client sees no fresh gap as it recovers."""

    def __init__(self, connection: int, peer: str, host: Host) -> None:
        self.log = structlog.get_logger().bind(connection=connection, peer=peer)
        self.connection = connection
        self.peer = peer
        self.comp_id = ""
        self.faults = Faults()
        self.counts = Counts()
        """Once it has logged on, these two are the session's."""
        self.is_open = True
        self.last_write_ns = host.clock.now_ns()
        self.pending_resends = 0
        self.wake_at = host.wake_at
        self._host = host
        self._chunks = host.outbox.chunks
        self._tap = host.tap
        self._fate: Fate = ""
        self._clock = host.clock
        self._limits = host.limits
        self._backlog: deque[bytes | Iterator[bytes]] = deque()
        self._backlog_bytes = 0
        self._paused = False
        self._bytes_while_paused = 0
        self._allowance = host.limits.resend_slice_messages
        """What is left of this slice. Resends share it, so many short ones are paced too."""
        self._next_slice_ns = 0
        self._warnings = 0
        self._warnings_end_ns = 0

    @property
    def next_wake_ns(self) -> int | None:
        slice_ns = self._next_slice_ns if self._backlog and not self._paused else None
        if not self.faults.affect_output:
            return slice_ns
        return earliest(slice_ns, self.faults.next_wake_ns)

    def write(self, message: bytes, wall_ns: int = 0) -> Fate:
        """`wall_ns` is the present, if the caller has just read it."""
        self.last_write_ns = now_ns = self._clock.now_ns()
        if not (self._backlog or self.faults.affect_output or self._paused):
            self._put(message, "", now_ns, wall_ns)
            return ""
        self._fate = "held"
        if self._backlog:
            self._backlog.append(message)
            self._backlog_bytes += len(message)
        else:
            self._emit(message)
        self._enforce_limit()
        return "stored" if self._fate == "held" and not self.is_open else self._fate

    def start_resend(self, messages: Iterator[bytes]) -> None:
        self._backlog.append(messages)
        self.pending_resends += 1
        self._advance()
        self.wake_at(self.next_wake_ns)

    def abandon_resends(self) -> None:
        """Drops the resends, and lets out the new messages that waited behind them."""
        for item in self._backlog:
            if isinstance(item, bytes):
                self._emit(item)
        self._backlog.clear()
        self._backlog_bytes = self.pending_resends = 0

    def tick(self, now_ns: int) -> None:
        if self.faults.affect_output:
            self._release(now_ns, self._limits.resend_slice_messages)
        if self._backlog and now_ns >= self._next_slice_ns:
            self._allowance = self._limits.resend_slice_messages
            self._advance()

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False
        self._bytes_while_paused = 0

    def warn(self, event: str, **details: object) -> None:
        """For a fault that a client can repeat without end."""
        now_ns, most = self._clock.now_ns(), self._limits.max_warnings_a_minute
        if now_ns >= self._warnings_end_ns:
            self._warnings, self._warnings_end_ns = 0, now_ns + 60 * NS_PER_S
        self._warnings += 1
        if self._warnings <= most:
            self.log.warning(event, **details)
        elif self._warnings == most + 1:
            self.log.warning("fix_warnings_muted", reason=f"Over {most} in a minute")

    def close(self, change: Change, reason: str) -> None:
        """Closes the connection after what has been written."""
        if self.is_open:
            self.abandon_resends()
            if not self.faults.is_silent(self._clock.now_ns()):
                self._release(FOR_EVER, FOR_EVER)
            self.drop(change, reason)

    def drop(self, change: Change, reason: str) -> None:
        """Closes it without what is still waiting, which can be resent."""
        self._backlog.clear()
        self._host.outbox.close(self.connection)
        self.is_open = False
        self.faults.line_ended()
        self._host.on_close(self.connection, change, reason)

    def _emit(self, message: bytes) -> None:
        now_ns = self._clock.now_ns()
        if self.faults.affect_output:
            self.faults.take(message, now_ns)
            self._release(now_ns, 1)
            self.wake_at(self.faults.next_wake_ns)
        else:
            self._put(message, "", now_ns)

    def _release(self, due_ns: int, most: int) -> None:
        for message, fault in self.faults.release(due_ns, most):
            self._put(message, fault, self._clock.now_ns())

    def _put(self, message: bytes, fault: Fault, now_ns: int, wall_ns: int = 0) -> None:
        self._fate = fault
        if fault != "withheld":
            self._chunks[self.connection].append(message)
            self.counts.messages_out += 1
            if self._paused:
                self._bytes_while_paused += len(message)
        if listeners := self._tap.of_sent:
            wall_ns = wall_ns or self._clock.wall_ns()
            event = Sent(self.comp_id, self.connection, now_ns, wall_ns, message, fault)
            for listener in listeners:
                listener(event)

    def _enforce_limit(self) -> None:
        limit = self._limits.max_backlog_bytes
        if self._backlog_bytes + self._bytes_while_paused + self.faults.held_bytes > limit:
            reason = f"Over {limit} bytes wait to be read"
            self.log.warning("fix_disconnected", reason=reason)
            self.drop(Change.EXPELLED, reason)

    def _advance(self) -> None:
        if self._paused or not self._allowance:
            return
        while self._allowance and (message := self._take_from_backlog()):
            self._emit(message)
            self._allowance -= 1
        self.last_write_ns = self._clock.now_ns()
        self._next_slice_ns = self.last_write_ns + self._limits.resend_slice_interval_ns
        self._enforce_limit()

    def _take_from_backlog(self) -> bytes | None:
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


def earliest(first_ns: int | None, second_ns: int | None) -> int | None:
    """The sooner of two deadlines, where None is never."""
    if first_ns is None or (second_ns is not None and second_ns < first_ns):
        return second_ns
    return first_ns
