"""Takes the secrets out of a message that is going to be shown or kept."""

import re
from collections.abc import Iterable

from bumpex.gateway.wire import tags
from bumpex.gateway.wire.checksum import trailer_for
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import MASK, SECRET_TAGS, without_secrets

is_pillar_settings = re.compile(rb"[012][01][TNOCD]").fullmatch
"""The one use of RawData (96) that is known to be no password."""
_SECRET_LENGTHS = {tags.LENGTH_TAG_OF[tag] for tag in SECRET_TAGS if tag in tags.LENGTH_TAG_OF}


def masked(message: Message) -> bytes:
    """Still well framed. BodyLength and CheckSum are redone, so they give nothing away."""
    raw = message.raw
    if not (b"554=" in raw or b"96=" in raw or b"925=" in raw or b"91=" in raw):
        return raw
    settings = is_pillar_settings(message.fields.get(tags.RAW_DATA, b""))
    fields = []
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag in SECRET_TAGS and not (tag == tags.RAW_DATA and is_pillar_settings(value)):
            value = MASK
        elif tag in _SECRET_LENGTHS and not (tag == tags.RAW_DATA_LENGTH and settings):
            value = b"%d" % len(MASK)
        fields.append((tag, without_secrets(value)))
    return raw if [value for _, value in fields] == message.values else reframed(fields)


def reframed(fields: Iterable[tuple[int, bytes]]) -> bytes:
    """A message from all its fields, 8, 9 and 10 included, after some have been changed."""
    (_, begin_string), _, *inner, _ = fields
    body = b"".join(b"%d=%b\x01" % field for field in inner)
    framed = b"8=%b\x019=%d\x01%b" % (begin_string, len(body), body)
    return framed + trailer_for(framed)
