"""Builds dictionaries from the TOML in `tables`."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from bumpex.gateway.dictionary.model import (
    DataDictionary,
    FieldDefinition,
    FieldRef,
    Layout,
    MessageDefinition,
)
from bumpex.gateway.dictionary.versions import FixVersion

FIRST_EDITION_NAME, LATEST_EDITION_NAME = "2017", "2026"
"""The values of the setting `fix.pillar.edition`."""

_TOKEN = re.compile(r"@\w+|\d+!?\[?|\]")


@cache
def base_dictionary(version: FixVersion) -> DataDictionary:
    """The dictionary of a FIX version, with no extensions."""
    prefix = version.name.lower()
    table = _read_table(f"{prefix}_messages.toml")
    fields = _read_fields(f"{prefix}_fields.toml")
    return _build_dictionary(
        table, fields, _parse_ranges(table["tags"]), _split_values(table["msg_types"])
    )


@cache
def standard_dictionary(version: FixVersion) -> DataDictionary:
    """The standard dialect: the version, with Pillar's order tags and later session tags added."""
    with_orders = _extend(base_dictionary(version), _read_table("pillar_orders.toml"))
    return _extend(with_orders, _read_table("session_additions.toml"))


def standard_dictionary_of(version: FixVersion, edition: str) -> DataDictionary:
    """The standard dialect, with the order tags that an edition of Pillar adds."""
    if edition == FIRST_EDITION_NAME:
        return replace(standard_dictionary(version), later_tags=_later_tags())
    return _extend(standard_dictionary(version), _read_table(f"pillar_{edition}.toml")["standard"])


@cache
def pillar_dictionary(edition: str = FIRST_EDITION_NAME) -> DataDictionary:
    """The pillar dialect. FIX 4.2's other tags count as defined, so they draw 373=2, not 373=0."""
    table = _read_table("pillar_messages.toml")
    rows = _read_table("pillar_fields.toml")["fields"]
    if edition != FIRST_EDITION_NAME:
        changes = _read_table(f"pillar_{edition}.toml")["pillar"]
        components = table["components"] | changes["components"]
        table = table | {"header": changes["header"], "components": components}
        rows = rows | changes["fields"]
    fields = {
        int(tag): FieldDefinition(
            int(tag), name, data_type, _split_values(" ".join(values)), max_length
        )
        for tag, (name, data_type, max_length, *values) in rows.items()
    }
    tags = base_dictionary(FixVersion.FIX42).defined_tags.union(fields)
    dictionary = _build_dictionary(table, fields, tags, map(str.encode, table["messages"]))
    return replace(dictionary, later_tags=_later_tags() if edition == FIRST_EDITION_NAME else {})


@cache
def _later_tags() -> dict[int, str]:
    table = _read_table(f"pillar_{LATEST_EDITION_NAME}.toml")
    return dict.fromkeys(table["new_tags"], table["profile"])


def _build_dictionary(
    table: Mapping[str, Any],
    fields: Mapping[int, FieldDefinition],
    tags: Iterable[int],
    msg_types: Iterable[bytes],
) -> DataDictionary:
    components = table["components"]
    return DataDictionary(
        header=_parse_layout(table["header"], components),
        trailer=_parse_layout(table["trailer"], components),
        messages={
            msg_type.encode(): MessageDefinition(
                entry["name"],
                _parse_layout(entry["layout"], components),
                tuple(_parse_ranges(entry.get("header", ""))),
            )
            for msg_type, entry in table["messages"].items()
        },
        fields=fields,
        defined_tags=frozenset(tags),
        defined_msg_types=frozenset(msg_types),
    )


def _extend(base: DataDictionary, table: Mapping[str, Any]) -> DataDictionary:
    fields = {**_parse_fields(table["fields"]), **base.fields}
    for tag, values in table.get("values", {}).items():
        field = fields[int(tag)]
        merged = tuple(dict.fromkeys(field.values + _split_values(values)))
        fields[field.tag] = replace(field, values=merged)
    messages = dict(base.messages)
    for name, layout in table["layouts"].items():
        message = messages[msg_type := name.encode()]
        present = {field_ref.tag for field_ref in message.body}
        listed = _parse_layout(layout, table.get("components", {}))
        added = tuple(each for each in listed if each.tag not in present)
        messages[msg_type] = replace(message, body=message.body + added)
    defined_tags = base.defined_tags.union(fields)
    return replace(base, fields=fields, messages=messages, defined_tags=defined_tags)


@cache
def _read_table(name: str) -> dict[str, Any]:
    return tomllib.loads(files("bumpex.gateway.dictionary.tables").joinpath(name).read_text())


def _read_fields(name: str) -> dict[int, FieldDefinition]:
    """A table that `extends` another one lists only the fields that differ from it."""
    table = _read_table(name)
    inherited = _read_fields(table["extends"]) if "extends" in table else {}
    return inherited | _parse_fields(table["fields"])


def _parse_fields(table: Mapping[str, list[str]]) -> dict[int, FieldDefinition]:
    return {
        int(tag): FieldDefinition(int(tag), name, data_type, _split_values(" ".join(values)))
        for tag, (name, data_type, *values) in table.items()
    }


def _parse_layout(text: str, components: Mapping[str, str]) -> Layout:
    return tuple(_parse_field_refs(iter(_TOKEN.findall(text)), components))


def _parse_field_refs(tokens: Iterator[str], components: Mapping[str, str]) -> Iterator[FieldRef]:
    """Consumes tokens up to the bracket that closes this level."""
    for token in tokens:
        if token == "]":
            return
        if token.startswith("@"):
            yield from _parse_layout(components[token[1:]], components)
        else:
            group = tuple(_parse_field_refs(tokens, components)) if token.endswith("[") else ()
            yield FieldRef(int(token.rstrip("![")), "!" in token, group)


def _parse_ranges(ranges: str) -> Iterator[int]:
    for span in ranges.split():
        first, _, last = span.partition("-")
        yield from range(int(first), int(last or first) + 1)


def _split_values(text: str) -> tuple[bytes, ...]:
    return tuple(text.encode().split())
