"""Reduces the session layer to logons, logouts and disconnects, and drops resends and faults."""

import re
from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator

from bumpex.server.control import feeds, sessions
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedEvent,
    RecordedMessage,
    SessionRecording,
    YamlMapping,
)
from bumpex.session_layer import SESSION_TYPES

_FAULT_STEPS = {action.step for action in (*sessions.ACTIONS, *feeds.ACTIONS)} - {
    "configure_session"
}
"""Fault injections are not replayed. Each message that they affected is recorded once."""
_CANCELLED_ON_DISCONNECT = "on disconnect"
_LOGOUT_TEXT = re.compile(r"[ -~]{1,100}")
_PAGE_BITS = 1_024
_RECENT_REPORTS = 20_000


def drop_resends(events: Iterable[RecordedEvent], remarks: Remarks) -> Iterator[RecordedEvent]:
    """A resend stays if its original is not there. Heartbeats and gap recovery go."""
    numbers = defaultdict[tuple[str, bool], _SeenSequenceNumbers](_SeenSequenceNumbers)
    reports = _RecentReports()
    for event in events:
        if isinstance(event, RecordedAction):
            if event.step not in _FAULT_STEPS:
                yield event
            elif event.step != "log_out":  # The Logout that it caused is re-created.
                remarks.add("left out, because a fault is not replayed", event.step)
            continue
        tags, seen = event.tags, numbers[event.session, event.inbound]
        if tags[35] == "A" and tags.get(34) == "1":
            seen.clear()
        if not (seen.add(tags.get(34, ""), tags.get(43) == "Y") and reports.add(event)):
            remarks.add("left out, because it is a resend of an earlier message", event.location)
        elif tags[35] in ("0", "1", "2", "4"):
            remarks.add("heartbeats, test requests, resend requests and sequence resets left out")
        else:
            yield event


class _RecentReports:
    """The latest ExecIDs, by which a report that is repeated under a new MsgSeqNum is known."""

    def __init__(self) -> None:
        self._seen = OrderedDict[tuple[str | None, ...], None]()

    def add(self, message: RecordedMessage) -> bool:
        """Returns False for a report that is flagged as a possible repeat, and is one."""
        tags = message.tags
        if message.inbound or tags[35] != "8" or tags.get(17, "0") == "0":
            return True
        key = (message.session, tags[17], tags.get(11))
        if key in self._seen:
            return "Y" not in (tags.get(43), tags.get(97))
        self._seen[key] = None
        if len(self._seen) > _RECENT_REPORTS:
            self._seen.popitem(last=False)
        return True


class _SeenSequenceNumbers:
    """One direction's MsgSeqNums since their last reset, as a bit for each."""

    def __init__(self) -> None:
        self._pages: dict[int, int] = {}

    def clear(self) -> None:
        self._pages.clear()

    def add(self, seq_num: str, is_poss_dup: bool) -> bool:
        """Returns False for a resend of a number that has been seen."""
        if not (seq_num.isascii() and seq_num.isdecimal() and len(seq_num) < 20):
            return True
        page, bit = divmod(int(seq_num), _PAGE_BITS)
        if self._pages.get(page, 0) >> bit & 1:
            if is_poss_dup:
                return False
            self.clear()  # The numbers were reset, though the log does not show how.
        self._pages[page] = self._pages.get(page, 0) | 1 << bit
        return True


class LogonTracker:
    """Turns Logons and Logouts into steps, from whichever directions the source has."""

    def __init__(self, recording: SessionRecording) -> None:
        self._recording, self._remarks = recording, recording.remarks
        self._is_logged_on: dict[str, bool] = {}
        """A session that has not appeared yet is absent: the log may start after its Logon."""
        self._unanswered: dict[str, RecordedMessage] = {}
        self._sent_ahead: set[str] = set()
        """The sessions that sent a request without waiting for the answer to their Logon."""

    def steps(self, events: Iterable[RecordedEvent]) -> Iterator[RecordedEvent]:
        for event in events:
            if isinstance(event, RecordedAction):
                yield event
            elif event.tags[35] == "A":
                yield from self._on_logon(event)
            elif event.tags[35] == "5":
                yield from self._on_logout(event)
            elif event.tags[35] == "3" and (event.inbound or event.tags.get(372) in SESSION_TYPES):
                what = "left out, because it is a Reject by the client, or of a session message"
                self._remarks.add(what, event.location)
            else:
                yield from self._on_application_message(event)
        for session in list(self._unanswered):
            self._drop_unanswered(session)

    def _on_logon(self, logon: RecordedMessage) -> Iterator[RecordedAction]:
        session = logon.session
        if logon.inbound and session not in self._recording.client_only:
            self._drop_unanswered(session)
            self._unanswered[session] = logon
            self._sent_ahead.discard(session)
        elif session in self._sent_ahead:
            self._sent_ahead.remove(session)
        else:
            yield from self._log_on(self._unanswered.pop(session, logon))

    def _log_on(self, message: RecordedMessage) -> Iterator[RecordedAction]:
        session, tags = message.session, message.tags
        if self._is_logged_on.get(session):
            yield self._disconnect(session, message)
        self._is_logged_on[session] = True
        values: YamlMapping = {"by": session}
        if tags[35] == "A" and 96 in tags:
            values["tags"] = {95: str(len(tags[96])), 96: tags[96]}
        yield RecordedAction(message.time_ns, "logon", values)

    def _disconnect(self, session: str, evidence: RecordedMessage) -> RecordedAction:
        what = "a disconnect is assumed before it, because there was no Logout"
        self._remarks.add(what, evidence.location)
        self._is_logged_on[session] = False
        return RecordedAction(evidence.time_ns, "disconnect", {"by": session})

    def _drop_unanswered(self, session: str) -> None:
        if logon := self._unanswered.pop(session, None):
            self._remarks.add("left out, because this Logon was not accepted", logon.location)

    def _on_logout(self, logout: RecordedMessage) -> Iterator[RecordedAction]:
        session, time_ns = logout.session, logout.time_ns
        if session in self._unanswered:
            self._drop_unanswered(session)
            return
        if not self._is_logged_on.get(session):
            return  # It answers the other side's Logout, or ends a session from before the log.
        self._is_logged_on[session] = False
        if logout.inbound:
            yield RecordedAction(time_ns, "logout", {"by": session})
        else:
            self._remarks.add("the exchange's own Logout is re-created", logout.location)
            text = logout.tags.get(58, "")
            values: YamlMapping = {"session": session, "optional": True}
            yield RecordedAction(
                time_ns,
                "log_out",
                values | ({"text": text} if _LOGOUT_TEXT.fullmatch(text) else {}),
            )
        yield RecordedAction(time_ns, "expect", {"to": session, "status": "logged_out"})

    def _on_application_message(self, message: RecordedMessage) -> Iterator[RecordedEvent]:
        session, tags = message.session, message.tags
        # The exchange's own log has the reports that it stored while the client was away.
        shows_logon = message.inbound or session in self._recording.exchange_only
        if shows_logon and session in self._unanswered:
            self._sent_ahead.add(session)
            yield from self._log_on(self._unanswered.pop(session))
        elif not self._is_logged_on.setdefault(session, True) and shows_logon:
            self._remarks.add("a Logon is assumed before it", message.location)
            yield from self._log_on(message)
        # A drop copy reveals a cancel on disconnect even if the client never reconnects.
        owner = tags.get(50, session)
        if (
            owner != session
            and self._is_logged_on.get(owner)
            and _CANCELLED_ON_DISCONNECT in tags.get(58, "")
        ):
            yield self._disconnect(owner, message)
        yield message
