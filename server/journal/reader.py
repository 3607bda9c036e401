"""Reads and verifies a journal's checkpoint and log, without changing any file."""

import sqlite3
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from bumpex.server.core.persistent import RecordKey
from bumpex.server.journal.database import open_read_only, verify_crc
from bumpex.server.journal.errors import JournalCorrupt
from bumpex.server.journal.write_ahead_log import LogContents, read_log

MAX_FULL_CHECK_BYTES = 32 * 1024 * 1024
"""In a larger file, old sent messages are checked only when they are resent."""
_decode = msgspec.msgpack.Decoder().decode


class JournalContents(NamedTuple):
    components: dict[str, dict[RecordKey, Any]]
    checkpoint_id: int
    log: LogContents
    record_counts: list[int]
    """How many records each entry of the log holds."""


def read_journal(path: Path) -> JournalContents:
    components: defaultdict[str, dict[RecordKey, Any]] = defaultdict(dict)
    checkpoint_id = 0
    if path.exists() and path.stat().st_size:
        with open_read_only(path) as database:
            if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                _check_structure(database, full_check=path.stat().st_size <= MAX_FULL_CHECK_BYTES)
                for component, key, crc, value in database.execute("SELECT * FROM state"):
                    components[component] |= _decode(verify_crc(value, crc, "a record", key))
                for crc, last_id in database.execute("SELECT crc, last_id FROM folded"):
                    checkpoint_id = int(verify_crc(last_id, crc, "its place in the log"))
    log = read_log(path.parent, checkpoint_id)
    record_counts = [_apply_entry(components, entry) for entry in log.entries]
    return JournalContents(dict(components), checkpoint_id, log, record_counts)


def _apply_entry(components: defaultdict[str, dict[RecordKey, Any]], entry: bytes) -> int:
    """Returns how many records the entry holds."""
    count = 0
    for component, changes in _decode(entry).items():
        count += len(changes)
        records = components[component]
        for key, value in changes.items():
            if value is None:
                records.pop(key, None)
            else:
                records[key] = value
    return count


def _check_structure(database: sqlite3.Connection, full_check: bool) -> None:
    checks = ["integrity_check"] if full_check else ["quick_check(state)"]
    for check in checks:
        (verdict,) = database.execute(f"PRAGMA {check}").fetchone()
        if verdict != "ok":
            raise JournalCorrupt(" ".join(verdict.split("\n")[:2]))
    for session, _, crc, messages in database.execute("SELECT * FROM sent") if full_check else ():
        verify_crc(messages, crc, f"a block of the messages sent to {session}")
