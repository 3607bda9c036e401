"""Folds the log into the state table, which is the snapshot, a small step at a time.

A log entry goes only once all of it is in the table, and recovery lays the log over the table. So
a crash between any two steps loses nothing.
"""

from collections.abc import Iterator
from itertools import islice
from zlib import crc32

import msgspec

from bumpex.server.journal.database import Database

Changes = dict[tuple[str, bytes], bytes]
"""Encoded values by part and encoded key."""

DELETED = msgspec.msgpack.encode(None)
FOLD_FROM_RECORDS = 4096
URGENT_FROM_RECORDS = 32_768
"""With a log this long, folding no longer waits for a quiet moment."""
STEP_RECORDS = 48

_BATCH = msgspec.msgpack.Decoder(list[tuple[str, list[tuple[msgspec.Raw, msgspec.Raw]]]])


def lay_over(changes: Changes, batch: bytes) -> int:
    """Returns how many records the batch holds."""
    count = 0
    for part, records in _BATCH.decode(batch):
        count += len(records)
        for key, value in records:
            changes[part, bytes(key)] = bytes(value)
    return count


class Snapshot:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._batches: list[bytes] = []
        self._last_id = 0
        self.backlog = 0
        """The records in the log that no fold has taken up yet."""
        self._steps: Iterator[None] | None = None

    @property
    def has_work(self) -> bool:
        return self._steps is not None or self.backlog >= FOLD_FROM_RECORDS

    def add(self, log_id: int, batch: bytes, records: int) -> None:
        self._batches.append(batch)
        self._last_id = log_id
        self.backlog += records

    def keep_up(self, records: int) -> None:
        """Under a load that leaves no quiet moment, it folds faster than that many were added."""
        while self.backlog >= URGENT_FROM_RECORDS and records > 0:
            self.step()
            records -= STEP_RECORDS // 2

    def step(self) -> None:
        if self._steps is None:
            self._steps = self._fold(self._batches, self._last_id)
            self._batches, self.backlog = [], 0
        if next(self._steps, True):
            self._steps = None

    def finish(self) -> None:
        while self._steps is not None or self._batches:
            self.step()

    def _fold(self, batches: list[bytes], last_id: int) -> Iterator[None]:
        changes: Changes = {}
        taken = 0
        for batch in batches:
            taken += lay_over(changes, batch)
            if taken >= 4 * STEP_RECORDS:
                taken = 0
                yield
        database, pending = self._database, iter(sorted(changes.items()))
        while rows := list(islice(pending, STEP_RECORDS)):
            database.begin()
            database.run_many(
                "REPLACE INTO state VALUES (?, ?, ?, ?)",
                [
                    (part, key, crc32(value, crc32(key)), value)
                    for (part, key), value in rows
                    if value != DELETED
                ],
            )
            database.run_many(
                "DELETE FROM state WHERE part = ? AND key = ?",
                [name for name, value in rows if value == DELETED],
            )
            database.commit()
            yield
        # The last entry stays, to say how far the file goes.
        for end_id in (*range(last_id - len(batches), last_id, 4 * STEP_RECORDS), last_id):
            database.run("DELETE FROM log WHERE id < ?", (end_id,))
            yield
