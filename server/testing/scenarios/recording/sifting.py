"""Picks out of a session what a replay repeats, without the traffic that only kept it going."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bumpex.server.control import feeds, sessions
from bumpex.server.testing.reports.results import is_secret
from bumpex.server.testing.scenarios.live.window import Logged
from bumpex.server.testing.scenarios.recording.events import Acted, Event
from bumpex.session import SESSION_TYPES

_FAULTS = {action.step for action in (*sessions.ACTIONS, *feeds.ACTIONS)}
"""The messages that they disturbed are recorded once each, as they came in the end."""
_CANCELLED_ON_DISCONNECT = "on disconnect"


def sifted(events: Sequence[Event]) -> list[Event]:
    """A log has no mark for a lost line, so one is put after the last message that it carried."""
    kept: list[Event] = []
    last: dict[str, int] = {}
    """Where each session that is logged on last appeared."""
    losses: dict[int, str] = {}
    for event in _once_each(events):
        if isinstance(event, Logged):
            tags = dict(event.pairs)
            is_back = tags[35] == "A"
            owner = event.session if is_back else tags.get(50, "")
            # A drop copy tells of a cancel on disconnect even if its client never comes back.
            is_gone = owner != event.session and _CANCELLED_ON_DISCONNECT in tags.get(58, "")
            if (is_back or is_gone) and owner in last:
                losses[last.pop(owner)] = owner
            last[event.session] = len(kept)
            if tags[35] == "5":
                del last[event.session]
        kept.append(event)
    for index in sorted(losses, reverse=True):
        kept.insert(index + 1, Acted(kept[index].time_ns or 0, "disconnect", {"by": losses[index]}))
    return kept


def _once_each(events: Sequence[Event]) -> Iterator[Event]:
    """No password gets past this, and no message that is a repeat of another."""
    numbers = defaultdict[tuple[str, bool], set[str]](set)
    logons: dict[str, Logged] = {}
    leaving: set[str] = set()
    for event in events:
        if isinstance(event, Acted):
            if event.step not in _FAULTS:
                yield event
            continue
        event = event._replace(pairs=[pair for pair in event.pairs if not is_secret(*pair)])
        tags, seen = dict(reversed(event.pairs)), numbers[event.session, event.inbound]
        msg_type, number = tags.get(35, ""), tags.get(34, "")
        if tags.get(43) == "Y" and number in seen:
            continue
        if msg_type == "A" and number == "1":
            seen.clear()
        seen.add(number)
        if msg_type == "A" and event.inbound:
            logons[event.session] = event
        elif msg_type == "A" and event.session in logons:  # Only an answered Logon counts.
            leaving.discard(event.session)
            yield logons.pop(event.session)
        elif msg_type == "5" and event.session not in leaving:
            leaving.add(event.session)
            if event.inbound:
                yield event
        elif msg_type == "3":
            if not event.inbound and tags.get(372, "0") not in SESSION_TYPES:
                yield event
        elif msg_type and msg_type not in SESSION_TYPES:
            yield event
