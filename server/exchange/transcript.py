"""What was said lately on the FIX sessions: a window in memory, and a log for each session."""

from collections import deque
from itertools import chain, islice
from typing import Final
from urllib.parse import quote

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.gateway.session.events import Event, LogonRefused, Received, Sent, Tap
from bumpex.server.core.clocks import Clock
from bumpex.server.core.spare_time import SpareTime
from bumpex.server.exchange.message_log import MessageLog

BATCH_EVENTS: Final = 32
STEP_NS: Final = 100_000
MAX_FRESH: Final = 256
"""Messages that may wait for spare time."""
MAX_WINDOW_BYTES: Final = 32 << 20
MAX_REFUSALS: Final = 200
LOG_FOLDER: Final = "fix-logs"

Passage = Received | Sent


class Transcript:
    """The order path only appends to `fresh`. The rest is done in batches, in spare time."""

    def __init__(self, settings: Settings, tap: Tap, clock: Clock, idle_tasks: SpareTime) -> None:
        fix = settings.fix
        self.fresh: list[Passage] = []
        self.refusals: deque[LogonRefused] = deque(maxlen=MAX_REFUSALS)
        self.refused = 0
        self.first_id = self.next_id = clock.wall_ns() // NS_PER_US
        """Ids start from the time, so that a reader's cursor holds across a reset or a restart."""
        self.logs: dict[str, MessageLog] = {}
        self._window: deque[tuple[list[Passage], int]] = deque()
        """Whole batches, each with its size in bytes. The oldest may reach back too far."""
        self._window_count = self._window_bytes = 0
        self._most = fix.recent_messages
        self._clock = clock
        self._folder = settings.data_dir / LOG_FOLDER if settings.data_dir else None
        self._idle_tasks = idle_tasks
        self._next_write_ns = 0
        self._full: dict[MessageLog, None] = {}
        self._used: dict[MessageLog, None] = {}
        """The logs that have had lines since they were last closed."""
        self._to_close: list[MessageLog] = []
        self._is_behind = False
        """The files are to be brought up to date, once `fresh` is empty."""
        for each in settings.sessions if fix.max_log_bytes else ():
            name = quote(f"{settings.comp_id}-{each.comp_id}", safe="")
            self.logs[each.comp_id] = MessageLog(self._folder, name, fix.max_log_bytes)
        tap.listen(self._note_refusal, messages=False)
        if self._most or self.logs:
            tap.of_received += (self.fresh.append,)
            tap.of_sent += (self.fresh.append,)

    def tick(self) -> None:
        """Somebody may be following the files, so they are never more than a moment behind."""
        if self._folder is not None and (now_ns := self._clock.now_ns()) >= self._next_write_ns:
            self._next_write_ns = now_ns + NS_PER_S // 2
            while (self._is_behind or self._to_close) and self._step():
                pass  # There has been no spare time since the last tick.
            if self.fresh or self._used:
                self._is_behind = True
                self._idle_tasks.want(self._step, STEP_NS)

    def keep_up(self) -> None:
        """Call after a slice of work that leaves BATCH_EVENTS or more in `fresh`."""
        if len(self.fresh) >= MAX_FRESH:
            self.catch_up()
            if self._to_close:
                self._to_close.pop().close()
        self._idle_tasks.want(self._step, STEP_NS)

    def catch_up(self) -> None:
        while self.fresh:
            self._take(MAX_FRESH)
            while self._full:
                self._full.popitem()[0].write_out()
        self._caught_up()

    def since(self, after: int) -> tuple[int, list[Passage]]:
        """The messages still kept whose ids are above `after`, and the id of the first."""
        self.catch_up()
        count = max(0, min(self._window_count, self._most, self.next_id - 1 - after))
        newest_first = chain.from_iterable(reversed(batch) for batch, _ in reversed(self._window))
        latest = list(islice(newest_first, count))
        latest.reverse()
        return self.next_id - count, latest

    def close(self) -> None:
        if self._folder is not None:
            self.catch_up()
        for log in self.logs.values():
            log.close()

    def _step(self) -> bool:
        if not self.fresh:
            self._caught_up()
        if self._full:
            self._full.popitem()[0].write_out()
        elif len(self.fresh) >= (1 if self._is_behind else BATCH_EVENTS):
            self._take(BATCH_EVENTS)
        elif self._to_close:
            self._to_close.pop().close()
        else:
            return False
        return True

    def _caught_up(self) -> None:
        if self._is_behind:
            # A thousand open logs would leave no descriptors for sockets.
            self._is_behind, self._to_close = False, list(self._used)
            self._used.clear()

    def _take(self, count: int) -> None:
        batch, window = self.fresh[:count], self._window
        del self.fresh[:count]
        size = self._log(batch)
        window.append((batch, size))
        self.next_id += len(batch)
        self._window_count += len(batch)
        self._window_bytes += size
        while window and (
            self._window_count - len(window[0][0]) >= self._most
            or self._window_bytes > MAX_WINDOW_BYTES
        ):
            oldest, size = window.popleft()
            self._window_count -= len(oldest)
            self._window_bytes -= size

    def _log(self, batch: list[Passage]) -> int:
        """Returns its size in bytes."""
        by_session: dict[str, tuple[list[int], list[bytes]]] = {}
        latest: str | None = None
        size = 0
        for passage in batch:
            if passage.comp_id != latest:
                latest = passage.comp_id
                times, messages = by_session.setdefault(latest, ([], []))
            if type(passage) is Sent and passage.fault == "withheld":
                size += len(passage.data)
            else:
                times.append(passage.wall_ns)
                messages.append(passage.data)
        for comp_id, (times, messages) in by_session.items():
            size += sum(map(len, messages))
            if messages and (log := self.logs.get(comp_id)) is not None:
                log.add_many(times, messages)
                self._used[log] = None
                if log.is_full:
                    self._full[log] = None
        return size

    def _note_refusal(self, event: Event) -> None:
        if isinstance(event, LogonRefused):
            self.refusals.append(event)
            self.refused += 1
