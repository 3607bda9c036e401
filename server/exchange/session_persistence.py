"""Carries FIX sessions across restarts and trading days. Sent messages are stored separately."""

from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from bumpex.gateway.dictionary.versions import VERSIONS
from bumpex.gateway.session.acceptor import FixAcceptor
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import SessionDaySettings
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.exchange.records import FixSessionRecord


class SessionPersistence:
    def __init__(self, acceptor: FixAcceptor) -> None:
        self._acceptor = acceptor
        self._day_started = False

    def start_day(self) -> None:
        # The process's first day follows no other, so there is nothing to reset.
        if self._day_started:
            for session in self._acceptor.sessions.values():
                session.start_day()
        self._day_started = True

    def changes(self) -> Iterable[RecordChange]:
        dirty = self._acceptor.dirty_sessions
        if not dirty:
            return ()
        changes = list(map(_session_change, dirty))
        dirty.clear()
        return changes

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        for comp_id, session in self._acceptor.sessions.items():
            if comp_id in records:
                record = msgspec.convert(records[comp_id], FixSessionRecord)
                session.next_in, session.next_out = record.next_in, record.next_out
                session.set_version(VERSIONS[record.begin_string], record.appl_ver_id)
                if record.day_settings is not None:
                    session.day_settings = SessionDaySettings.parse(record.day_settings)
        self._acceptor.dirty_sessions.clear()

    def resume(self) -> None:
        self._day_started = True


def _session_change(session: FixSession) -> RecordChange:
    day = None if session.day_settings is session.spec.defaults else session.day_settings.encode()
    return session.comp_id, FixSessionRecord(
        session.next_in, session.next_out, session.begin_string, day, session.appl_ver_id
    )
