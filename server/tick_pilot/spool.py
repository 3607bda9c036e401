"""A day's finished records, in a nameless temporary file that opens when the first block fills."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

import structlog

log = structlog.get_logger()

BLOCK_BYTES = 65_536


class RecordSpool:
    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._file: IO[bytes] | None = None
        self._written_bytes = 0
        self._buffer = bytearray()
        self._full = False
        self.omitted = 0
        """How many records were dropped because the spool was full."""

    def add(self, line: bytes) -> None:
        if not self._full and self._written_bytes + len(self._buffer) + len(line) > self._max_bytes:
            self._stop("pilot.max_record_bytes is reached")
        if self._full:
            self.omitted += 1
            return
        self._buffer += line
        if len(self._buffer) >= BLOCK_BYTES:
            try:
                self._flush()
            except OSError as error:
                self._stop(str(error))  # Trading need not stop for want of statistics.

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
        if self._file is None:
            self._file = tempfile.TemporaryFile(prefix="bumpex-pilot-", buffering=0)  # noqa: SIM115
        if self._file.write(self._buffer) != len(self._buffer):
            raise OSError("the disk took only part of a block")
        self._written_bytes += len(self._buffer)
        self._buffer.clear()

    def _stop(self, why: str) -> None:
        self._full = True
        log.warning("pilot_records_stopped", why=why)


def _blocks(descriptor: int, size: int, tail: bytes) -> Iterator[bytes]:
    for start in range(0, size, BLOCK_BYTES):
        yield os.pread(descriptor, min(BLOCK_BYTES, size - start), start)
    yield tail
