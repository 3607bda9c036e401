"""What was said lately on the FIX sessions: a window in memory, and a log for each session."""

from collections import defaultdict, deque
from itertools import chain, islice
from urllib.parse import quote

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.gateway.session.events import Event, LogonRefused, Received, Sent, Tap
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.message_log import MessageLog

BATCH_EVENTS = 64
MAX_WINDOW_BYTES = 32 << 20
MAX_REFUSALS = 200
LOG_FOLDER = "fix-logs"

Passage = Received | Sent


class Transcript:
    """The order path only appends to `fresh`. The rest is done in batches, after the sending."""

    def __init__(self, settings: Settings, tap: Tap, clock: Clock) -> None:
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
        self._next_write_ns = 0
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
            self.catch_up()
            for log in self.logs.values():
                log.close()  # A thousand open logs would leave no descriptors for sockets.

    def catch_up(self) -> None:
        if not self.fresh:
            return
        batch, window = self.fresh.copy(), self._window
        self.fresh.clear()
        size = sum(map(len, [passage.data for passage in batch]))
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
        if self.logs:
            self._log(batch)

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

    def _log(self, batch: list[Passage]) -> None:
        by_session: defaultdict[str, list[Passage]] = defaultdict(list)
        for passage in batch:
            if type(passage) is not Sent or passage.fault != "withheld":
                by_session[passage.comp_id].append(passage)
        for comp_id, own in by_session.items():
            if log := self.logs.get(comp_id):
                log.add_many([each.wall_ns for each in own], [each.data for each in own])

    def _note_refusal(self, event: Event) -> None:
        if isinstance(event, LogonRefused):
            self.refusals.append(event)
            self.refused += 1
