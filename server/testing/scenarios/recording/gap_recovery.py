"""Puts a report that was lost and then resent back where the exchange first sent it.

A client logs such a report after later ones, which already count its fill.
"""

from collections import deque
from collections.abc import Iterable, Iterator

from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.events import RecordedEvent, RecordedMessage

MAX_MOVE_EVENTS = 1_000


def restore_sent_order(
    events: Iterable[RecordedEvent], remarks: Remarks
) -> Iterator[RecordedEvent]:
    """The resends whose originals are in the log must have been dropped already."""
    held: deque[RecordedEvent] = deque()
    for event in events:
        if isinstance(event, RecordedMessage) and (later := _overtaken_by(event, held)):
            index, first = later
            event.time_ns = first.time_ns
            held.insert(index, event)
            remarks.add("a resent report is moved back to its place in sequence", event.location)
        else:
            held.append(event)
        if len(held) > MAX_MOVE_EVENTS:
            yield held.popleft()
    yield from held


def _overtaken_by(
    message: RecordedMessage, held: deque[RecordedEvent]
) -> tuple[int, RecordedMessage] | None:
    """The first message of this connection that has a higher MsgSeqNum, and its index."""
    if message.inbound or message.tags.get(43) != "Y" or not (number := _seq_num(message)):
        return None
    found = None
    for back, each in enumerate(reversed(held), 1):
        if isinstance(each, RecordedMessage) and each.session == message.session:
            if each.tags[35] in ("A", "5") or (not each.inbound and _seq_num(each) <= number):
                break
            if not each.inbound:
                found = len(held) - back, each
    return found


def _seq_num(message: RecordedMessage) -> int:
    text = message.tags.get(34, "")
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 20 else 0
