"""Numbers an XDP channel's messages and packs them into packets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from struct import Struct
from typing import Final

from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.xdp.layouts import MAX_PACKET_BYTES, PACKET_HEADER, DeliveryFlag

PRIMING_HEARTBEATS = 3
MAX_PAYLOAD_BYTES: Final[int] = MAX_PACKET_BYTES - PACKET_HEADER.size
_HEADER_BYTES: Final[int] = PACKET_HEADER.size
_PRIMING = [(DeliveryFlag.HEARTBEAT, list[bytes]())] * PRIMING_HEARTBEATS
_pack_header: Final = Struct(
    "<" + "".join(field.struct_code for field in PACKET_HEADER.fields)
).pack


def pack_packet(flag: int, seq: int, time_ns: int, messages: Sequence[bytes]) -> bytes:
    body = b"".join(messages)
    second, nanos = time_ns // SECOND_NS, time_ns % SECOND_NS
    return _pack_header(_HEADER_BYTES + len(body), flag, len(messages), seq, second, nanos) + body


class XdpChannel:
    """One channel's sequence numbers, and the messages that await the next flush."""

    def __init__(self) -> None:
        self._packets: list[tuple[DeliveryFlag, list[bytes]]] = []
        self._current_messages: list[bytes] = []
        self._free_bytes = 0
        self._delivery_flag = DeliveryFlag.ORIGINAL
        self.next_seq = 1

    def add(self, message: bytes) -> None:
        self._free_bytes = free_bytes = self._free_bytes - len(message)
        if free_bytes >= 0:
            self._current_messages.append(message)
        else:
            self._current_messages = [message]
            self._packets.append((self._delivery_flag, self._current_messages))
            self._free_bytes = MAX_PAYLOAD_BYTES - len(message)

    def reset(self, message: bytes) -> None:
        """Restarts the sequence at 1: priming heartbeats, then the reset in a packet of its own."""
        self._packets += [*_PRIMING, (DeliveryFlag.RESET, [message])]
        self._free_bytes = 0

    @contextmanager
    def failover(self, reset: bytes) -> Iterator[None]:
        """Restarts the sequence at 1. Messages added inside the `with` have the FAILOVER flag."""
        self._packets = [*_PRIMING, (DeliveryFlag.FAILOVER, [reset])]
        self._delivery_flag, self._free_bytes = DeliveryFlag.FAILOVER, 0
        yield
        self._delivery_flag, self._free_bytes = DeliveryFlag.ORIGINAL, 0

    def flush(self, time_ns: int) -> list[bytes]:
        packets = []
        for flag, messages in self._packets:
            if not messages:  # A packet with no messages is a priming heartbeat.
                self.next_seq = 1
            packets.append(pack_packet(flag, self.next_seq, time_ns, messages))
            self.next_seq += len(messages)
        self._packets = []
        self._free_bytes = 0
        return packets

    def heartbeat(self, time_ns: int) -> bytes:
        """A heartbeat. Its number leaves out unflushed messages, which would look like a gap."""
        return pack_packet(DeliveryFlag.HEARTBEAT, self.next_seq, time_ns, ())
