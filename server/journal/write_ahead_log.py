"""The write-ahead log: numbered entries, appended to files named after their first entry.

The log is outside SQLite, because every slice of work waits for its entry, and a commit there takes
several times as long as one write.
"""

import errno
import os
import struct
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from bumpex.server.journal.errors import JournalCorrupt, JournalWriteError

_ENTRY_HEADER: Final = struct.Struct("<II")
"""An entry's size and CRC. The CRC is seeded with the entry's id, so a misplaced entry fails it."""
_FILE_GLOB: Final = "journal-" + "[0-9]" * 12 + ".log"


class LogContents(NamedTuple):
    entries: list[bytes]
    last_id: int
    valid_bytes: int
    """The length of the last file's valid entries. Anything after them is torn or damaged."""


def read_log(folder: Path, after_id: int, until_id: int | None = None) -> LogContents:
    """Returns the entries after `after_id`, up to the first that is torn or damaged.

    Files that start beyond `until_id` are not read.
    """
    entries: list[bytes] = []
    last_id, offset = after_id, 0
    for path in _log_files(folder):
        first_id = _first_id(path)
        if first_id <= after_id or (until_id is not None and first_id > until_id):
            continue
        if first_id != last_id + 1:
            raise JournalCorrupt(f"entries are missing before {path.name}")
        data, offset = path.read_bytes(), 0
        while offset + _ENTRY_HEADER.size < len(data):
            size, crc = _ENTRY_HEADER.unpack_from(data, offset)
            entry = data[offset + _ENTRY_HEADER.size : offset + _ENTRY_HEADER.size + size]
            if not size or len(entry) < size or crc32(entry, last_id + 1) != crc:
                break
            entries.append(entry)
            last_id, offset = last_id + 1, offset + _ENTRY_HEADER.size + size
    return LogContents(entries, last_id, offset)


def drop_log_files(folder: Path, until_id: int) -> None:
    for path in _log_files(folder):
        if _first_id(path) <= until_id:
            path.unlink()


class WriteAheadLog:
    """The file opens at its first use. After one failure, every later write fails too."""

    def __init__(self, folder: Path, sync: bool, after_id: int, contents: LogContents) -> None:
        self.last_id = contents.last_id
        self.backlog_bytes = sum(map(len, contents.entries))
        """The size of the entries that no checkpoint has started on."""
        self.failure: JournalWriteError | None = None
        self._folder = folder
        self._sync = sync
        self._path = max([self._path_for(after_id + 1), *_log_files(folder)])
        self._size = contents.valid_bytes
        self._file = -1

    def append(self, entry: bytes) -> None:
        """The entry is stored when the call returns."""
        data = _ENTRY_HEADER.pack(len(entry), crc32(entry, self.last_id + 1)) + entry
        try:
            if self._file < 0:
                self._open()
            written = os.write(self._file, data)
            while written < len(data):
                written += os.write(self._file, data[written:])
            if self._sync:
                os.fsync(self._file)
        except OSError as error:
            raise self._record_failure(error) from None
        self.last_id += 1
        self.backlog_bytes += len(entry)

    def rotate(self) -> None:
        """Starts a new file for later entries."""
        self.close()
        self._path, self._size, self.backlog_bytes = self._path_for(self.last_id + 1), 0, 0
        try:
            self._open()
        except OSError as error:
            raise self._record_failure(error) from None

    def close(self) -> None:
        if self._file >= 0:
            os.close(self._file)
            self._file = -1

    def _path_for(self, first_id: int) -> Path:
        return self._folder / f"journal-{first_id:012d}.log"

    def _open(self) -> None:
        if self.failure is not None:
            raise self.failure
        self._file = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o644)
        # The file is truncated only if it must be, because ext4 is then slow to close it.
        if os.fstat(self._file).st_size != self._size:
            os.ftruncate(self._file, self._size)
        if self._sync:
            folder = os.open(self._folder, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def _record_failure(self, error: OSError) -> JournalWriteError:
        self.close()
        why = "the disk is full" if error.errno == errno.ENOSPC else error.strerror
        self.failure = JournalWriteError(f"cannot write {self._path}: {why}")
        return self.failure


def _first_id(path: Path) -> int:
    return int(path.stem.partition("-")[2])


def _log_files(folder: Path) -> list[Path]:
    return sorted(folder.glob(_FILE_GLOB))
