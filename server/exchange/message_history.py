"""Recent FIX messages: a window of them in memory, and a log file for each session."""

from collections import deque
from itertools import chain, islice
from typing import Final
from urllib.parse import quote

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.gateway.session.events import (
    LogonRejected,
    MessageReceived,
    MessageSent,
    SessionEvent,
    SessionTap,
)
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.exchange.message_log import MessageLog

BATCH_MESSAGES: Final = 32
STEP_NS: Final = 100_000
MAX_PENDING: Final = 256
"""With this many messages pending, they are processed without waiting for idle time."""
MAX_WINDOW_BYTES: Final = 32 << 20
MAX_REFUSALS: Final = 200
LOG_FOLDER: Final = "fix-logs"

MessageEvent = MessageReceived | MessageSent


class FixMessageHistory:
    """The order path only appends to `pending`. An idle task processes that list in batches."""

    def __init__(
        self, settings: Settings, tap: SessionTap, clock: RealTimeClock, idle_tasks: IdleTasks
    ) -> None:
        fix = settings.fix
        self.pending: list[MessageEvent] = []
        self.refusals: deque[LogonRejected] = deque(maxlen=MAX_REFUSALS)
        self.refusal_count = 0
        self.first_id = self.next_id = clock.wall_ns() // NS_PER_US
        """Ids start from the time, so that a reader's cursor holds across a reset or a restart."""
        self.logs: dict[str, MessageLog] = {}
        self._window: deque[tuple[list[MessageEvent], int]] = deque()
        """Whole batches, each with its size in bytes. The oldest may extend past the limit."""
        self._window_count = self._window_bytes = 0
        self._max_messages = fix.recent_messages
        self._clock = clock
        self._folder = settings.data_dir / LOG_FOLDER if settings.data_dir else None
        self._idle_tasks = idle_tasks
        self._next_write_ns = 0
        self._full_logs: dict[MessageLog, None] = {}
        self._written_logs: dict[MessageLog, None] = {}
        """The logs that have had lines since they were last closed."""
        self._to_close: list[MessageLog] = []
        self._flush_requested = False
        """Whether to bring the files up to date as soon as `pending` is empty."""
        for each in settings.sessions if fix.max_log_bytes else ():
            name = quote(f"{settings.comp_id}-{each.comp_id}", safe="")
            self.logs[each.comp_id] = MessageLog(self._folder, name, fix.max_log_bytes)
        tap.subscribe(self._record_refusal, messages=False)
        if self._max_messages or self.logs:
            tap.inbound_listeners += (self.pending.append,)
            tap.outbound_listeners += (self.pending.append,)

    def tick(self) -> None:
        """Requests a flush of the log files twice a second, since somebody may be tailing them."""
        if self._folder is not None and (now_ns := self._clock.now_ns()) >= self._next_write_ns:
            self._next_write_ns = now_ns + NS_PER_S // 2
            while (self._flush_requested or self._to_close) and self._step():
                pass  # There has been no idle time since the last tick.
            if self.pending or self._written_logs:
                self._flush_requested = True
                self._idle_tasks.add(self._step, STEP_NS)

    def limit_backlog(self) -> None:
        """Call after a slice of work that leaves BATCH_MESSAGES or more in `pending`."""
        if len(self.pending) >= MAX_PENDING:
            self.drain()
            if self._to_close:
                self._to_close.pop().close()
        self._idle_tasks.add(self._step, STEP_NS)

    def drain(self) -> None:
        while self.pending:
            self._process_batch(MAX_PENDING)
            while self._full_logs:
                self._full_logs.popitem()[0].flush()
        self._on_drained()

    def since(self, after: int) -> tuple[int, list[MessageEvent]]:
        """Returns the window's messages with ids above `after`, preceded by the first one's id."""
        self.drain()
        count = max(0, min(self._window_count, self._max_messages, self.next_id - 1 - after))
        newest_first = chain.from_iterable(reversed(batch) for batch, _ in reversed(self._window))
        latest = list(islice(newest_first, count))
        latest.reverse()
        return self.next_id - count, latest

    def close(self) -> None:
        if self._folder is not None:
            self.drain()
        for log in self.logs.values():
            log.close()

    def _step(self) -> bool:
        if not self.pending:
            self._on_drained()
        if self._full_logs:
            self._full_logs.popitem()[0].flush()
        elif len(self.pending) >= (1 if self._flush_requested else BATCH_MESSAGES):
            self._process_batch(BATCH_MESSAGES)
        elif self._to_close:
            self._to_close.pop().close()
        else:
            return False
        return True

    def _on_drained(self) -> None:
        if self._flush_requested:
            # Logs are closed, because a thousand open ones would leave no descriptors for sockets.
            self._flush_requested, self._to_close = False, list(self._written_logs)
            self._written_logs.clear()

    def _process_batch(self, count: int) -> None:
        batch, window = self.pending[:count], self._window
        del self.pending[:count]
        size = self._log_batch(batch)
        window.append((batch, size))
        self.next_id += len(batch)
        self._window_count += len(batch)
        self._window_bytes += size
        while window and (
            self._window_count - len(window[0][0]) >= self._max_messages
            or self._window_bytes > MAX_WINDOW_BYTES
        ):
            oldest, size = window.popleft()
            self._window_count -= len(oldest)
            self._window_bytes -= size

    def _log_batch(self, batch: list[MessageEvent]) -> int:
        """Adds the messages to their sessions' logs, and returns their total size in bytes."""
        by_session: dict[str, tuple[list[int], list[bytes]]] = {}
        last_comp_id: str | None = None
        size = 0
        for message in batch:
            if message.comp_id != last_comp_id:
                last_comp_id = message.comp_id
                times, messages = by_session.setdefault(last_comp_id, ([], []))
            if type(message) is MessageSent and message.fault == "withheld":
                size += len(message.data)
            else:
                times.append(message.wall_ns)
                messages.append(message.data)
        for comp_id, (times, messages) in by_session.items():
            size += sum(map(len, messages))
            if messages and (log := self.logs.get(comp_id)) is not None:
                log.add_many(times, messages)
                self._written_logs[log] = None
                if log.is_full:
                    self._full_logs[log] = None
        return size

    def _record_refusal(self, event: SessionEvent) -> None:
        if isinstance(event, LogonRejected):
            self.refusals.append(event)
            self.refusal_count += 1
