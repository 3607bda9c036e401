"""What was said lately on the FIX sessions: a window in memory, and a log for each session."""

from collections import deque
from itertools import islice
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
        self.fresh: list[Event] = []
        self.refusals: deque[LogonRefused] = deque(maxlen=MAX_REFUSALS)
        self.refused = 0
        self.first_id = self.next_id = clock.wall_ns() // NS_PER_US
        """Ids start from the time, so that a reader's cursor holds across a reset or a restart."""
        self.logs: dict[str, MessageLog] = {}
        self._window: deque[Passage] = deque()
        self._window_bytes = 0
        self._most = fix.recent_messages
        self._clock = clock
        self._folder = settings.data_dir / LOG_FOLDER if settings.data_dir else None
        self._next_write_ns = 0
        for each in settings.sessions if fix.max_log_bytes else ():
            name = quote(f"{settings.comp_id}-{each.comp_id}", safe="")
            self.logs[each.comp_id] = MessageLog(self._folder, name, fix.max_log_bytes)
        tap.listen(self.fresh.append, messages=bool(self._most or self.logs))

    def tick(self) -> None:
        """Somebody may be following the files, so they are never more than a moment behind."""
        if self._folder is not None and (now_ns := self._clock.now_ns()) >= self._next_write_ns:
            self._next_write_ns = now_ns + NS_PER_S // 2
            self.catch_up()
            for log in self.logs.values():
                log.close()  # A thousand open logs would leave no descriptors for sockets.

    def catch_up(self) -> None:
        window, logs = self._window, self.logs
        for event in self.fresh:
            if isinstance(event, Passage):
                window.append(event)
                self.next_id += 1
                self._window_bytes += len(event.data)
                if (log := logs.get(event.comp_id)) and event[-1] != "withheld":
                    log.add(event.wall_ns, event.data)
            elif isinstance(event, LogonRefused):
                self.refusals.append(event)
                self.refused += 1
        self.fresh.clear()
        while len(window) > self._most or self._window_bytes > MAX_WINDOW_BYTES:
            self._window_bytes -= len(window.popleft().data)

    def since(self, after: int) -> tuple[int, list[Passage]]:
        """The messages still kept whose ids are above `after`, and the id of the first."""
        self.catch_up()
        count = max(0, min(len(self._window), self.next_id - 1 - after))
        latest = list(islice(reversed(self._window), count))
        latest.reverse()
        return self.next_id - count, latest

    def close(self) -> None:
        if self._folder is not None:
            self.catch_up()
        for log in self.logs.values():
            log.close()
