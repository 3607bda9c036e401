"""Answers MoldUDP64's requests for messages again, from the session's stored packets."""

from collections.abc import Iterator
from enum import Enum

from bumpex.feeds.itch.layouts import LENGTH, PACKET_HEADER
from bumpex.feeds.itch.moldudp64 import MAX_PAYLOAD_BYTES, pack_packet
from bumpex.feeds.packet_history import PacketHistory


class RerequestRefusal(Enum):
    """Why a request gets no answer. The protocol has no way to say so."""

    BAD_MESSAGE = "bad_message"
    WRONG_SESSION = "wrong_session"
    TOO_OLD = "too_old"
    NOT_YET_SENT = "not_yet_sent"


def answer(request: bytes, session: str, history: PacketHistory) -> bytes | RerequestRefusal:
    """One packet with as many of the wanted messages as fit, from the first of them."""
    if len(request) != PACKET_HEADER.size:
        return RerequestRefusal.BAD_MESSAGE
    name, first, count = PACKET_HEADER.unpack(request).values()
    if not first or not count:
        return RerequestRefusal.BAD_MESSAGE
    if name.strip(" ") != session:
        return RerequestRefusal.WRONG_SESSION
    if first < history.oldest_seq:
        return RerequestRefusal.TOO_OLD
    messages, free_bytes = [], MAX_PAYLOAD_BYTES
    for message in _stored_messages(history, first, first + count - 1):
        free_bytes -= LENGTH.size + len(message)
        if free_bytes < 0:
            break
        messages.append(message)
    return pack_packet(session, first, messages) if messages else RerequestRefusal.NOT_YET_SENT


def _stored_messages(history: PacketHistory, first: int, last: int) -> Iterator[bytes]:
    for packet in history.between(first, last):
        seq, at = history.seq_of(packet), PACKET_HEADER.size
        while at < len(packet) and seq <= last:
            start = at + LENGTH.size
            at = start + int.from_bytes(packet[at:start])
            if seq >= first:
                yield packet[start:at]
            seq += 1
