"""The types that make up a FIX data dictionary."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from bumpex.gateway.wire.msg_types import SESSION_LEVEL
from bumpex.gateway.wire.tags import APPL_VER_ID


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

    @property
    def is_fixt(self) -> bool:
        return any(field_ref.tag == APPL_VER_ID for field_ref in self.header)

    def select_messages(self, is_admin: bool) -> Self:
        """The session messages or the others, with only the tags that they and the header use."""
        messages = {
            msg_type: message
            for msg_type, message in self.messages.items()
            if (msg_type in SESSION_LEVEL) == is_admin
        }
        layouts = [self.header, self.trailer, *(each.body for each in messages.values())]
        fields = {tag: self.fields[tag] for layout in layouts for tag in layout_tags(layout)}
        return replace(self, messages=messages, fields=fields, defined_tags=frozenset(fields))


def layout_tags(layout: Layout) -> Iterator[int]:
    """Every tag of a layout, those inside its groups included."""
    for field_ref in layout:
        yield field_ref.tag
        yield from layout_tags(field_ref.group)
