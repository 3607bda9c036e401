"""Selects the recorded events to replay, dropping session-level traffic, resends and faults."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bumpex.server.control import feeds, sessions
from bumpex.server.testing.reports.results import is_secret
from bumpex.server.testing.scenarios.live.message_poller import RecordedFixMessage
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedEvent
from bumpex.session_layer import SESSION_TYPES

_FAULT_STEPS = {action.step for action in (*sessions.ACTIONS, *feeds.ACTIONS)}
"""Fault injections are not replayed. Each message that they affected is recorded once."""
_CANCELLED_ON_DISCONNECT = "on disconnect"


def replayable_events(events: Sequence[RecordedEvent]) -> list[RecordedEvent]:
    """Logs omit disconnects, so each is inferred and put after the session's last message."""
    replayed: list[RecordedEvent] = []
    last_index: dict[str, int] = {}
    """The index of each logged-on session's latest message."""
    disconnects: dict[int, str] = {}
    for event in _deduplicate(events):
        if isinstance(event, RecordedFixMessage):
            tags = dict(event.pairs)
            is_logon = tags[35] == "A"
            owner = event.session if is_logon else tags.get(50, "")
            # A drop copy reveals a cancel on disconnect even if the client never reconnects.
            is_disconnect_cancel = owner != event.session and _CANCELLED_ON_DISCONNECT in tags.get(
                58, ""
            )
            if (is_logon or is_disconnect_cancel) and owner in last_index:
                disconnects[last_index.pop(owner)] = owner
            last_index[event.session] = len(replayed)
            if tags[35] == "5":
                del last_index[event.session]
        replayed.append(event)
    for index in sorted(disconnects, reverse=True):
        replayed.insert(
            index + 1,
            RecordedAction(replayed[index].time_ns or 0, "disconnect", {"by": disconnects[index]}),
        )
    return replayed


def _deduplicate(events: Sequence[RecordedEvent]) -> Iterator[RecordedEvent]:
    """Drops passwords, resent duplicates, faults and most session-level messages."""
    seq_nums = defaultdict[tuple[str, bool], set[str]](set)
    logons: dict[str, RecordedFixMessage] = {}
    logging_out: set[str] = set()
    for event in events:
        if isinstance(event, RecordedAction):
            if event.step not in _FAULT_STEPS:
                yield event
            continue
        event = event._replace(pairs=[pair for pair in event.pairs if not is_secret(*pair)])
        tags, seen = dict(reversed(event.pairs)), seq_nums[event.session, event.inbound]
        msg_type, seq_num = tags.get(35, ""), tags.get(34, "")
        if tags.get(43) == "Y" and seq_num in seen:
            continue
        if msg_type == "A" and seq_num == "1":
            seen.clear()
        seen.add(seq_num)
        if msg_type == "A" and event.inbound:
            logons[event.session] = event
        elif msg_type == "A" and event.session in logons:  # Only an answered Logon counts.
            logging_out.discard(event.session)
            yield logons.pop(event.session)
        elif msg_type == "5" and event.session not in logging_out:
            logging_out.add(event.session)
            if event.inbound:
                yield event
        elif msg_type == "3":
            if not event.inbound and tags.get(372, "0") not in SESSION_TYPES:
                yield event
        elif msg_type and msg_type not in SESSION_TYPES:
            yield event
