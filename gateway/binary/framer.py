"""Cuts a firm's byte stream into binary messages, checking each Type against its Length."""

from typing import Final

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.layout import HEADER, Layout
from bumpex.gateway.wire.framer import FixFramer, FrameOverflow, GarbledFrame

_PAYLOAD: Final = layouts.SEQ_MSG.size
_ADD_ON: Final = _PAYLOAD + layouts.ORDER.size
_SEQ_MSG_LENGTHS: Final = frozenset(
    [_PAYLOAD + each.size for each in layouts.REQUESTS.values()]
    + [_ADD_ON + each.size for each in layouts.ADD_ONS.values()]
)
MAX_FRAME_BYTES: Final = max(_SEQ_MSG_LENGTHS)


class BinaryFramer(FixFramer):
    """Between reads it holds less than MAX_FRAME_BYTES, since a header is judged on arrival.

    Nothing marks the start of a message, so the stream cannot be read past a fault. The reason
    quotes only a Type and a Length, never what may be a password.
    """

    def __init__(self) -> None:
        super().__init__(MAX_FRAME_BYTES)

    def feed(self, data: bytes) -> None:
        self._data, self._start = self._data[self._start :] + data, 0

    def next_frame(self) -> bytes | GarbledFrame | FrameOverflow | None:
        data, start = self._data, self._start
        if len(data) - start < HEADER.size:
            return None
        msg_type, length = HEADER.unpack_from(data, start)
        is_seq_msg = msg_type == layouts.SEQ_MSG.msg_type
        if is_seq_msg and length not in _SEQ_MSG_LENGTHS:
            return FrameOverflow(f"No request fits a SeqMsg of Length {length}")
        if not is_seq_msg and (fault := _check_header(layouts.FROM_FIRM, msg_type, length, length)):
            return fault
        if len(data) - start < length:
            return None
        frame, self._start = data[start : start + length], start + length
        return (_check_payload(frame) if is_seq_msg else None) or frame


def _check_payload(frame: bytes) -> FrameOverflow | None:
    msg_type, length = HEADER.unpack_from(frame, _PAYLOAD)
    room = len(frame) - _PAYLOAD
    if msg_type == layouts.ORDER.msg_type and length == room and len(frame) > _ADD_ON + HEADER.size:
        msg_type, length = HEADER.unpack_from(frame, _ADD_ON)
        return _check_header(layouts.ADD_ONS, msg_type, length, len(frame) - _ADD_ON)
    return _check_header(layouts.REQUESTS, msg_type, length, room)


def _check_header(
    allowed: dict[int, Layout], msg_type: int, length: int, room: int
) -> FrameOverflow | None:
    """`room` is how many bytes the enclosing message leaves for this one."""
    layout = allowed.get(msg_type)
    if layout is None:
        names = ", ".join([each.name for each in allowed.values()])
        return FrameOverflow(f"Type 0x{msg_type:04x} is none of {names}")
    if length != layout.size:
        return FrameOverflow(f"The Length of {layout.name} must be {layout.size}, not {length}")
    if length != room:
        return FrameOverflow(f"{layout.name} has {length} bytes, but its SeqMsg leaves it {room}")
    return None
