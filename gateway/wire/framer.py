"""Cuts a byte stream into frames, checking BodyLength (9) and CheckSum (10)."""

import re
from dataclasses import dataclass
from typing import Final

from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.checksum import TRAILER_BYTES, build_trailer
from bumpex.gateway.wire.printable import printable

_FRAME_START: Final = b"8=FIX"
_TRAILER_START: Final = b"\x0110="
_SOH: Final = 1
_USUAL_PREFIX_BYTES: Final = 20
_MAX_PREFIX_BYTES: Final = 64
_match_prefix: Final = re.compile(rb"8=FIX[^\x01=]{0,16}\x019=(\d{1,32})\x01").match


@dataclass(frozen=True, slots=True)
class GarbledFrame:
    """Input that is not a FIX message. It is never quoted, since it may hold a password."""

    reason: str


@dataclass(frozen=True, slots=True)
class FrameOverflow:
    """The stream broke the size limit, and cannot be read further."""

    reason: str


class FixFramer:
    """Frames one connection's input. The result does not depend on how the bytes are split.

    It never rescans bytes that it has checked, so its cost is linear in any input.
    """

    def __init__(self, max_message_bytes: int) -> None:
        self._max_bytes = max_message_bytes
        self._data = b""
        self._start = 0
        """The offset of the first unread byte in `_data`."""
        self._partial = bytearray()
        self._partial_size = 0
        """An incomplete frame is collected in `_partial` until it reaches this size."""
        self._resync_marker = b""
        """After garbled input, bytes are skipped until this marker is found."""
        self._skipped_bytes = 0
        """The bytes skipped since the last frame with a correct BodyLength."""

    def feed(self, data: bytes) -> None:
        """Adds bytes. Call `next_frame` until it returns None, to keep the buffer bounded."""
        if self._partial_size:
            self._partial.extend(data)
            if len(self._partial) < self._partial_size:
                return
            data, self._partial_size = bytes(self._partial), 0
            self._partial.clear()
        elif self._start < len(self._data):
            data = self._data[self._start :] + data
        self._data, self._start = data, 0

    def next_frame(self) -> bytes | GarbledFrame | FrameOverflow | None:
        """Returns the next frame or framing error, or None if more bytes are needed."""
        data, start = self._data, self._start
        if start == len(data):
            return None
        size: int = _SIZE_CACHE[data[start : start + _USUAL_PREFIX_BYTES]]
        if self._resync_marker or not size:
            found = self._find_frame_start()
            if not isinstance(found, int):
                return found
            start, size = self._start, found
        if size > self._max_bytes:
            return FrameOverflow(
                f"A message of {size} bytes is over the limit of {self._max_bytes}"
            )
        end = start + size
        if end > len(data):
            self._partial.extend(data[start:])
            self._start, self._partial_size = len(data), size
            return None
        frame = data[start:end]
        checked = frame[:-TRAILER_BYTES]
        if frame[-TRAILER_BYTES:] != build_trailer(checked) or checked[-1] != _SOH:
            return self._skip_garbled(frame, checked)
        self._start, self._skipped_bytes = end, 0
        return frame

    def _find_frame_start(self) -> int | GarbledFrame | FrameOverflow | None:
        """Skips to the start of the next frame, and returns its size."""
        while self._start < len(self._data):
            if self._resync_marker:
                self._resynchronise()
                if self._skipped_bytes > self._max_bytes:
                    return FrameOverflow(f"No complete message in {self._max_bytes} bytes")
                if self._resync_marker:
                    return None
            prefix = self._data[self._start : self._start + _MAX_PREFIX_BYTES]
            if size := _declared_size(prefix):
                return size
            if _is_incomplete(prefix):
                return None
            starts_garbage = self._skipped_bytes == 0
            self._skip(1)
            self._resync_marker = _FRAME_START
            if starts_garbage:
                return GarbledFrame("A message must begin with BeginString (8) and BodyLength (9)")
        return None

    def _skip_garbled(self, frame: bytes, checked: bytes) -> GarbledFrame:
        body_end = len(checked)
        if not frame.startswith(_TRAILER_START, body_end - 1):
            # As in other engines, the bad frame runs to the first CheckSum past its stated end.
            self._skip(body_end - 1)
            self._resync_marker = _TRAILER_START
            return GarbledFrame("BodyLength (9) does not lead to CheckSum (10)")
        self._skipped_bytes = 0
        self._skip(body_end)
        self._resync_marker = _FRAME_START
        stated, actual = frame[body_end + 3 : -1].partition(b"\x01")[0], build_trailer(checked)[3:6]
        return GarbledFrame(f"CheckSum (10) is {printable(stated)}, not {actual.decode()}")

    def _resynchronise(self) -> None:
        while marker := self._resync_marker:
            position = self._data.find(marker, self._start)
            if position < 0:
                # The last few bytes may be the start of the marker.
                self._skip(max(0, len(self._data) - self._start - len(marker) + 1))
                return
            self._skip(position - self._start)
            self._resync_marker = _FRAME_START if marker == _TRAILER_START else b""

    def _skip(self, count: int) -> None:
        self._start += count
        self._skipped_bytes += count


def _declared_size(prefix: bytes) -> int:
    """The size of the frame that starts with `prefix`, or 0 if no BodyLength can be read."""
    match = _match_prefix(prefix)
    return 0 if match is None else match.end() + int(match[1]) + TRAILER_BYTES


_SIZE_CACHE: Final = BoundedCache(_declared_size, 4096)


def _is_incomplete(prefix: bytes) -> bool:
    return (
        len(prefix) < _MAX_PREFIX_BYTES
        and _FRAME_START.startswith(prefix[: len(_FRAME_START)])
        and prefix.count(b"\x01") < 2
    )
