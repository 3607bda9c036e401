"""Reads YAML, keeping every scalar as the text that was written, with its line number.

As a result `10.10` keeps its zero, `15:50:00` is not a base-60 number, and `ON` and `NO` are
symbols rather than booleans.

Values are built from the parser's events, and counted as they come, so a file that is too large or
too deep is refused before it fills the memory. An alias shares its anchor's value, and counts as
all that the value expands to. No caller may change a value.
"""

from collections.abc import Iterable
from pathlib import Path
from sys import intern
from typing import Any, NamedTuple, NoReturn

import yaml

from bumpex.config.field_types import normalize_key
from bumpex.config.text_files import InputFileError, no_break_space_hint, read_text
from bumpex.server.testing.scenarios.expansion import ExpansionBudget

MAX_VALUES = 1_000_000
MAX_DEPTH = 20
MAX_REPARSED_CHARS = 1024 * 1024
"""PyYAML's slow parser rereads what libyaml refuses, because it explains errors better."""
NULL_WORDS = ("", "~", "null", "Null")
_MERGE_KEY = "<<"
_STANDARD_TAGS = "tag:yaml.org,2002:"

KeyPath = tuple[str | int, ...]
type _Lines = int | tuple[int, dict[str, _Lines] | list[_Lines]]
"""A value's line, with the lines of its items if they are not all on that one."""


class _AnchoredValue(NamedTuple):
    value: Any
    lines: _Lines
    value_count: int
    char_count: int
    depth: int


class YamlDocument:
    def __init__(
        self,
        path: Path,
        budget: ExpansionBudget | None = None,
        text: str | None = None,
        first_line: int = 1,
        allow_aliases: bool = True,
    ) -> None:
        """Reads the file, or else `text`, which is the part of it that starts at `first_line`."""
        self.path = path
        text = read_text(path) if text is None else text
        budget = (budget or ExpansionBudget()) if allow_aliases else None
        builder = _ValueBuilder(path, first_line, budget)
        try:
            self.data, self._lines = builder.read_document(_fast_parser(text))
        except (yaml.YAMLError, UnicodeError) as error:
            if len(text) > MAX_REPARSED_CHARS:
                raise _syntax_error(path, text, first_line, error) from None
            builder = _ValueBuilder(path, first_line, budget)
            try:
                self.data, self._lines = builder.read_document(yaml.BaseLoader(text))
            except (yaml.YAMLError, ValueError, OverflowError) as error:
                raise _syntax_error(path, text, first_line, error) from None
        self.value_count, self.char_count = builder.value_count, builder.char_count

    def location_of(self, key_path: KeyPath) -> str:
        """FILE:LINE of a value, or of its nearest parent if the value is absent."""
        lines = self._lines
        for step in key_path:
            items = None if isinstance(lines, int) else lines[1]
            if isinstance(items, dict) and normalize_key(step) in items:
                lines = items[normalize_key(step)]
            elif isinstance(items, list) and isinstance(step, int) and step < len(items):
                lines = items[step]
            else:
                break
        return f"{self.path}:{lines if isinstance(lines, int) else lines[0]}"


def _fast_parser(text: str) -> Any:
    return yaml.CBaseLoader(text) if yaml.__with_libyaml__ else yaml.BaseLoader(text)


def _syntax_error(path: Path, text: str, first_line: int, error: Exception) -> InputFileError:
    if not isinstance(error, yaml.MarkedYAMLError):
        return InputFileError(f"{path}: not valid YAML: {str(error).splitlines()[0]}")
    mark = error.problem_mark or error.context_mark
    is_tab = "'\\t'" in str(error.problem)
    hint = "; indent with spaces, not tabs" if is_tab else no_break_space_hint(text)
    what = ", ".join(part for part in (error.context, error.problem) if part)
    line = first_line + (mark.line if mark else 0)
    return InputFileError(f"{path}:{line}: not valid YAML: {what}{hint}")


def _compact(
    line: int, items: dict[str, _Lines] | list[_Lines], item_lines: Iterable[_Lines]
) -> _Lines:
    return line if all(each == line for each in item_lines) else (line, items)


def _under_key(line: int, lines: _Lines, value: Any) -> _Lines:
    """A value is located at its key's line, while its items keep their own."""
    if not isinstance(lines, int):
        return line, lines[1]
    if lines == line or not isinstance(value, dict | list):
        return line
    return line, dict.fromkeys(value, lines) if isinstance(value, dict) else [lines] * len(value)


class _ValueBuilder:
    _parser: Any

    def __init__(self, path: Path, first_line: int, budget: ExpansionBudget | None) -> None:
        self.value_count = self.char_count = 0
        self._path, self._first_line, self._budget = path, first_line, budget
        self._anchors: dict[str, _AnchoredValue] = {}
        self._deepest = 0
        """The greatest depth reached since the innermost open anchor began."""

    def read_document(self, parser: Any) -> tuple[Any, _Lines]:
        self._parser = parser
        parser.get_event()
        if isinstance(parser.get_event(), yaml.StreamEndEvent):
            raise InputFileError(f"{self._path}: the file is empty")
        root = self._read_node(parser.get_event(), 0)
        parser.get_event()
        if not isinstance(event := parser.get_event(), yaml.StreamEndEvent):
            self._refuse(event, "not valid YAML: a second document starts here; a file holds one")
        return root

    def _read_node(self, event: Any, depth: int) -> tuple[Any, _Lines]:
        if event.anchor is None:
            return self._read_value(event, depth)
        if isinstance(event, yaml.AliasEvent):
            return self._read_alias(event, depth)
        if event.anchor in self._anchors:
            self._refuse(event, f"not valid YAML: the anchor &{event.anchor[:60]} is given twice")
        values, chars, outer_deepest = self.value_count, self.char_count, self._deepest
        self._deepest = depth
        value, lines = self._read_value(event, depth)
        self._anchors[event.anchor] = _AnchoredValue(
            value, lines, self.value_count - values, self.char_count - chars, self._deepest - depth
        )
        self._deepest = max(self._deepest, outer_deepest)
        return value, lines

    def _read_alias(self, event: Any, depth: int) -> tuple[Any, _Lines]:
        if self._budget is None:
            self._refuse(event, "the steps of a streamed file take no aliases")
        anchored = self._anchors.get(event.anchor)
        if anchored is None:
            self._refuse(event, f"not valid YAML: no anchor &{event.anchor[:60]} ends before this")
        self._count(event, anchored.value_count, depth + anchored.depth)
        self.char_count += anchored.char_count
        self._budget.spend(anchored.value_count, anchored.char_count, self._where(event))
        return anchored.value, anchored.lines

    def _read_value(self, event: Any, depth: int) -> tuple[Any, _Lines]:
        self._count(event, 1, depth)
        if event.tag not in (None, "!") and not event.tag.startswith(_STANDARD_TAGS):
            self._refuse(event, f"{event.tag[:60]} is a YAML tag; if it is text, put it in quotes")
        line = self._first_line + event.start_mark.line
        if isinstance(event, yaml.ScalarEvent):
            self.char_count += len(event.value)
            return None if not event.style and event.value in NULL_WORDS else event.value, line
        if isinstance(event, yaml.MappingStartEvent):
            values, key_lines = self._read_mapping(depth + 1)
            return values, _compact(line, key_lines, key_lines.values())
        items, item_lines = [], []
        while not isinstance(event := self._parser.get_event(), yaml.SequenceEndEvent):
            item, lines = self._read_node(event, depth + 1)
            items.append(item)
            item_lines.append(lines)
        return items, _compact(line, item_lines, item_lines)

    def _read_mapping(self, depth: int) -> tuple[dict[str, Any], dict[str, _Lines]]:
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        key_lines: dict[str, _Lines] = {}
        while not isinstance(key := self._parser.get_event(), yaml.MappingEndEvent):
            written = self._read_key(key, depth)
            name, line = intern(normalize_key(written)), self._first_line + key.start_mark.line
            if name in values:
                self._refuse(key, f"{written[:60]!r} is given twice")
            value, lines = self._read_node(self._parser.get_event(), depth)
            if name != _MERGE_KEY:
                values[name] = value
                key_lines[name] = _under_key(line, lines, value)
                continue
            # In a list of mappings to merge, YAML lets the earlier ones win.
            for source in reversed(value) if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    self._refuse(key, "<< takes a set of keys and values, or a list of them")
                merged |= source
        return merged | values if merged else values, key_lines

    def _read_key(self, event: Any, depth: int) -> str:
        if isinstance(event, yaml.ScalarEvent) and event.anchor is None:
            self.char_count += len(event.value)
            return str(event.value)
        is_word = isinstance(event, yaml.ScalarEvent | yaml.AliasEvent)
        key = self._read_node(event, depth)[0] if is_word else None
        if not isinstance(key, str):
            self._refuse(event, "a key must be a plain word")
        return key

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.value_count += values
        if depth > self._deepest:
            self._deepest = depth
        if self.value_count > MAX_VALUES:
            self._refuse(event, f"over {MAX_VALUES} values, with each alias counted in full")
        if depth > MAX_DEPTH:
            self._refuse(event, f"nested over {MAX_DEPTH} levels deep")

    def _where(self, event: Any) -> str:
        return f"{self._path}:{self._first_line + event.start_mark.line}"

    def _refuse(self, event: Any, cause: str) -> NoReturn:
        raise InputFileError(f"{self._where(event)}: {cause}")
