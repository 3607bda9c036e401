"""Reads what a journal holds, and checks it, without changing a byte."""

import sqlite3
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from bumpex.server.core.part import Key
from bumpex.server.journal.database import checked, reading
from bumpex.server.journal.errors import Damaged
from bumpex.server.journal.log import Found, read_log

WHOLE_CHECK_BYTES = 32 * 1024 * 1024
"""In a larger file, old sent messages are checked only when they are resent."""
_decode = msgspec.msgpack.Decoder().decode


class Stored(NamedTuple):
    parts: dict[str, dict[Key, Any]]
    folded_id: int
    log: Found
    sizes: list[int]
    """How many records each entry of the log holds."""


def read_journal(path: Path) -> Stored:
    parts: defaultdict[str, dict[Key, Any]] = defaultdict(dict)
    folded_id = 0
    if path.exists() and path.stat().st_size:
        with reading(path) as database:
            if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                _check_structure(database, whole=path.stat().st_size <= WHOLE_CHECK_BYTES)
                for part, key, crc, value in database.execute("SELECT * FROM state"):
                    parts[part] |= _decode(checked(value, crc, "a record", key))
                for crc, last_id in database.execute("SELECT crc, last_id FROM folded"):
                    folded_id = int(checked(last_id, crc, "its place in the log"))
    log = read_log(path.parent, folded_id)
    sizes = [_lay_over(parts, entry) for entry in log.entries]
    return Stored(dict(parts), folded_id, log, sizes)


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
    checks = ["integrity_check"] if whole else ["quick_check(state)"]
    for check in checks:
        (verdict,) = database.execute(f"PRAGMA {check}").fetchone()
        if verdict != "ok":
            raise Damaged(" ".join(verdict.split("\n")[:2]))
    for session, _, crc, messages in database.execute("SELECT * FROM sent") if whole else ():
        checked(messages, crc, f"a block of the messages sent to {session}")
