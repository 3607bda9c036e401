"""Keeps on disk what grows with the length of a log, so that memory does not."""

import pickle
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack

MAX_ITEMS_IN_MEMORY = 20_000


class TemporaryList[T]:
    """A list that is written once and then read in order, in a file that has no name."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._file = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def append(self, record: T) -> None:
        data = pickle.dumps(record)
        self._file.write(len(data).to_bytes(4) + data)
        self._count += 1

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        for _ in range(self._count):
            # pickle.load would copy the file's whole buffer for each record.
            yield pickle.loads(self._file.read(int.from_bytes(self._file.read(4))))


class DiskBackedDict[V]:
    """A dictionary whose older items move to a temporary database. Its values are immutable."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._recent: dict[str, V] = {}
        self._has_spilled = False
        self._database = sqlite3.connect("")
        cleanup.callback(self._database.close)
        self._database.execute("CREATE TABLE items (key BLOB PRIMARY KEY, value) WITHOUT ROWID")

    def get(self, key: str) -> V | None:
        value = self._recent.get(key)
        if value is None and self._has_spilled:
            query = self._database.execute("SELECT value FROM items WHERE key = ?", [_blob(key)])
            if row := query.fetchone():
                value = pickle.loads(row[0])
        return value

    def __setitem__(self, key: str, value: V) -> None:
        if len(self._recent) >= MAX_ITEMS_IN_MEMORY:
            rows = ((_blob(each), pickle.dumps(item)) for each, item in self._recent.items())
            with self._database:
                self._database.executemany("REPLACE INTO items VALUES (?, ?)", rows)
            self._recent, self._has_spilled = {}, True
        self._recent[key] = value


def _blob(key: str) -> bytes:
    return key.encode(errors="surrogatepass")
