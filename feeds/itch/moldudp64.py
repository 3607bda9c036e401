"""MoldUDP64: numbers a session's messages and packs them into packets."""

from collections.abc import Sequence
from struct import Struct
from typing import Final, NamedTuple

from bumpex.feeds.itch.layouts import END_OF_SESSION, LENGTH, MAX_PACKET_BYTES, PACKET_HEADER

MAX_PAYLOAD_BYTES: Final[int] = MAX_PACKET_BYTES - PACKET_HEADER.size
_LENGTH_BYTES: Final[int] = LENGTH.size
_pack_header: Final = Struct(">10sQH").pack
_pack_length: Final = Struct(">H").pack


def pack_packet(session: str, seq: int, messages: Sequence[bytes]) -> bytes:
    parts = [_pack_header(session.ljust(10).encode("latin-1"), seq, len(messages))]
    for message in messages:
        parts.append(_pack_length(len(message)))
        parts.append(message)
    return b"".join(parts)


class MoldPosition(NamedTuple):
    name: str
    next_seq: int
    ended: bool


class MoldSession:
    """One session's sequence numbers, and the messages that await the next flush."""

    def __init__(self) -> None:
        self.name = ""
        self._next_seq = 1
        self.ended = False
        self.stored_position = MoldPosition("", 1, False)
        """The session's start or, once it has ended, its end."""
        self._packets: list[bytes] = []
        self._messages: list[bytes] = []
        self._free_bytes = MAX_PAYLOAD_BYTES

    def start(self, name: str) -> None:
        self._finish_packet()
        self._move_to(MoldPosition(name, 1, False))

    def restore(self, position: MoldPosition) -> None:
        """Takes over a session that another process ended, and repeats its End of Session."""
        self._move_to(position)
        self._packets.append(self.heartbeat())

    def add(self, message: bytes) -> None:
        size = _LENGTH_BYTES + len(message)
        if size > self._free_bytes:
            self._finish_packet()
        self._messages.append(message)
        self._free_bytes -= size

    def end(self) -> None:
        self._finish_packet()
        self._move_to(MoldPosition(self.name, self._next_seq, True))
        self._packets.append(self.heartbeat())

    def flush(self) -> list[bytes]:
        self._finish_packet()
        packets, self._packets = self._packets, []
        return packets

    def heartbeat(self) -> bytes:
        """A heartbeat with the next sequence number, or End of Session once the session is over."""
        return PACKET_HEADER.pack(
            Session=self.name,
            SequenceNumber=self._next_seq,
            MessageCount=END_OF_SESSION if self.ended else 0,
        )

    def _move_to(self, position: MoldPosition) -> None:
        self.stored_position = position
        self.name, self._next_seq, self.ended = position

    def _finish_packet(self) -> None:
        if self._messages:
            self._packets.append(pack_packet(self.name, self._next_seq, self._messages))
            self._next_seq += len(self._messages)
            self._messages.clear()
            self._free_bytes = MAX_PAYLOAD_BYTES
