"""Splits an XDP packet into messages and their wire fields."""

from bumpex.feeds.layout import BadPacket, DecodedMessage, DecodedPacket, WireLayout
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.layouts import MESSAGE_HEADER, PACKET_HEADER


def decode(data: bytes) -> DecodedPacket:
    """Raises BadPacket unless the header accounts for every byte."""
    header = PACKET_HEADER.unpack(data)
    if header["PktSize"] != len(data):
        raise BadPacket(f"PktSize is {header['PktSize']}, but the packet has {len(data)} bytes")
    messages = []
    offset = PACKET_HEADER.size
    for seq in range(header["SeqNum"], header["SeqNum"] + header["NumberMsgs"]):
        fields = MESSAGE_HEADER.unpack(data, offset)
        # Stepping by MsgSize passes over unknown types, and fields that later versions append.
        size, left = fields["MsgSize"], len(data) - offset
        if not MESSAGE_HEADER.size <= size <= left:
            raise BadPacket(f"message {seq} has a MsgSize of {size}, with {left} bytes left")
        layout = _layout(fields["MsgType"], size)
        if layout is not None:
            fields = layout.unpack(data[offset : offset + size])
        messages.append(DecodedMessage(seq, layout, fields))
        offset += size
    if offset != len(data):
        raise BadPacket(f"{len(data) - offset} bytes follow the packet's last message")
    return DecodedPacket(header, messages)


def _layout(msg_type: int, size: int) -> WireLayout | None:
    layout = layouts.MESSAGES.get(msg_type)
    if layout is layouts.REFRESH_HEADER and size == layouts.SHORT_REFRESH_HEADER.size:
        return layouts.SHORT_REFRESH_HEADER
    return layout
