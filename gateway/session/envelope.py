"""The standard header and trailer of what we send."""

from collections.abc import Mapping

import simplefix

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.checksum import trailer_for

Fields = Mapping[int, bytes | str | int | None]
"""Values by tag, in wire order. None leaves the field out."""


class Envelope:
    """Addresses messages from one CompID to another, in one version of FIX."""

    def __init__(self, version: FixVersion, sender: str, target: str) -> None:
        self._begin_string: bytes = version.value
        self._sender = sender.encode()
        self._target = target.encode()
        sender_field = b"49=%b\x01" % self._sender.replace(b"%", b"%%")
        target_field = b"56=%b\x01" % self._target.replace(b"%", b"%%")
        self._header = b"35=%b\x0134=%d\x01" + sender_field + b"52=%b\x01" + target_field
        self._whole = b"8=" + self._begin_string + b"\x019=%d\x01%b"

    def wrap(self, msg_type: bytes, seq: int, sending_time: bytes, payload: bytes) -> bytes:
        """A whole message around fields that are already encoded: the path of every report."""
        body = self._header % (msg_type, seq, sending_time) + payload
        message = self._whole % (len(body), body)
        return message + trailer_for(message)

    def build(self, msg_type: bytes, seq: int, sending_time: bytes, fields: Fields) -> bytes:
        """A whole session-level message."""
        header: Fields = {
            tags.BEGIN_STRING: self._begin_string,
            tags.MSG_TYPE: msg_type,
            tags.MSG_SEQ_NUM: seq,
            tags.SENDER_COMP_ID: self._sender,
            tags.SENDING_TIME: sending_time,
            tags.TARGET_COMP_ID: self._target,
        }
        return bytes(_to_simplefix({**header, **fields}).encode())


def encode_fields(fields: Fields) -> bytes:
    """The fields alone, as `Envelope.wrap` takes them."""
    return bytes(_to_simplefix(fields).encode(raw=True))


def _to_simplefix(fields: Fields) -> simplefix.FixMessage:
    message = simplefix.FixMessage()
    for tag, value in fields.items():
        message.append_pair(tag, value)
    return message
