"""The types that make up a FIX data dictionary."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class FieldDefinition:
    tag: int
    name: str
    type: str
    """One of FIX's data types, as `formats` lists them."""
    values: tuple[bytes, ...] = ()
    """The enumeration, if the field has one."""
    max_length: int = 0
    """The longest value in bytes, or 0 for no limit."""


@dataclass(frozen=True, slots=True)
class FieldRef:
    """A tag's place in a layout."""

    tag: int
    required: bool = False
    group: Layout = ()
    """For a repeating group's NumInGroup field, the layout of one entry."""


Layout = tuple[FieldRef, ...]


@dataclass(frozen=True, slots=True)
class MessageDefinition:
    name: str
    body: Layout
    required_header: tuple[int, ...] = ()
    """Tags that are optional in the header, but that this type must have."""


@dataclass(frozen=True, slots=True)
class DataDictionary:
    header: Layout
    trailer: Layout
    messages: Mapping[bytes, MessageDefinition]
    """The messages that the exchange reads or writes, by MsgType."""
    fields: Mapping[int, FieldDefinition]
    """The fields that occur in the layouts above, by tag."""
    defined_tags: frozenset[int]
    defined_msg_types: frozenset[bytes]
    later_tags: Mapping[int, str] = field(default_factory=dict)
    """The order tags that only a later edition has, each with the profile that takes it."""


def layout_tags(layout: Layout) -> Iterator[int]:
    """Every tag of a layout, those inside its groups included."""
    for field_ref in layout:
        yield field_ref.tag
        yield from layout_tags(field_ref.group)
