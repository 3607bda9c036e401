"""Answers one request other than an order, for as long as its connection lasts."""

from collections.abc import Container, Mapping

from bumpex.gateway.dictionary.body_encoder import BodyFields, encode_body
from bumpex.gateway.dictionary.versions import APPL_VER_FIX50, FixVersion
from bumpex.gateway.session.encoder import reverse_route
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

MAX_RETAINED_REQUEST_BYTES = 512
"""The limit on a request's id and routing fields together, which every answer repeats."""
OTHER, UNKNOWN_ID, UNKNOWN_SECURITY = 0, 1, 2
"""Values of BusinessRejectReason (380)."""


class BusinessRejectError(Exception):
    """A request is refused, and its own response has no way to say so."""

    def __init__(self, reason: int, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class Responder:
    def __init__(self, session: FixSession, request: ParsedMessage, id_tag: int) -> None:
        self.session = session
        self.msg_type = request.msg_type
        self.request_id = request.fields[id_tag]
        self._header = reverse_route(request.fields)
        self._seq = int(request.fields[tags.MSG_SEQ_NUM].lstrip(b"0"))
        self._protocol = session.protocol

    @property
    def is_connected(self) -> bool:
        return self.session.protocol is self._protocol

    def check_size(self) -> None:
        if len(self.request_id) + len(self._header) > MAX_RETAINED_REQUEST_BYTES:
            text = f"The request's id and routing fields exceed {MAX_RETAINED_REQUEST_BYTES} bytes"
            raise BusinessRejectError(OTHER, text)

    def send(self, msg_type: bytes, fields: BodyFields) -> None:
        self.session.send(msg_type, self.encode(msg_type, fields))

    def encode(self, msg_type: bytes, fields: BodyFields) -> bytes:
        """The routing fields and the body. FIX 5.0 orders these as 4.4 does, and not as SP2."""
        is_fix50 = self.session.appl_ver_id == APPL_VER_FIX50
        version = FixVersion.FIX44 if is_fix50 else self.session.version
        return self._header + encode_body(version, msg_type, fields)

    def symbol_fields(self, request: Mapping[int, bytes]) -> dict[int, bytes]:
        """Symbol (55) and SymbolSfx (65) to repeat. FIX 5.0's own 65 has no room for a suffix."""
        if 55 in request and 65 in request and self.session.version is FixVersion.FIX50SP2:
            return {55: b"%b.%b" % (request[55], request[65])}
        return {tag: request[tag] for tag in (55, 65) if tag in request}

    def reject(self, error: BusinessRejectError) -> None:
        self.log_reject(str(error))
        fields: BodyFields = {
            tags.REF_SEQ_NUM: self._seq,
            tags.REF_MSG_TYPE: self.msg_type,
            379: self.request_id,
            tags.BUSINESS_REJECT_REASON: error.reason,
            tags.TEXT: encode_text(str(error)),
        }
        self.send(msg_types.BUSINESS_MESSAGE_REJECT, fields)

    def log_reject(self, text: str) -> None:
        self.session.counts.rejects += 1
        if self._protocol is not None:
            self._protocol.link.warn_rate_limited(
                "fix_rejected", seq=self._seq, msg_type=printable(self.msg_type), reason=text
            )


def encode_text(text: str) -> bytes:
    return text.encode("ascii", "backslashreplace")


def group_entries(
    message: ParsedMessage, first_tag: int, wanted: Container[int]
) -> list[dict[int, bytes]]:
    """The wanted fields of each entry of a valid message's group, which opens with `first_tag`."""
    entries: list[dict[int, bytes]] = []
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag == first_tag:
            entries.append({tag: value})
        elif entries and tag in wanted:
            entries[-1].setdefault(tag, value)
    return entries
