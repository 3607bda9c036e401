"""What of a FIX session outlives the process, and the day. Its sent messages are in its store."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from bumpex.gateway.dictionary.versions import VERSIONS
from bumpex.gateway.session.acceptor import Acceptor
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import DaySettings
from bumpex.server.core.part import Change, Key
from bumpex.server.exchange.records import SessionRecord


class SessionRecords:
    def __init__(self, acceptor: Acceptor, daily_reset: bool) -> None:
        self._acceptor = acceptor
        self._daily_reset = daily_reset
        self._has_a_day = False

    def start_day(self) -> None:
        # The first is the day that the process joins, which ends nothing.
        if self._has_a_day:
            for session in self._acceptor.sessions.values():
                session.start_day(self._daily_reset and session.is_pillar)
        self._has_a_day = True

    def changes(self) -> Iterable[Change]:
        touched = self._acceptor.touched
        if not touched:
            return ()
        changes = list(map(_change, touched))
        touched.clear()
        return changes

    def restore(self, records: Mapping[Key, Any]) -> None:
        for comp_id, session in self._acceptor.sessions.items():
            if comp_id in records:
                record = msgspec.convert(records[comp_id], SessionRecord)
                session.next_in, session.next_out = record.next_in, record.next_out
                session.speak(VERSIONS[record.begin_string])
                if record.day_settings is not None:
                    session.day = DaySettings.parse(record.day_settings)
        self._acceptor.touched.clear()

    def resume(self) -> None:
        self._has_a_day = True


def _change(session: Session) -> Change:
    day = None if session.day is session.spec.defaults else session.day.encode()
    begin_string = session.begin_string
    return session.comp_id, SessionRecord(session.next_in, session.next_out, begin_string, day)
