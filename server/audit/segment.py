"""One file of the archive: a series of frames, each a small index and then a page or a batch."""

import os
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from msgspec import DecodeError

from bumpex.server.audit.compact_records import AuditPage, decode_chunk, decode_page
from bumpex.server.audit.events import (
    AuditBatch,
    EventFilter,
    OrderIdIndex,
    PbboChange,
    decode_batch,
    decode_index,
    select_events,
)
from bumpex.server.audit.pbbo_lookup import MAX_CHANGES_PER_BATCH, limit_changes
from bumpex.server.audit.record_expansion import expand_records
from bumpex.server.core.file_disposal import dispose_of
from bumpex.server.core.incremental import Incremental

BATCH_FRAME, PAGE_FRAME = b"BXH\x01", b"BXH\x02"
"""The kinds of frame. The last byte is the format version that introduced the kind."""

_FRAME_HEADER = struct.Struct("<4sIII")
"""The kind, the sizes of the index and of the body, and the body's CRC."""
_FIRST_READ_BYTES = 4096


class SegmentFrame(NamedTuple):
    kind: bytes
    raw_index: bytes
    offset: int
    size: int
    crc: int
    previous_page: SegmentFrame | None

    def read_index(self) -> OrderIdIndex:
        try:
            return decode_index(self.raw_index)
        except DecodeError:
            return OrderIdIndex(set(), set(), set())


class ArchiveSegment:
    """Reading skips whatever is damaged, as by a crash in the middle of a write."""

    def __init__(self, number: int, path: Path | None) -> None:
        """With no path, the file has no name, and so cannot outlive the process."""
        self.number = number
        self.carried_bytes = 0
        self._path = path
        self._file = path.open("a+b", 0) if path else tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self.size = os.fstat(self._file.fileno()).st_size

    def append(self, kind: bytes, index: bytes, body: bytes) -> int:
        data = b"".join((_FRAME_HEADER.pack(kind, len(index), len(body), crc32(body)), index, body))
        if os.pwrite(self._file.fileno(), data, self.size) < len(data):
            self._file.truncate(self.size)
            raise OSError("the disk is full")
        self.size += len(data)
        return len(data)

    def frames(self) -> Iterator[SegmentFrame]:
        """Yields each frame. The file may grow, or be closed, between one frame and the next."""
        offset, previous_page = 0, None
        while offset < self.size:
            start = self._read(_FIRST_READ_BYTES, offset)
            if len(start) < _FRAME_HEADER.size:
                return
            kind, index_size, size, crc = _FRAME_HEADER.unpack_from(start)
            end = _FRAME_HEADER.size + index_size
            if kind not in (BATCH_FRAME, PAGE_FRAME) or offset + end + size > self.size:
                return
            if len(start) < end:
                start = self._read(end, offset)
            frame = SegmentFrame(
                kind, start[_FRAME_HEADER.size : end], offset + end, size, crc, previous_page
            )
            yield frame
            offset += end + size
            if kind == PAGE_FRAME:
                previous_page = frame

    def read_body(self, frame: SegmentFrame) -> bytes:
        """Returns a frame's body, or no bytes if it fails its CRC."""
        body = self._read(frame.size, frame.offset)
        return body if crc32(body) == frame.crc else b""

    def read_batch(
        self, frame: SegmentFrame, wanted: EventFilter
    ) -> Incremental[AuditBatch | None]:
        try:
            if frame.kind == BATCH_FRAME:
                batch = decode_batch(self.read_body(frame))
                batch.events = select_events(batch.events, wanted)
                return batch
            page = decode_page(self.read_body(frame))
            events = yield from expand_records(map(decode_chunk, page.chunks), wanted)
        except DecodeError:
            return None
        pbbo_changes = yield from self._read_pbbo_changes(page, frame.previous_page)
        return AuditBatch(page.run_id, page.number, events, limit_changes(pbbo_changes, events))

    def close(self) -> None:
        self.size = 0
        self._file.close()

    def delete(self) -> None:
        self.size = 0
        try:
            if self._path is not None:
                self._path.unlink(missing_ok=True)
        finally:
            dispose_of(self._file)

    def _read_pbbo_changes(
        self, page: AuditPage, earlier: SegmentFrame | None
    ) -> Incremental[list[PbboChange] | None]:
        """Returns a page's own and shared PBBO changes, or None if they are lost or too many."""
        missing = range(*page.shared_range)
        if page.pbbo_changes is None or len(missing) > MAX_CHANGES_PER_BATCH:
            return None
        found = {each.number: each for each in page.pbbo_changes}
        while not all(map(found.__contains__, missing)):
            if earlier is None:
                return None
            try:
                shared = decode_page(self.read_body(earlier)).pbbo_changes or []
            except DecodeError:
                return None
            found |= {each.number: each for each in shared if each.number in missing}
            earlier = earlier.previous_page
            yield
        return [found[number] for number in sorted(found)]

    def _read(self, size: int, offset: int) -> bytes:
        return b"" if self._file.closed else os.pread(self._file.fileno(), size, offset)
