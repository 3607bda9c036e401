"""Merges the write-ahead log into SQLite's `state` table, so that the log stays short.

Once the log holds enough records, a checkpoint starts a new log file, finds the latest value of
each record in the earlier entries, and writes those values to the table. It runs as an idle task,
in small steps. Under a load that leaves no idle time, each commit does some of the steps instead.

A log file is deleted only once all of it is in the table, and recovery replays the log over the
table. So a crash between any two steps loses nothing.

A row costs far more than a record, so each row holds a map of records. Records with neighbouring
integer keys tend to change together, and share a row. Other keys are assigned to rows by a hash.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from zlib import crc32

from msgspec import Raw, msgpack

from bumpex.server.journal.database import JournalDatabase, verify_crc
from bumpex.server.journal.errors import JournalCorrupt, JournalWriteError
from bumpex.server.journal.write_ahead_log import WriteAheadLog

RawRecords = dict[Any, Raw]
RowKey = int | str

KEYS_PER_ROW = 32
HASHED_ROWS = 256
CHECKPOINT_FROM_RECORDS = 16_384
MAX_BACKLOG_RECORDS = 32_768
"""With this many records in the backlog, a checkpoint does not wait for idle time."""
STEP_RECORDS = 96
COMMIT_ROWS = 8

_DELETED = Raw(msgpack.encode(None))
_encode = msgpack.Encoder().encode
_decode_entry = msgpack.Decoder(dict[str, RawRecords]).decode
_decode_row = msgpack.Decoder(RawRecords).decode


class Checkpointer:
    def __init__(self, database: JournalDatabase, log: WriteAheadLog) -> None:
        self._database = database
        self._log = log
        self._entries: list[bytes] = []
        self._backlog = 0
        """How many records in the log no checkpoint has started on."""
        self._steps: Iterator[int] | None = None

    def add(self, entry: bytes, records: int) -> bool:
        """Notes an entry of the log, and returns whether a checkpoint is due."""
        self._entries.append(entry)
        self._backlog += records
        return self._backlog >= CHECKPOINT_FROM_RECORDS

    def limit_backlog(self, records: int) -> None:
        """If the backlog is too long, does enough steps to outpace the `records` just added."""
        quota = 4 * records  # Each record counts three times: read, assigned to a row, written.
        while self._backlog >= MAX_BACKLOG_RECORDS and quota > 0:
            quota -= self._advance()

    def step(self) -> bool:
        """Does one step if a checkpoint is running or due, and returns whether it did."""
        if self._steps is None and self._backlog < CHECKPOINT_FROM_RECORDS:
            return False
        self._advance()
        return True

    def finish(self) -> None:
        while self._steps is not None or self._entries:
            self._advance()

    def _advance(self) -> int:
        """Starts a checkpoint or does its next step. Returns how many records it handled."""
        if self._steps is None:
            self._log.rotate()
            self._steps = self._checkpoint(self._entries, self._log.last_id)
            self._entries, self._backlog = [], 0
            return 0
        records = next(self._steps, -1)
        if records < 0:
            self._steps = None
        return max(0, records)

    def _checkpoint(self, entries: list[bytes], last_id: int) -> Iterator[int]:
        latest: defaultdict[str, RawRecords] = defaultdict(dict)
        records = 0
        entries.reverse()
        while entries:  # Entries are freed one by one, since all at once would take long.
            for component, changes in _decode_entry(entries.pop()).items():
                records += len(changes)
                latest[component].update(changes)
            if records >= STEP_RECORDS:
                yield records
                records = 0
        for component, changes in latest.items():
            rows: defaultdict[RowKey, RawRecords] = defaultdict(dict)
            while changes:
                yield _assign_to_rows(changes, rows)
            for row in sorted(rows, key=str):
                yield self._write_row(component, row, rows.pop(row))
                if not len(rows) % COMMIT_ROWS:
                    self._database.commit()
                    yield 0
        self._database.commit_checkpoint(last_id)
        self._log.drop_earlier_files()

    def _write_row(self, component: str, row: RowKey, changes: RawRecords) -> int:
        key, database = _encode(row), self._database
        row_id = (component, key)
        database.begin()
        found = database.execute("SELECT crc, value FROM state WHERE part = ? AND key = ?", row_id)
        records: RawRecords = {}
        for crc, data in found:
            try:
                records = _decode_row(verify_crc(data, crc, "a record", key))
            except JournalCorrupt as error:
                raise JournalWriteError(f"the journal is damaged: {error}") from None
        for name, value in changes.items():
            if value == _DELETED:
                records.pop(name, None)
            else:
                records[name] = value
        if records:
            data = _encode(records)
            values = (component, key, crc32(data, crc32(key)), data)
            database.execute("REPLACE INTO state VALUES (?, ?, ?, ?)", values)
        elif found:
            database.execute("DELETE FROM state WHERE part = ? AND key = ?", row_id)
        return len(changes)


def _assign_to_rows(changes: RawRecords, rows: defaultdict[RowKey, RawRecords]) -> int:
    count = min(STEP_RECORDS, len(changes))
    for _ in range(count):
        key, value = changes.popitem()
        if type(key) is int:
            rows[key // KEYS_PER_ROW][key] = value
        else:
            rows[f"#{crc32(_encode(key)) % HASHED_ROWS}"][key] = value
    return count
