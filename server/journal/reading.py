"""Reads what a journal holds, and checks it, without changing a byte."""

import sqlite3
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from bumpex.server.exchange.part import Key
from bumpex.server.journal.database import Damaged, checked, reading

WHOLE_CHECK_BYTES = 32 * 1024 * 1024
"""In a larger file, old sent messages are checked only when they are resent."""
_decode = msgspec.msgpack.Decoder().decode


class Entry(NamedTuple):
    id: int
    batch: bytes
    records: int


class Stored(NamedTuple):
    parts: dict[str, dict[Key, Any]]
    log: list[Entry]


def read_journal(path: Path) -> Stored:
    if not path.exists() or not path.stat().st_size:
        return Stored({}, [])
    with reading(path) as database:
        if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return Stored({}, [])
        _check_structure(database, whole=path.stat().st_size <= WHOLE_CHECK_BYTES)
        parts: defaultdict[str, dict[Key, Any]] = defaultdict(dict)
        for part, key, crc, value in database.execute("SELECT * FROM state"):
            parts[part] |= _decode(checked(value, crc, "a record", key))
        log = [
            Entry(number, batch, _lay_over(parts, checked(batch, crc, f"log entry {number}")))
            for number, crc, batch in database.execute("SELECT * FROM log ORDER BY id")
        ]
    if log and log[-1].id - log[0].id + 1 != len(log):
        raise Damaged("entries are missing from the middle of its log")
    return Stored(dict(parts), log)


def _lay_over(parts: defaultdict[str, dict[Key, Any]], batch: bytes) -> int:
    """Returns how many records the entry holds."""
    count = 0
    for part, changes in _decode(batch).items():
        count += len(changes)
        records = parts[part]
        for key, value in changes.items():
            if value is None:
                records.pop(key, None)
            else:
                records[key] = value
    return count


def _check_structure(database: sqlite3.Connection, whole: bool) -> None:
    checks = ["integrity_check"] if whole else ["quick_check(log)", "quick_check(state)"]
    for check in checks:
        (verdict,) = database.execute(f"PRAGMA {check}").fetchone()
        if verdict != "ok":
            raise Damaged(" ".join(verdict.split("\n")[:2]))
    for session, _, crc, messages in database.execute("SELECT * FROM sent") if whole else ():
        checked(messages, crc, f"a block of the messages sent to {session}")
