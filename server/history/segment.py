"""One file of the history: a run of frames, each a small index and then a batch of facts."""

import os
import struct
import tempfile
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import msgspec

from bumpex.engine.notes import Refilled
from bumpex.server.history.facts import VERSION, Batch, Told, decode_batch, encode

_HEAD = struct.Struct("<4sIII")
"""The magic, the sizes of the index and of the batch, and the batch's CRC."""
_MAGIC = b"BXH%c" % VERSION
_FIRST_READ = 4096
_ref = attrgetter("ref")


class Index(msgspec.Struct, array_like=True):
    refs: set[int]
    order_ids: set[int]
    cl_ord_ids: set[bytes]

    @classmethod
    def of(cls, batch: Batch) -> "Index":
        facts = batch.facts
        told = [fact for fact in facts if type(fact) is Told]
        order_ids = {fact.order_id for fact in told}
        if Refilled in map(type, facts):
            order_ids.update([fact.order_id for fact in facts if type(fact) is Refilled])
        names = {fact.cl_ord_id for fact in told}
        names.update([fact.request_id for fact in told if fact.request_id])
        return cls(set(map(_ref, facts)), order_ids, names)


_decode_index = msgspec.msgpack.Decoder(Index).decode


class Frame(NamedTuple):
    raw_index: bytes
    offset: int
    size: int
    crc: int

    def read_index(self) -> Index:
        try:
            return _decode_index(self.raw_index)
        except msgspec.DecodeError:
            return Index(set(), set(), set())


class Segment:
    """Whatever cannot be read, as after a crash in the middle of a write, is passed over."""

    def __init__(self, number: int, path: Path | None) -> None:
        """With no path, the file has no name, and so cannot outlive the process."""
        self.number = number
        self.carried_bytes = 0
        self._path = path
        self._file = path.open("a+b", 0) if path else tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self.size = os.fstat(self._file.fileno()).st_size

    def append(self, batch: Batch) -> int:
        index, body = encode(Index.of(batch)), encode(batch)
        data = b"".join((_HEAD.pack(_MAGIC, len(index), len(body), crc32(body)), index, body))
        if os.pwrite(self._file.fileno(), data, self.size) < len(data):
            self._file.truncate(self.size)
            raise OSError("the disk is full")
        self.size += len(data)
        return len(data)

    def frames(self) -> Iterator[Frame]:
        """It may be added to, or closed, between one frame and the next."""
        offset = 0
        while offset < self.size:
            start = self._read(_FIRST_READ, offset)
            if len(start) < _HEAD.size:
                return
            magic, index_size, size, crc = _HEAD.unpack_from(start)
            end = _HEAD.size + index_size
            if magic != _MAGIC or offset + end + size > self.size:
                return
            if len(start) < end:
                start = self._read(end, offset)
            yield Frame(start[_HEAD.size : end], offset + end, size, crc)
            offset += end + size

    def batch(self, frame: Frame) -> Batch | None:
        body = self._read(frame.size, frame.offset)
        try:
            return decode_batch(body) if crc32(body) == frame.crc else None
        except msgspec.DecodeError:
            return None

    def close(self) -> None:
        self.size = 0
        self._file.close()

    def delete(self) -> None:
        self.close()
        if self._path is not None:
            self._path.unlink(missing_ok=True)

    def _read(self, size: int, offset: int) -> bytes:
        return b"" if self._file.closed else os.pread(self._file.fileno(), size, offset)
