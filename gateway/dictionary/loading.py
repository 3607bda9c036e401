"""Builds dictionaries from the TOML in `tables`."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from bumpex.gateway.dictionary.model import Dictionary, Field, Layout, Member, MessageType
from bumpex.gateway.dictionary.versions import FixVersion

_TOKEN = re.compile(r"@\w+|\d+!?\[?|\]")


@cache
def plain_dictionary(version: FixVersion) -> Dictionary:
    """The version as FIX defines it."""
    prefix = version.name.lower()
    table = _read(f"{prefix}_messages.toml")
    fields = _fields(_read(f"{prefix}_fields.toml")["fields"])
    return _dictionary(table, fields, _numbers(table["tags"]), _words(table["msg_types"]))


@cache
def standard_dictionary(version: FixVersion) -> Dictionary:
    """The standard dialect: the version, with Pillar's order tags added."""
    return _extend(plain_dictionary(version), _read("pillar_orders.toml"))


@cache
def pillar_dictionary() -> Dictionary:
    """The pillar dialect. It knows FIX 4.2's other tags, only to say that they are misplaced."""
    table = _read("pillar_messages.toml")
    rows = _read("pillar_fields.toml")["fields"]
    fields = {
        int(tag): Field(int(tag), name, data_type, _words(" ".join(values)), max_length)
        for tag, (name, data_type, max_length, *values) in rows.items()
    }
    tags = plain_dictionary(FixVersion.FIX42).defined_tags.union(fields)
    return _dictionary(table, fields, tags, map(str.encode, table["messages"]))


def _dictionary(
    table: Mapping[str, Any],
    fields: Mapping[int, Field],
    tags: Iterable[int],
    msg_types: Iterable[bytes],
) -> Dictionary:
    components = table["components"]
    return Dictionary(
        header=_layout(table["header"], components),
        trailer=_layout(table["trailer"], components),
        messages={
            msg_type.encode(): MessageType(
                entry["name"],
                _layout(entry["layout"], components),
                tuple(_numbers(entry.get("header", ""))),
            )
            for msg_type, entry in table["messages"].items()
        },
        fields=fields,
        defined_tags=frozenset(tags),
        defined_msg_types=frozenset(msg_types),
    )


def _extend(base: Dictionary, table: Mapping[str, Any]) -> Dictionary:
    fields = {**_fields(table["fields"]), **base.fields}
    for tag, values in table["values"].items():
        field = fields[int(tag)]
        merged = tuple(dict.fromkeys(field.values + _words(values)))
        fields[field.tag] = replace(field, values=merged)
    messages = dict(base.messages)
    for msg_type in map(str.encode, table["messages"]):
        message = messages[msg_type]
        present = {member.tag for member in message.body}
        added = tuple(each for each in _layout(table["layout"], {}) if each.tag not in present)
        messages[msg_type] = replace(message, body=message.body + added)
    defined_tags = base.defined_tags.union(fields)
    return replace(base, fields=fields, messages=messages, defined_tags=defined_tags)


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(files("bumpex.gateway.dictionary.tables").joinpath(name).read_text())


def _fields(table: Mapping[str, list[str]]) -> dict[int, Field]:
    return {
        int(tag): Field(int(tag), name, data_type, _words(" ".join(values)))
        for tag, (name, data_type, *values) in table.items()
    }


def _layout(text: str, components: Mapping[str, str]) -> Layout:
    return tuple(_members(iter(_TOKEN.findall(text)), components))


def _members(tokens: Iterator[str], components: Mapping[str, str]) -> Iterator[Member]:
    """Takes tokens up to the bracket that closes this level."""
    for token in tokens:
        if token == "]":
            return
        if token.startswith("@"):
            yield from _layout(components[token[1:]], components)
        else:
            group = tuple(_members(tokens, components)) if token.endswith("[") else ()
            yield Member(int(token.rstrip("![")), "!" in token, group)


def _numbers(ranges: str) -> Iterator[int]:
    for span in ranges.split():
        first, _, last = span.partition("-")
        yield from range(int(first), int(last or first) + 1)


def _words(text: str) -> tuple[bytes, ...]:
    return tuple(text.encode().split())
