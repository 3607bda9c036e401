"""Encodes outbound messages: the standard header, the routing fields and the trailer."""

from collections.abc import Mapping
from typing import Final

import simplefix

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.checksum import build_trailer

OutboundFields = Mapping[int, bytes | str | int | None]
"""Values by tag, in wire order. None leaves the field out."""

_PREFIXES: Final = {
    version: BoundedCache[int, bytes]((b"8=%b\x019=%%d\x01" % version.value).__mod__, 1024, bool)
    for version in FixVersion
}
"""The encoded BeginString and BodyLength fields, cached by version and body length."""

_ROUTING_TAG_PAIRS = (
    (115, 128),  # OnBehalfOfCompID, DeliverToCompID
    (116, 129),  # OnBehalfOfSubID, DeliverToSubID
    (144, 145),  # OnBehalfOfLocationID, DeliverToLocationID
    (50, 57),  # SenderSubID, TargetSubID
    (142, 143),  # SenderLocationID, TargetLocationID
)
_REVERSE_TAGS = dict(_ROUTING_TAG_PAIRS) | {second: first for first, second in _ROUTING_TAG_PAIRS}
_ROUTING_TAGS = tuple(_REVERSE_TAGS)


class FixEncoder:
    """Encodes messages from one CompID to another, in one version of FIX."""

    def __init__(self, version: FixVersion, sender: str, target: str) -> None:
        self._begin_string: bytes = version.value
        self._sender = sender.encode()
        self._target = target.encode()
        self._prefixes = _PREFIXES[version]
        self._before_time = b"\x0149=%b\x0152=" % self._sender
        self._after_time = b"\x0156=%b\x01" % self._target

    def encode(self, msg_type: bytes, seq: int, sending_time: bytes, payload: bytes) -> bytes:
        """Adds the header and trailer to encoded fields. Every ExecutionReport takes this path."""
        before, after = self._before_time, self._after_time
        body = b"35=%b\x0134=%d%b%b%b%b" % (msg_type, seq, before, sending_time, after, payload)
        message = self._prefixes[len(body)] + body
        return message + build_trailer(message)

    def encode_admin(
        self, msg_type: bytes, seq: int, sending_time: bytes, fields: OutboundFields
    ) -> bytes:
        """Encodes a whole session-level message."""
        header: OutboundFields = {
            tags.BEGIN_STRING: self._begin_string,
            tags.MSG_TYPE: msg_type,
            tags.MSG_SEQ_NUM: seq,
            tags.SENDER_COMP_ID: self._sender,
            tags.SENDING_TIME: sending_time,
            tags.TARGET_COMP_ID: self._target,
        }
        return bytes(_to_simplefix({**header, **fields}).encode())


def encode_fields(fields: OutboundFields) -> bytes:
    """Encodes fields with no header or trailer, as a payload for `FixEncoder.encode`."""
    return bytes(_to_simplefix(fields).encode(raw=True))


def reverse_route(fields: dict[int, bytes]) -> bytes:
    """Encodes the header fields that route a response back the way that its request came."""
    if fields.keys().isdisjoint(_ROUTING_TAGS):
        return b""
    return b"".join([b"%d=%b\x01" % field for field in reversed_routing_fields(fields).items()])


def reversed_routing_fields(fields: dict[int, bytes]) -> dict[int, bytes]:
    return {reverse: value for tag, reverse in _REVERSE_TAGS.items() if (value := fields.get(tag))}


def _to_simplefix(fields: OutboundFields) -> simplefix.FixMessage:
    message = simplefix.FixMessage()
    for tag, value in fields.items():
        message.append_pair(tag, value)
    return message
