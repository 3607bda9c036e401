"""Encodes a message's body in the order of its version's layout, repeating groups included."""

from collections.abc import Mapping, Sequence
from functools import cache

from bumpex.gateway.dictionary.loader import base_dictionary
from bumpex.gateway.dictionary.model import Layout
from bumpex.gateway.dictionary.versions import FixVersion

type BodyFields = Mapping[int, bytes | int | Sequence[BodyFields] | None]
"""Values by tag, in any order. A group's entries go under its count, and None leaves a tag out."""

type _Positions = dict[int, tuple[int, _Positions]]
"""Each tag's index in a layout, with the positions inside it if it counts a group."""


def encode_body(version: FixVersion, msg_type: bytes, fields: BodyFields) -> bytes:
    """Leaves out the tags that the message lacks in this version."""
    return _encode(_message_positions(version, msg_type), fields)


def _encode(positions: _Positions, fields: BodyFields) -> bytes:
    parts = []
    for tag, value in fields.items():
        if value is not None and tag in positions:
            index, inner = positions[tag]
            if isinstance(value, bytes):
                parts.append((index, b"%d=%b\x01" % (tag, value)))
            elif isinstance(value, int):
                parts.append((index, b"%d=%d\x01" % (tag, value)))
            else:
                entries = b"".join([_encode(inner, entry) for entry in value])
                parts.append((index, b"%d=%d\x01%b" % (tag, len(value), entries)))
    parts.sort()
    return b"".join([part for _, part in parts])


@cache
def _message_positions(version: FixVersion, msg_type: bytes) -> _Positions:
    return _positions(base_dictionary(version).messages[msg_type].body)


def _positions(layout: Layout) -> _Positions:
    return {each.tag: (index, _positions(each.group)) for index, each in enumerate(layout)}
