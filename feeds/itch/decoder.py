"""Splits a MoldUDP64 packet into ITCH messages and their wire fields."""

from bumpex.feeds.itch.layouts import END_OF_SESSION, LENGTH, MESSAGE_TYPE, MESSAGES, PACKET_HEADER
from bumpex.feeds.layout import BadPacket, DecodedMessage, DecodedPacket


def decode(data: bytes) -> DecodedPacket:
    """Raises BadPacket unless the header accounts for every byte."""
    header = PACKET_HEADER.unpack(data)
    session, first, count = header["Session"], header["SequenceNumber"], header["MessageCount"]
    if not (session.isascii() and session.isprintable()):
        raise BadPacket(f"the Session {session!a} is not text")
    messages = []
    offset = PACKET_HEADER.size
    for seq in range(first, first + (0 if count == END_OF_SESSION else count)):
        size = LENGTH.unpack(data, offset)["Length"]
        offset += LENGTH.size
        body = data[offset : offset + size]
        if len(body) < size:
            raise BadPacket(f"message {seq} has a length of {size}, with {len(body)} bytes left")
        layout = MESSAGES.get(MESSAGE_TYPE.unpack(body)["Type"])
        messages.append(DecodedMessage(seq, layout, (layout or MESSAGE_TYPE).unpack(body)))
        offset += size
    if offset != len(data):
        raise BadPacket(f"{len(data) - offset} bytes follow the packet's last message")
    return DecodedPacket(header, messages)
