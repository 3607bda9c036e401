"""Reads and verifies a journal's checkpoint and log, without changing any file."""

import sqlite3
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from bumpex.server.core.persistent import RecordKey
from bumpex.server.journal.checkpoint import MESSAGES_PART
from bumpex.server.journal.database import open_read_only, read_checkpoint_id, verify_crc
from bumpex.server.journal.errors import JournalCorrupt
from bumpex.server.journal.message_store import LoggedMessages
from bumpex.server.journal.write_ahead_log import LogContents, read_log

MAX_FULL_CHECK_BYTES = 32 * 1024 * 1024
"""In a larger file, old sent messages are checked only when they are resent."""
_decode = msgspec.msgpack.Decoder().decode


class JournalContents(NamedTuple):
    components: dict[str, dict[RecordKey, Any]]
    checkpoint_id: int
    log: LogContents
    messages: list[LoggedMessages]


def read_journal(path: Path) -> JournalContents:
    components: defaultdict[str, dict[RecordKey, Any]] = defaultdict(dict)
    checkpoint_id = 0
    if path.exists() and path.stat().st_size:
        with open_read_only(path) as database:
            if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                _check_structure(database, full_check=path.stat().st_size <= MAX_FULL_CHECK_BYTES)
                for component, key, crc, value in database.execute("SELECT * FROM state"):
                    components[component] |= _decode(verify_crc(value, crc, "a record", key))
                checkpoint_id = read_checkpoint_id(database.execute)
    log = read_log(path.parent, checkpoint_id)
    messages: list[LoggedMessages] = []
    for entry in log.entries:
        parts = _decode(entry)
        for session, (from_seq, added) in parts.pop(MESSAGES_PART, {}).items():
            messages.append((session, from_seq, added))
        for component, changes in parts.items():
            _apply_changes(components[component], changes)
    return JournalContents(dict(components), checkpoint_id, log, messages)


def _apply_changes(records: dict[RecordKey, Any], changes: dict[RecordKey, Any]) -> None:
    for key, value in changes.items():
        if value is None:
            records.pop(key, None)
        else:
            records[key] = value


def _check_structure(database: sqlite3.Connection, full_check: bool) -> None:
    checks = ["integrity_check"] if full_check else ["quick_check(state)"]
    for check in checks:
        (verdict,) = database.execute(f"PRAGMA {check}").fetchone()
        if verdict != "ok":
            raise JournalCorrupt(" ".join(verdict.split("\n")[:2]))
    for session, _, crc, messages in database.execute("SELECT * FROM sent") if full_check else ():
        verify_crc(messages, crc, f"a block of the messages sent to {session}")
