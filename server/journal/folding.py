"""Folds the log into the state table, which is the snapshot, a small step at a time.

A log entry goes only once all of it is in the table, and recovery lays the log over the table. So
a crash between any two steps loses nothing.

A row of the table is a map of records. Numbered records that are neighbours share a row, because
they tend to change together, and a row costs far more than a record.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from zlib import crc32

from msgspec import Raw, msgpack

from bumpex.server.journal.database import Damaged, Database, checked
from bumpex.server.journal.errors import CannotStore

Records = dict[Any, Raw]

NEIGHBOURS = 32
FOLD_FROM_RECORDS = 4096
URGENT_FROM_RECORDS = 32_768
"""With a log this long, folding no longer waits for a quiet moment."""
STEP_RECORDS = 256
STEP_ROWS = 6

_DELETED = Raw(msgpack.encode(None))
_encode = msgpack.Encoder().encode
_decode_entry = msgpack.Decoder(dict[str, Records]).decode
_decode_row = msgpack.Decoder(Records).decode


class Snapshot:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._entries: list[bytes] = []
        self._last_id = 0
        self._backlog = 0
        """The records in the log that no fold has taken up yet."""
        self._steps: Iterator[int] | None = None
        self.has_work = False

    def add(self, log_id: int, entry: bytes, records: int) -> None:
        self._entries.append(entry)
        self._last_id = log_id
        self._backlog += records
        if self._backlog >= FOLD_FROM_RECORDS:
            self.has_work = True

    def keep_up(self, records: int) -> None:
        """Under a load that leaves no quiet moment, it folds faster than that many were added."""
        owed = 3 * records  # Each is read, and then written.
        while self._backlog >= URGENT_FROM_RECORDS and owed > 0:
            owed -= self.step()

    def step(self) -> int:
        """Returns how many records it dealt with."""
        if self._steps is None:
            self._steps = self._fold(self._entries, self._last_id)
            self._entries, self._backlog = [], 0
        if not (records := next(self._steps, 0)):
            self._steps, self.has_work = None, self._backlog >= FOLD_FROM_RECORDS
        return records

    def finish(self) -> None:
        while self._steps is not None or self._entries:
            self.step()

    def _fold(self, entries: list[bytes], last_id: int) -> Iterator[int]:
        rows: defaultdict[tuple[str, Any], Records] = defaultdict(dict)
        records = 0
        for entry in entries:
            for part, changes in _decode_entry(entry).items():
                records += len(changes)
                for key, value in changes.items():
                    rows[part, key // NEIGHBOURS if type(key) is int else key][key] = value
            if records >= STEP_RECORDS:
                yield records
                records = 0
        database = self._database
        while rows:
            database.begin()
            records = 0
            for _ in range(min(STEP_ROWS, len(rows))):
                (part, row), changes = rows.popitem()
                records += len(changes)
                self._write_row(part, row, changes)
            database.commit()
            yield records
        # The last entry stays, to say how far the file goes.
        stride = max(1, len(entries) // 16)
        for end_id in (*range(last_id - len(entries) + stride, last_id, stride), last_id):
            database.run("DELETE FROM log WHERE id < ?", (end_id,))
            yield STEP_RECORDS

    def _write_row(self, part: str, row: object, changes: Records) -> None:
        key, run = _encode(row), self._database.run
        if type(row) is int:
            for crc, data in run(
                "SELECT crc, value FROM state WHERE part = ? AND key = ?", (part, key)
            ):
                try:
                    changes = _decode_row(checked(data, crc, "a record", key)) | changes
                except Damaged as error:
                    raise CannotStore(f"the journal is damaged: {error}") from None
        if kept := {name: value for name, value in changes.items() if value != _DELETED}:
            data = _encode(kept)
            run(
                "REPLACE INTO state VALUES (?, ?, ?, ?)", (part, key, crc32(data, crc32(key)), data)
            )
        else:
            run("DELETE FROM state WHERE part = ? AND key = ?", (part, key))
