"""Holds back the latest events, so that a later one can have a step put before them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from bumpex.server.testing.scenarios.recording.events import RecordedEvent, RecordedMessage

WINDOW_EVENTS = 5_000


@dataclass(slots=True)
class WindowSlot:
    index: int
    event: RecordedEvent
    before: list[RecordedEvent] = field(default_factory=list)
    is_left_out: bool = False

    def insert(self, event: RecordedEvent, before_request: bool = False) -> None:
        """It goes after those inserted earlier or, with `before_request`, before a rebuilt one."""
        event.time_ns = self.event.time_ns
        position = len(self.before)
        if before_request:
            requests = (n for n, e in enumerate(self.before) if isinstance(e, RecordedMessage))
            position = max(requests, default=position)
        self.before.insert(position, event)


class EventWindow:
    def __init__(self) -> None:
        self._slots = deque[WindowSlot]()
        self._count = 0

    def append(self, event: RecordedEvent) -> WindowSlot:
        self._slots.append(slot := WindowSlot(self._count, event))
        self._count += 1
        return slot

    def find(self, index: int | None) -> WindowSlot | None:
        """Returns None for an event that has been released."""
        if index is None or self._count - index > len(self._slots):
            return None
        return self._slots[index - self._count]

    def release(self, everything: bool = False) -> Iterator[RecordedEvent]:
        while len(self._slots) > (0 if everything else WINDOW_EVENTS):
            slot = self._slots.popleft()
            yield from slot.before
            if not slot.is_left_out:
                yield slot.event
