"""The messages of the request server's TCP connection, and the framing of its byte stream."""

from enum import Enum
from typing import NamedTuple

from bumpex.feeds.layout import BadPacket, Fields, WireLayout, char, u8, u32
from bumpex.feeds.xdp.layouts import MAX_PACKET_BYTES, MESSAGE_HEADER, PACKET_HEADER, with_header

SIP_CHANNELS = {"cqs": (ord("C"), ord("Q")), "cts": (ord("C"), ord("T"))}
"""A Bumpex extension: the ProductID and ChannelID for requesting a SIP retransmission."""

_SOURCE = char("SourceID", 10, padding="\0")
_CLIENT = (_SOURCE, u8("ProductID"), u8("ChannelID"))
_RANGE = (u32("BeginSeqNum"), u32("EndSeqNum"))

RETRANSMISSION = with_header(10, "retransmission", *_RANGE, *_CLIENT)
RESPONSE = with_header(11, "response", u32("RequestSeqNum"), *_RANGE, *_CLIENT, char("Status"))
HEARTBEAT_RESPONSE = with_header(12, "heartbeat response", _SOURCE)
MAPPING = with_header(13, "mapping", u32("SymbolIndex"), *_CLIENT, u8("RetransmitMethod"))
REFRESH = with_header(15, "refresh", u32("SymbolIndex"), *_CLIENT)
_LAYOUTS = {10: RETRANSMISSION, 11: RESPONSE, 12: HEARTBEAT_RESPONSE, 13: MAPPING, 15: REFRESH}


class RequestStatus(Enum):
    ACCEPTED = "0"
    BAD_SOURCE_ID = "1"
    RANGE_TOO_LONG = "3"
    REQUEST_QUOTA = "4"
    REFRESH_QUOTA = "5"
    TOO_OLD = "6"
    BAD_CHANNEL = "7"
    BAD_PRODUCT = "8"
    BAD_MESSAGE = "9"


class RequestMessage(NamedTuple):
    seq: int
    layout: WireLayout | None
    """None for an unknown type or a wrong size, and PACKET_HEADER for a heartbeat."""
    fields: Fields


class RequestParser:
    """Splits a TCP byte stream into messages. It buffers less than one packet between calls."""

    def __init__(self) -> None:
        self._buffer = b""
        self.framing_error: BadPacket | None = None
        """Set once a PktSize is out of range, after which the stream cannot be framed."""

    def read(self, data: bytes) -> list[RequestMessage]:
        if self.framing_error:
            return []
        data, at = self._buffer + data, 0
        messages: list[RequestMessage] = []
        while len(data) - at >= 2:
            size = int.from_bytes(data[at : at + 2], "little")
            if not PACKET_HEADER.size <= size <= MAX_PACKET_BYTES:
                self.framing_error, self._buffer = BadPacket(f"a PktSize of {size}"), b""
                return messages
            if at + size > len(data):
                break
            messages += _parse_packet(data[at : at + size])
            at += size
        self._buffer = data[at:]
        return messages


def _parse_packet(packet: bytes) -> list[RequestMessage]:
    header = PACKET_HEADER.unpack(packet)
    seq, at = header["SeqNum"], PACKET_HEADER.size
    messages: list[RequestMessage] = []
    if at == len(packet) and not header["NumberMsgs"]:
        return [RequestMessage(seq, PACKET_HEADER, header)]
    for _ in range(header["NumberMsgs"]):
        left = len(packet) - at
        message_header = MESSAGE_HEADER.unpack(packet, at) if left >= MESSAGE_HEADER.size else {}
        layout = _LAYOUTS.get(message_header.get("MsgType", 0))
        if layout is None or not layout.size == message_header["MsgSize"] <= left:
            # After a bad message, the rest of the packet is discarded.
            return [*messages, RequestMessage(seq, None, {})]
        messages.append(RequestMessage(seq, layout, layout.unpack(packet, at)))
        seq, at = (seq + 1) % 2**32, at + layout.size
    return messages if at == len(packet) else [*messages, RequestMessage(seq, None, {})]
