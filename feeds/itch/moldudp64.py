"""MoldUDP64: numbers a session's messages and packs them into packets."""

from collections.abc import Sequence
from typing import NamedTuple

from bumpex.feeds.itch.layouts import END_OF_SESSION, LENGTH, MAX_PACKET_BYTES, PACKET_HEADER

_MAX_PAYLOAD_BYTES = MAX_PACKET_BYTES - PACKET_HEADER.size


def pack_packet(session: str, seq: int, messages: Sequence[bytes]) -> bytes:
    header = PACKET_HEADER.pack(Session=session, SequenceNumber=seq, MessageCount=len(messages))
    return header + b"".join(LENGTH.pack(Length=len(message)) + message for message in messages)


class MoldPosition(NamedTuple):
    name: str
    next_seq: int
    ended: bool


class MoldSession:
    """One session's sequence numbers, and the messages that await the next flush."""

    def __init__(self) -> None:
        self._name = ""
        self._next_seq = 1
        self._ended = False
        self._packets: list[bytes] = []
        self._messages: list[bytes] = []
        self._free_bytes = _MAX_PAYLOAD_BYTES

    def start(self, name: str) -> None:
        self._finish_packet()
        self._name, self._next_seq, self._ended = name, 1, False

    @property
    def position(self) -> MoldPosition:
        return MoldPosition(self._name, self._next_seq, self._ended)

    def restore(self, position: MoldPosition) -> None:
        """Continues another process's session. A heartbeat reveals any messages it never sent."""
        self._name, self._next_seq, self._ended = position
        self._packets.append(self.heartbeat())

    def add(self, message: bytes) -> None:
        size = LENGTH.size + len(message)
        if size > self._free_bytes:
            self._finish_packet()
        self._messages.append(message)
        self._free_bytes -= size

    def end(self) -> None:
        self._finish_packet()
        self._ended = True
        self._packets.append(self.heartbeat())

    def flush(self) -> list[bytes]:
        self._finish_packet()
        packets, self._packets = self._packets, []
        return packets

    def heartbeat(self) -> bytes:
        """A heartbeat with the next sequence number, or End of Session once the session is over."""
        return PACKET_HEADER.pack(
            Session=self._name,
            SequenceNumber=self._next_seq,
            MessageCount=END_OF_SESSION if self._ended else 0,
        )

    def _finish_packet(self) -> None:
        if self._messages:
            self._packets.append(pack_packet(self._name, self._next_seq, self._messages))
            self._next_seq += len(self._messages)
            self._messages.clear()
            self._free_bytes = _MAX_PAYLOAD_BYTES
