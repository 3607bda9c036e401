"""The SQLite file, which holds the checkpointed state and the sent FIX messages."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from zlib import crc32

from bumpex.server.journal.errors import JournalCorrupt, JournalWriteError

SCHEMA = """
BEGIN;
CREATE TABLE IF NOT EXISTS folded (only INTEGER PRIMARY KEY, crc INTEGER, last_id BLOB);
CREATE TABLE IF NOT EXISTS state (
    part TEXT, key BLOB, crc INTEGER, value BLOB, UNIQUE (part, key)
);
CREATE TABLE IF NOT EXISTS sent (
    session TEXT, last_seq INTEGER, crc INTEGER, messages BLOB, UNIQUE (session, last_seq)
);
COMMIT;
"""


def verify_crc(data: object, crc: object, what: str, key: object = b"") -> bytes:
    if isinstance(data, bytes) and isinstance(key, bytes) and crc32(data, crc32(key)) == crc:
        return data
    raise JournalCorrupt(f"{what} fails its checksum")


def read_checkpoint_id(execute: Callable[[str], Iterable[Any]]) -> int:
    """Returns the id of the last log entry that the tables include."""
    for crc, last_id in execute("SELECT crc, last_id FROM folded"):
        return int(verify_crc(last_id, crc, "its place in the log"))
    return 0


@contextmanager
def open_read_only(path: Path) -> Iterator[sqlite3.Connection]:
    """Changes no file. The data directory's lock replaces SQLite's, which would need to write."""
    has_wal_file = path.with_name(f"{path.name}-wal").exists()
    uri = f"{path.absolute().as_uri()}?mode=ro&{'vfs=unix-none' if has_wal_file else 'immutable=1'}"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            yield connection
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise JournalCorrupt(str(error)) from None


class JournalDatabase:
    """The file opens at its first use. After one failure, every later statement fails too.

    In WAL mode, the exchange can read messages to resend while its helper writes a checkpoint.
    """

    def __init__(self, path: Path, sync: bool) -> None:
        self.path = path
        self.sync = sync
        self._connection: sqlite3.Connection | None = None
        self.failure: JournalWriteError | None = None

    def execute(self, statement: str, values: Sequence[object] = ()) -> list[Any]:
        """Returns the rows. Outside a transaction, a change is stored when the call returns."""
        try:
            return (self._connection or self._open()).execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise self._record_failure(error) from None

    def open(self) -> None:
        self.execute("SELECT 1")

    def commit_checkpoint(self, last_id: int) -> None:
        """Commits, and records the id of the last log entry that the tables include."""
        data = b"%d" % last_id
        self.execute("REPLACE INTO folded VALUES (0, ?, ?)", (crc32(data), data))
        self.execute("COMMIT")

    def close(self) -> None:
        """What was not committed is rolled back."""
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def _open(self) -> sqlite3.Connection:
        if self.failure is not None:
            raise self.failure
        connection = self._connection = sqlite3.connect(self.path, isolation_level=None, timeout=5)
        for pragma in (
            f"synchronous = {'FULL' if self.sync else 'OFF'}",
            "journal_mode = WAL",
            "journal_size_limit = 8388608",
            "secure_delete = OFF",
            "cache_size = -16384",
        ):
            connection.execute(f"PRAGMA {pragma}")
        connection.executescript(SCHEMA)
        return connection

    def _record_failure(self, error: sqlite3.Error) -> JournalWriteError:
        self.close()
        code, why = getattr(error, "sqlite_errorcode", 0) & 0xFF, str(error)
        if code == sqlite3.SQLITE_FULL:
            why = "the disk is full"
        elif code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
            why += "; is the disk full?"
        elif code == sqlite3.SQLITE_BUSY:
            why = "another program has it open"
        self.failure = JournalWriteError(f"cannot write {self.path}: {why}")
        return self.failure
