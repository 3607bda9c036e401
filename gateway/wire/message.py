"""An inbound message, and how a frame is split into its fields."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from bumpex.gateway.wire.checksum import TRAILER_BYTES
from bumpex.gateway.wire.framing import Garbled
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.tags import LENGTH_TAG_OF, MSG_TYPE

MAX_CACHED_LAYOUTS = 1024
_MAX_PLAIN_FRAME_BYTES = 2048

# Zero and negative tags are read, because FIX answers them with a Reject and not with silence.
_TAG = rb"0|-?[1-9]\d{0,8}"
_is_tag = re.compile(_TAG).fullmatch
_match_field = re.compile(rb"(%b)=([^\x01]*)\x01" % _TAG).match
_ALL_BUT_DELIMITERS = bytes(byte for byte in range(256) if byte not in b"=\x01")

_Split = tuple[tuple[int, ...], list[bytes]]


@dataclass(slots=True)
class Message:
    """A frame with its fields. The repr leaves them out, since one may be a password."""

    msg_type: bytes
    fields: dict[int, bytes] = field(repr=False)
    """The first occurrence of each tag."""
    raw: bytes = field(repr=False)
    tags: tuple[int, ...]
    """Every tag in wire order, repeats included: the message's layout."""
    values: list[bytes] = field(repr=False)
    """The value of each of `tags`."""


def parse_message(frame: bytes) -> Message | Garbled:
    """Splits a frame that the framer has passed."""
    split = _split_plain(frame) or _split_field_by_field(frame)
    if split is None:
        return Garbled("A field is not of the form number=value")
    tags, values = split
    if tags[2] != MSG_TYPE:
        return Garbled("MsgType (35) is not the third field")
    fields = dict(zip(tags, values, strict=False))
    if len(fields) < len(tags):
        fields.update(zip(reversed(tags), reversed(values), strict=True))
    return Message(values[2], fields, frame, tags, values)


def _split_plain(frame: bytes) -> _Split | None:
    """The usual case, without a loop in Python: no raw data, and no "=" inside a value."""
    if len(frame) > _MAX_PLAIN_FRAME_BYTES:
        return None
    delimiters = frame.translate(None, _ALL_BUT_DELIMITERS)
    if delimiters != b"=\x01" * (len(delimiters) // 2):
        return None
    parts = frame.replace(b"\x01", b"=").split(b"=")
    tags = _plain_tags(b"=".join(parts[:-1:2]))
    return None if tags is None else (tags, parts[1::2])


@lru_cache(maxsize=MAX_CACHED_LAYOUTS)
def _plain_tags(joined: bytes) -> tuple[int, ...] | None:
    spellings = joined.split(b"=")
    if not all(map(_is_tag, spellings)):
        return None
    tags = tuple(map(int, spellings))
    return tags if LENGTH_TAG_OF.keys().isdisjoint(tags) else None


def _split_field_by_field(frame: bytes) -> _Split | None:
    tags: list[int] = []
    values: list[bytes] = []
    position = 0
    while position < len(frame):
        match = _match_field(frame, position)
        if match is None:
            return None
        tag = int(match[1])
        start, end = match.span(2)
        if tags and LENGTH_TAG_OF.get(tag) == tags[-1]:
            # A length that fits no SOH is passed over here, and validation rejects it by name.
            stated_end = start + (parse_unsigned(values[-1]) or 0)
            if stated_end < len(frame) - TRAILER_BYTES and frame.startswith(b"\x01", stated_end):
                end = stated_end
        tags.append(tag)
        values.append(frame[start:end])
        position = end + 1
    return tuple(tags), values
