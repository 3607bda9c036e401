"""A day's finished records, in a file: in the data directory, or else a nameless temporary one."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import structlog

log = structlog.get_logger()

BLOCK_BYTES = 65_536


class RecordSpool:
    """Each record is one line. The file is made at the first full block or `save`."""

    def __init__(
        self,
        max_bytes: int,
        path: Path | None = None,
        written_bytes: int = 0,
        written_records: int = 0,
        omitted: int = 0,
    ) -> None:
        self.path = path
        self._max_bytes = max_bytes
        self._file: IO[bytes] | None = None
        self._written_bytes, self._written_records = written_bytes, written_records
        self._buffer = bytearray()
        self._full = False
        self.omitted = omitted
        """How many records were dropped because the spool was full, or were lost from its file."""

    def add(self, line: bytes) -> None:
        if not self._full and self._written_bytes + len(self._buffer) + len(line) > self._max_bytes:
            self._stop("pilot.max_record_bytes is reached")
        if self._full:
            self.omitted += 1
            return
        self._buffer += line
        if len(self._buffer) >= BLOCK_BYTES:
            self._flush()

    def save(self) -> tuple[str, int, int, int]:
        """Writes what is buffered. Returns the file's name, and the counts to restore."""
        assert self.path is not None
        if self._buffer:
            self._flush()
        omitted = self.omitted + self._buffer.count(b"\n")
        return self.path.name, self._written_bytes, self._written_records, omitted

    def reopen(self) -> None:
        """Carries on from a `save`. Records that the file has lost since then count as omitted."""
        assert self.path is not None
        size = records = 0
        try:
            self._file = self.path.open("r+b", buffering=0)
            if os.fstat(self._file.fileno()).st_size >= self._written_bytes:
                return
            for index, block in enumerate(_blocks(self._file.fileno(), self._written_bytes, b"")):
                if b"\n" in block:
                    size = index * BLOCK_BYTES + block.rindex(b"\n") + 1
                    records += block.count(b"\n")
        except OSError:
            pass  # What could not be read is reported below.
        if lost := self._written_records - records:
            log.warning("pilot_records_lost", file=str(self.path), records=lost)
        self.omitted += lost
        self._written_bytes, self._written_records = size, records

    def read(self, stack: ExitStack) -> Iterator[bytes]:
        """Returns the records so far, readable until `stack` closes, even after the spool does."""
        tail = bytes(self._buffer)
        if self._file is None:
            return iter([tail])
        descriptor = os.dup(self._file.fileno())
        stack.callback(os.close, descriptor)
        return _blocks(descriptor, self._written_bytes, tail)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file, self._written_bytes, self._full = None, 0, True
        self._buffer.clear()

    def _flush(self) -> None:
        try:
            if self._file is None:
                self._file = self._create_file()
            self._file.seek(self._written_bytes)
            if self._file.write(self._buffer) != len(self._buffer):
                raise OSError("the disk took only part of a block")
        except OSError as error:
            self._stop(str(error))  # Trading need not stop for want of statistics.
            return
        self._written_bytes += len(self._buffer)
        self._written_records += self._buffer.count(b"\n")
        self._buffer.clear()

    def _create_file(self) -> IO[bytes]:
        if self.path is None:
            return tempfile.TemporaryFile(prefix="bumpex-pilot-", buffering=0)
        self.path.parent.mkdir(exist_ok=True)
        return self.path.open("w+b", buffering=0)

    def _stop(self, why: str) -> None:
        if not self._full:
            self._full = True
            log.warning("pilot_records_stopped", why=why)


def _blocks(descriptor: int, size: int, tail: bytes) -> Iterator[bytes]:
    for start in range(0, size, BLOCK_BYTES):
        yield os.pread(descriptor, min(BLOCK_BYTES, size - start), start)
    yield tail
