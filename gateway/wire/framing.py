"""Cuts a byte stream into frames, checking BodyLength (9) and CheckSum (10)."""

import re
from dataclasses import dataclass

from bumpex.gateway.wire.checksum import TRAILER_BYTES, trailer_for
from bumpex.gateway.wire.text import printable

_FRAME_START = b"8=FIX"
_TRAILER_START = b"\x0110="
_SOH = 1
_MAX_OPENING_BYTES = 64
_match_opening = re.compile(rb"8=FIX[^\x01=]{0,16}\x019=(\d{1,32})\x01").match


@dataclass(frozen=True, slots=True)
class Garbled:
    """Bytes that are no message. They are never quoted, since they may hold a password."""

    reason: str


@dataclass(frozen=True, slots=True)
class Overflow:
    """The stream broke the size limit, and cannot be read further."""

    reason: str


class Framer:
    """Reads one connection. The result does not depend on how the bytes are split.

    It never goes back over bytes that it has judged, so its cost is linear in any input.
    """

    def __init__(self, max_message_bytes: int) -> None:
        self._max_bytes = max_message_bytes
        self._buffer = bytearray()
        self._seeking = b""
        """After garbage, the marker that has to turn up before reading goes on."""
        self._skipped_bytes = 0
        """Since the last frame of the right length."""

    def feed(self, data: bytes) -> None:
        """Adds bytes. Call `next_frame` until it gives None, so that the buffer stays bounded."""
        self._buffer += data

    def next_frame(self) -> bytes | Garbled | Overflow | None:
        """The next frame or fault, or None if that takes more bytes."""
        while self._buffer:
            if self._seeking:
                self._resynchronise()
                if self._skipped_bytes > self._max_bytes:
                    return Overflow(f"No complete message in {self._max_bytes} bytes")
                if self._seeking:
                    return None
            if opening := _match_opening(self._buffer):
                return self._cut(opening.end() + int(opening[1]))
            if self._opening_is_incomplete():
                return None
            starts_garbage = self._skipped_bytes == 0
            self._skip(1)
            self._seeking = _FRAME_START
            if starts_garbage:
                return Garbled("A message must begin with BeginString (8) and BodyLength (9)")
        return None

    def _cut(self, body_end: int) -> bytes | Garbled | Overflow | None:
        size = body_end + TRAILER_BYTES
        if size > self._max_bytes:
            return Overflow(f"A message of {size} bytes is over the limit of {self._max_bytes}")
        if len(self._buffer) < size:
            return None
        frame = bytes(self._buffer[:size])
        trailer = trailer_for(frame[:body_end])
        if frame[body_end:] == trailer and frame[body_end - 1] == _SOH:
            self._skipped_bytes = 0
            del self._buffer[:size]
            return frame
        if not frame.startswith(_TRAILER_START, body_end - 1):
            # As in other engines, the bad frame runs to the first CheckSum past its stated end.
            self._skip(body_end - 1)
            self._seeking = _TRAILER_START
            return Garbled("BodyLength (9) does not lead to CheckSum (10)")
        self._skipped_bytes = 0
        self._skip(body_end)
        self._seeking = _FRAME_START
        stated = frame[body_end + 3 : -1].partition(b"\x01")[0]
        return Garbled(f"CheckSum (10) is {printable(stated)}, not {trailer[3:6].decode()}")

    def _opening_is_incomplete(self) -> bool:
        buffer = self._buffer
        return (
            len(buffer) < _MAX_OPENING_BYTES
            and _FRAME_START.startswith(buffer[: len(_FRAME_START)])
            and buffer.count(b"\x01") < 2
        )

    def _resynchronise(self) -> None:
        while marker := self._seeking:
            position = self._buffer.find(marker)
            if position < 0:
                # The last few bytes may be the start of the marker.
                self._skip(max(0, len(self._buffer) - len(marker) + 1))
                return
            self._skip(position)
            self._seeking = _FRAME_START if marker == _TRAILER_START else b""

    def _skip(self, count: int) -> None:
        del self._buffer[:count]
        self._skipped_bytes += count
