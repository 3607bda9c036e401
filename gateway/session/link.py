"""The outbound side of one connection: it keeps messages in order and paces resends."""

from collections import deque
from collections.abc import Callable, Iterator

import structlog

from bumpex.gateway.session.outbox import Outbox
from bumpex.gateway.session.settings import Clock, Limits


class Link:
    """New messages wait behind a resend, so that the client sees no fresh gap as it recovers."""

    def __init__(
        self,
        connection: int,
        peer: str,
        outbox: Outbox,
        clock: Clock,
        limits: Limits,
        on_close: Callable[[int], None],
    ) -> None:
        self.log = structlog.get_logger().bind(connection=connection, peer=peer)
        self.is_open = True
        self.last_write_ns = clock.now_ns()
        self.pending_resends = 0
        self._connection = connection
        self._outbox = outbox
        self._clock = clock
        self._limits = limits
        self._on_close = on_close
        self._backlog: deque[bytes | Iterator[bytes]] = deque()
        self._backlog_bytes = 0
        self._paused = False
        self._bytes_while_paused = 0
        self._allowance = limits.resend_slice_messages
        """What is left of this slice. Resends share it, so many short ones are paced too."""
        self._next_slice_ns = 0

    @property
    def next_wake_ns(self) -> int | None:
        return self._next_slice_ns if self._backlog and not self._paused else None

    def write(self, message: bytes) -> None:
        self.last_write_ns = self._clock.now_ns()
        if self._backlog:
            self._backlog.append(message)
            self._backlog_bytes += len(message)
        else:
            self._outbox.write(self._connection, message)
            if not self._paused:
                return
            self._bytes_while_paused += len(message)
        limit = self._limits.max_backlog_bytes
        if self._backlog_bytes + self._bytes_while_paused > limit:
            self.log.warning("fix_disconnected", reason=f"Over {limit} bytes wait to be read")
            self._backlog.clear()
            self.close()

    def start_resend(self, messages: Iterator[bytes]) -> None:
        self._backlog.append(messages)
        self.pending_resends += 1
        self._advance()

    def abandon_resends(self) -> None:
        """Drops the resends, and lets out the new messages that waited behind them."""
        for item in self._backlog:
            if isinstance(item, bytes):
                self._outbox.write(self._connection, item)
        self._backlog.clear()
        self._backlog_bytes = self.pending_resends = 0

    def tick(self, now_ns: int) -> None:
        if self._backlog and now_ns >= self._next_slice_ns:
            self._allowance = self._limits.resend_slice_messages
            self._advance()

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False
        self._bytes_while_paused = 0

    def close(self) -> None:
        """Closes the connection after what has been written."""
        if self.is_open:
            self.abandon_resends()
            self._outbox.close(self._connection)
            self.mark_closed()

    def mark_closed(self) -> None:
        """Takes note that the connection is gone, whichever side closed it."""
        self.is_open = False
        self._on_close(self._connection)

    def _advance(self) -> None:
        if self._paused or not self._allowance:
            return
        while self._allowance and (message := self._take_from_backlog()):
            self._outbox.write(self._connection, message)
            self._allowance -= 1
            self.last_write_ns = self._clock.now_ns()
        self._next_slice_ns = self._clock.now_ns() + self._limits.resend_slice_interval_ns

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
