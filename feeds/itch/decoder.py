"""Splits a MoldUDP64 packet into ITCH messages and their wire fields."""

from bumpex.feeds.itch.layouts import (
    END_OF_SESSION,
    LENGTH,
    MESSAGE_HEADER,
    MESSAGES,
    PACKET_HEADER,
)
from bumpex.feeds.layout import BadPacket, DecodedMessage, DecodedPacket


def decode(data: bytes) -> DecodedPacket:
    """Raises BadPacket unless the header accounts for every byte."""
    header = PACKET_HEADER.unpack(data)
    session, first, count = header["Session"], header["SequenceNumber"], header["MessageCount"]
    text = session.rstrip("\0")  # Some captures have the session zeroed.
    if not (text.isascii() and text.isprintable()):
        raise BadPacket(f"the Session {session!a} is not text")
    messages = []
    offset = PACKET_HEADER.size
    for seq in range(first, first + (0 if count == END_OF_SESSION else count)):
        size = LENGTH.unpack(data, offset)["Length"]
        offset += LENGTH.size
        body = data[offset : offset + size]
        if len(body) < size:
            raise BadPacket(f"message {seq} has a length of {size}, with {len(body)} bytes left")
        messages.append(_decode_message(seq, body))
        offset += size
    if offset != len(data):
        raise BadPacket(f"{len(data) - offset} bytes follow the packet's last message")
    return DecodedPacket(header, messages)


def _decode_message(seq: int, body: bytes) -> DecodedMessage:
    """MoldUDP64 allows a message of any length, even none."""
    letter = body[:1].decode("latin-1")
    if layout := MESSAGES.get(letter):
        return DecodedMessage(seq, layout, layout.unpack(body))
    has_header = len(body) >= MESSAGE_HEADER.size
    return DecodedMessage(
        seq, None, MESSAGE_HEADER.unpack(body) if has_header else {"Type": letter}
    )
