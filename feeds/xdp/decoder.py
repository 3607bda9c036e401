"""Splits an XDP packet into messages and their wire fields."""

from bumpex.feeds.layout import BadPacket, DecodedMessage, DecodedPacket, Fields, WireLayout
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.layouts import MESSAGE_HEADER, PACKET_HEADER

_FIRST_OPTIONAL_FIELDS = {
    layouts.MAPPING: "PriceResolution",
    layouts.STATUS: "Reserved",
    layouts.ADD: "FirmID",
    layouts.MODIFY: "Side",
    layouts.DELETE: "Reserved",
    layouts.EXECUTION: "Reserved",
    layouts.REPLACE: "Side",
    layouts.IMBALANCE: "ContinuousBookClearingPrice",
    layouts.ADD_REFRESH: "FirmID",
    layouts.NON_DISPLAYED_TRADE: "TradeCond1",
}
"""An older edition, or another market, may end a message before this field or any later one."""
_CONDITION_FIELDS = ("TradeCond1", "TradeCond2", "TradeCond3", "TradeCond4")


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
            fields = _decode_body(layout, data[offset : offset + size])
        messages.append(DecodedMessage(seq, layout, fields))
        offset += size
    if offset != len(data):
        raise BadPacket(f"{len(data) - offset} bytes follow the packet's last message")
    return DecodedPacket(header, messages)


def _decode_body(layout: WireLayout, message: bytes) -> Fields:
    if len(message) < layout.size and layout in _FIRST_OPTIONAL_FIELDS:
        layout = layout.shortened(len(message), _FIRST_OPTIONAL_FIELDS[layout])
    fields = layout.unpack(message)
    if "TradeCond4" in fields:
        letters = "".join(fields[name] for name in _CONDITION_FIELDS)
        if not (letters.isascii() and letters.isprintable()):
            # Before version 2.4, these four bytes were a number.
            fields = {name: fields[name] for name in fields if name not in _CONDITION_FIELDS}
            fields["DBExecID"] = int.from_bytes(letters.encode("latin-1"), "little")
    return fields


def _layout(msg_type: int, size: int) -> WireLayout | None:
    layout = layouts.MESSAGES.get(msg_type)
    if layout is layouts.REFRESH_HEADER and size == layouts.SHORT_REFRESH_HEADER.size:
        return layouts.SHORT_REFRESH_HEADER
    return layout
