"""One file of the history: a run of frames, each a small index and then a page or a batch."""

import os
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from msgspec import DecodeError

from bumpex.server.audit.facts import (
    Batch,
    Index,
    Requote,
    Wanted,
    about,
    decode_batch,
    decode_index,
)
from bumpex.server.audit.quoting import MAX_IN_A_BATCH, few_enough
from bumpex.server.audit.shorthand import Page, decode_page, decode_part
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.spelling import spell_out

BATCH, PAGE = b"BXH\x01", b"BXH\x02"
"""What a frame holds. The last byte is the version of the format that brought it in."""

_HEAD = struct.Struct("<4sIII")
"""The kind, the sizes of the index and of the body, and the body's CRC."""
_FIRST_READ = 4096


class Frame(NamedTuple):
    kind: bytes
    raw_index: bytes
    offset: int
    size: int
    crc: int
    page_before: "Frame | None"

    def read_index(self) -> Index:
        try:
            return decode_index(self.raw_index)
        except DecodeError:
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

    def append(self, kind: bytes, index: bytes, body: bytes) -> int:
        data = b"".join((_HEAD.pack(kind, len(index), len(body), crc32(body)), index, body))
        if os.pwrite(self._file.fileno(), data, self.size) < len(data):
            self._file.truncate(self.size)
            raise OSError("the disk is full")
        self.size += len(data)
        return len(data)

    def frames(self) -> Iterator[Frame]:
        """It may be added to, or closed, between one frame and the next."""
        offset, page_before = 0, None
        while offset < self.size:
            start = self._read(_FIRST_READ, offset)
            if len(start) < _HEAD.size:
                return
            kind, index_size, size, crc = _HEAD.unpack_from(start)
            end = _HEAD.size + index_size
            if kind not in (BATCH, PAGE) or offset + end + size > self.size:
                return
            if len(start) < end:
                start = self._read(end, offset)
            frame = Frame(kind, start[_HEAD.size : end], offset + end, size, crc, page_before)
            yield frame
            offset += end + size
            if kind == PAGE:
                page_before = frame

    def body(self, frame: Frame) -> bytes:
        """Empty if it is damaged."""
        body = self._read(frame.size, frame.offset)
        return body if crc32(body) == frame.crc else b""

    def batch(self, frame: Frame, wanted: Wanted) -> Sliced[Batch | None]:
        try:
            if frame.kind == BATCH:
                batch = decode_batch(self.body(frame))
                batch.facts = about(batch.facts, wanted)
                return batch
            page = decode_page(self.body(frame))
            facts = yield from spell_out(map(decode_part, page.parts), wanted)
        except DecodeError:
            return None
        requotes = yield from self._requotes(page, frame.page_before)
        return Batch(page.run, page.number, facts, few_enough(requotes, facts))

    def close(self) -> None:
        self.size = 0
        self._file.close()

    def delete(self) -> None:
        self.close()
        if self._path is not None:
            self._path.unlink(missing_ok=True)

    def _requotes(self, page: Page, earlier: Frame | None) -> Sliced[list[Requote] | None]:
        """Its own and those that it borrows. None if they are lost, or too many."""
        lacking = range(*page.borrowed)
        if page.requotes is None or len(lacking) > MAX_IN_A_BATCH:
            return None
        found = {each.number: each for each in page.requotes}
        while not all(map(found.__contains__, lacking)):
            if earlier is None:
                return None
            try:
                lent = decode_page(self.body(earlier)).requotes or []
            except DecodeError:
                return None
            found |= {each.number: each for each in lent if each.number in lacking}
            earlier = earlier.page_before
            yield
        return [found[number] for number in sorted(found)]

    def _read(self, size: int, offset: int) -> bytes:
        return b"" if self._file.closed else os.pread(self._file.fileno(), size, offset)
