"""An inbound message, and how a frame is split into its fields."""

import re
from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct

from bumpex.gateway.wire.checksum import TRAILER_BYTES
from bumpex.gateway.wire.framer import GarbledFrame
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.printable import may_contain_secret
from bumpex.gateway.wire.tags import LENGTH_TAG_OF, MSG_TYPE

MAX_CACHED_LAYOUTS = 1024
_MAX_CACHED_LAYOUT_TAGS = 128
_MAX_PLAIN_FRAME_BYTES = 2048

# Zero and negative tags are read, because FIX answers them with a Reject and not with silence.
_TAG = rb"0|-?[1-9]\d{0,8}"
_is_tag = re.compile(_TAG).fullmatch
_match_field = re.compile(rb"(%b)=([^\x01]*)\x01" % _TAG).match
_ALL_BUT_DELIMITERS = bytes(byte for byte in range(256) if byte not in b"=\x01")


class ParsedMessage(Struct, gc=False):
    """A frame with its fields."""

    msg_type: bytes
    fields: dict[int, bytes]
    """The first occurrence of each tag."""
    raw: bytes
    tags: tuple[int, ...]
    """Every tag in wire order, repeats included: the message's layout."""
    values: Sequence[bytes]
    """The value of each of `tags`."""
    is_plain: bool = False
    """True if the message is known to hold no raw data, no secret and no "=" inside a value."""
    pattern: object = None
    """The `MessagePattern` that a valid request shares with similar ones: see pattern_cache.py.

    Such a request needs no validation, so it may lack `tags`, `values`, BodyLength and CheckSum.
    """
    own_fields: bytes = b""
    """The firm's own fields that reports may repeat, encoded: see own_tags.py."""

    def __repr__(self) -> str:
        """Leaves the values out, since one may be a password."""
        return f"ParsedMessage(msg_type={self.msg_type!r}, tags={self.tags})"


def is_cacheable_layout(tags: tuple[int, ...]) -> bool:
    """Whether a layout is short enough to be a cache key."""
    return len(tags) <= _MAX_CACHED_LAYOUT_TAGS


def parse_message(frame: bytes) -> ParsedMessage | GarbledFrame:
    """Splits a frame from `FixFramer` into its fields.

    A plain frame (see `is_plain`) is the usual case, and is split without a loop in Python.
    """
    if len(frame) <= _MAX_PLAIN_FRAME_BYTES:
        parts = frame.replace(b"\x01", b"=").split(b"=")
        if layout := _parse_plain_layout(b"=".join(parts[::2])):
            tags, delimiters = layout
            if frame.translate(None, _ALL_BUT_DELIMITERS) == delimiters:
                values = parts[1::2]
                fields = dict(zip(tags, values))  # noqa: B905 (a keyword would slow the call)
                if len(fields) < len(tags):
                    _keep_first_occurrences(fields, tags, values)
                return ParsedMessage(values[2], fields, frame, tags, values, True)
    split = _split_field_by_field(frame)
    if split is None:
        return GarbledFrame("A field is not of the form number=value")
    tags, values = split
    if tags[2] != MSG_TYPE:
        return GarbledFrame("MsgType (35) is not the third field")
    fields = dict(zip(tags, values, strict=True))
    _keep_first_occurrences(fields, tags, values)
    return ParsedMessage(values[2], fields, frame, tags, values)


def _keep_first_occurrences(
    fields: dict[int, bytes], tags: tuple[int, ...], values: list[bytes]
) -> None:
    fields.update(zip(reversed(tags), reversed(values), strict=True))


@lru_cache(maxsize=MAX_CACHED_LAYOUTS)
def _parse_plain_layout(joined: bytes) -> tuple[tuple[int, ...], bytes] | None:
    """Parses b"8=9=35=..." into tags and the frame's expected delimiters, or None if not plain."""
    spellings = joined.split(b"=")[:-1]
    if may_contain_secret(joined) or not all(map(_is_tag, spellings)):
        return None
    tags = tuple(map(int, spellings))
    if tags[2:3] != (MSG_TYPE,) or not LENGTH_TAG_OF.keys().isdisjoint(tags):
        return None
    return tags, b"=\x01" * len(tags)


def _split_field_by_field(frame: bytes) -> tuple[tuple[int, ...], list[bytes]] | None:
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
            # A length that does not end at an SOH is ignored here, and rejected by validation.
            stated_end = start + (parse_unsigned(values[-1]) or 0)
            if stated_end < len(frame) - TRAILER_BYTES and frame.startswith(b"\x01", stated_end):
                end = stated_end
        tags.append(tag)
        values.append(frame[start:end])
        position = end + 1
    return tuple(tags), values
