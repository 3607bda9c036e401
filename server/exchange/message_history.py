"""Recent FIX messages: a window of them in memory, and a log file for each session."""

from collections import deque
from typing import Final
from urllib.parse import quote

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.gateway.session.events import (
    LogonRejected,
    MessageSent,
    SessionEvent,
    SessionTap,
)
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.exchange.message_log import MessageLog
from bumpex.server.exchange.message_window import MessageEvent, MessageWindow, WindowSnapshot

BATCH_MESSAGES: Final = 24
"""Enough to share the fixed costs, and few enough to take only some 20 µs."""
MAX_BATCH_MESSAGES: Final = 256
CLOSE_NS: Final = 50_000
MAX_REFUSALS: Final = 200
LOG_FOLDER: Final = "fix-logs"


class FixMessageHistory:
    """A message is only appended to `pending`. The rest is done once replies are in the delay."""

    def __init__(
        self, settings: Settings, tap: SessionTap, clock: RealTimeClock, idle_tasks: IdleTasks
    ) -> None:
        fix = settings.fix
        self.pending: list[MessageEvent] = []
        self.refusals: deque[LogonRejected] = deque(maxlen=MAX_REFUSALS)
        self.refusal_count = 0
        self.first_id = clock.wall_ns() // NS_PER_US
        """Ids start from the time, so that a reader's cursor holds across a reset or a restart."""
        self.logs: dict[str, MessageLog] = {}
        self._window = MessageWindow(self.first_id, fix.recent_messages)
        self._clock = clock
        self._folder = settings.data_dir / LOG_FOLDER if settings.data_dir else None
        self._idle_tasks = idle_tasks
        self._next_write_ns = 0
        self._written_logs: dict[MessageLog, None] = {}
        """The logs that have had lines since they were last closed."""
        self._to_close: list[MessageLog] = []
        self._flush_requested = False
        for each in settings.sessions if fix.max_log_bytes else ():
            name = quote(f"{settings.comp_id}-{each.comp_id}", safe="")
            self.logs[each.comp_id] = MessageLog(self._folder, name, fix.max_log_bytes)
        tap.subscribe(self._record_refusal, messages=False)
        if fix.recent_messages or self.logs:
            tap.inbound_listeners += (self.pending.append,)
            tap.outbound_listeners += (self.pending.append,)

    def tick(self) -> None:
        """Requests a flush of the log files twice a second, since somebody may be tailing them."""
        if self._folder is not None and (now_ns := self._clock.now_ns()) >= self._next_write_ns:
            self._next_write_ns = now_ns + NS_PER_S // 2
            while self._flush_step():
                pass  # There has been no idle time since the last tick.
            if self.pending or self._written_logs:
                self._flush_requested = True
                self._idle_tasks.add(self._flush_step, CLOSE_NS)

    def limit_backlog(self) -> None:
        """Call after a slice of work that leaves BATCH_MESSAGES or more in `pending`."""
        self.drain()
        self._flush_step()

    def drain(self) -> None:
        pending = self.pending
        for start in range(0, len(pending), MAX_BATCH_MESSAGES):
            batch = pending[start : start + MAX_BATCH_MESSAGES]
            self._window.add(batch)
            self._log_batch(batch)
        pending.clear()

    def since(self, after: int) -> WindowSnapshot:
        """Returns the window's messages with ids above `after`."""
        self.drain()
        return self._window.since(after)

    def close(self) -> None:
        if self._folder is not None:
            self.drain()
        for log in self.logs.values():
            log.close()

    def _flush_step(self) -> bool:
        """Logs are closed, because a thousand open ones would leave no descriptors for sockets."""
        if self._flush_requested:
            self.drain()
            self._flush_requested, self._to_close = False, list(self._written_logs)
            self._written_logs.clear()
        elif self._to_close:
            self._to_close.pop().close()
        return bool(self._to_close)

    def _log_batch(self, batch: list[MessageEvent]) -> None:
        by_session: dict[str, tuple[list[int], list[bytes]]] = {}
        last_comp_id: str | None = None
        for message in batch:
            if message.comp_id != last_comp_id:
                last_comp_id = message.comp_id
                times, messages = by_session.setdefault(last_comp_id, ([], []))
            if type(message) is not MessageSent or message.fault != "withheld":
                times.append(message.wall_ns)
                messages.append(message.data)
        for comp_id, (times, messages) in by_session.items():
            if messages and (log := self.logs.get(comp_id)) is not None:
                log.add_many(times, messages)
                self._written_logs[log] = None

    def _record_refusal(self, event: SessionEvent) -> None:
        if isinstance(event, LogonRejected):
            self.refusals.append(event)
            self.refusal_count += 1
