"""Masks passwords and other secrets in a message before it is shown or stored."""

import re
from collections.abc import Iterable

from bumpex.gateway.wire import tags
from bumpex.gateway.wire.checksum import build_trailer
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import MASK, SECRET_TAGS, mask_value, may_contain_secret

is_pillar_logon_settings = re.compile(rb"[012][01][TNOCD]").fullmatch
"""Matches a Pillar Logon's settings, the only RawData (96) that is known not to be a password."""


def mask_secrets(message: ParsedMessage, password: bytes | None = None) -> bytes:
    """Returns the masked frame, with BodyLength and CheckSum recomputed so that they leak nothing.

    If `password` is given, it is also masked where a client has sent it as Username (553).
    """
    raw = message.raw
    if not (password or may_contain_secret(raw)):
        return raw
    values = list(message.values)
    for index, (tag, value) in enumerate(zip(message.tags, message.values, strict=True)):
        if (
            tag in SECRET_TAGS and not (tag == tags.RAW_DATA and is_pillar_logon_settings(value))
        ) or (
            tag == tags.USERNAME and value == password != message.fields.get(tags.SENDER_COMP_ID)
        ):
            values[index] = MASK
        else:
            values[index] = mask_value(value)
        if values[index] != value and tags.LENGTH_TAG_OF.get(tag) == message.tags[index - 1]:
            values[index - 1] = b"%d" % len(values[index])
    return (
        raw if values == message.values else _rebuild_frame(zip(message.tags, values, strict=True))
    )


def _rebuild_frame(fields: Iterable[tuple[int, bytes]]) -> bytes:
    """Encodes a message from all its fields, and replaces their BodyLength and CheckSum."""
    (_, begin_string), _, *inner, _ = fields
    body = b"".join(b"%d=%b\x01" % field for field in inner)
    framed = b"8=%b\x019=%d\x01%b" % (begin_string, len(body), body)
    return framed + build_trailer(framed)
