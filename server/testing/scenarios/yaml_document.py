"""Reads YAML, keeping every scalar as the text that was written, with its line number.

As a result `10.10` keeps its zero, `15:50:00` is not a base-60 number, and `ON` and `NO` are
symbols rather than booleans.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from bumpex.config.field_types import normalize_key
from bumpex.config.text_files import InputFileError, no_break_space_hint, read_text

MAX_VALUES = 1_000_000
MAX_DEPTH = 20
NULL_WORDS = ("", "~", "null", "Null")

KeyPath = tuple[str | int, ...]


def _compose(text: str) -> yaml.Node | None:
    """Tries libyaml, which is faster. On an error, PyYAML reparses to give its own message."""
    if yaml.__with_libyaml__:
        # libyaml's composer recurses in C, where deep nesting would crash the process.
        class Loader(yaml.composer.Composer, yaml.CBaseLoader):
            def __init__(self, stream: str) -> None:
                yaml.composer.Composer.__init__(self)
                yaml.CBaseLoader.__init__(self, stream)

        with suppress(yaml.YAMLError):
            return Loader(text).get_single_node()
    root: yaml.Node | None = yaml.compose(text, yaml.BaseLoader)
    return root


class YamlDocument:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[KeyPath, int] = {}
        self._value_count = 0
        text = read_text(path)
        try:
            root = _compose(text)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            hint = (
                "; indent with spaces, not tabs"
                if "'\\t'" in str(error.problem)
                else no_break_space_hint(text)
            )
            what = ", ".join(part for part in (error.context, error.problem) if part)
            raise InputFileError(
                f"{path}:{mark.line + 1 if mark else 1}: not valid YAML: {what}{hint}"
            ) from None
        except (yaml.YAMLError, RecursionError) as error:
            raise InputFileError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
        if root is None:
            raise InputFileError(f"{path}: the file is empty")
        self.data = self._read_node(root, ())

    def location_of(self, key_path: KeyPath) -> str:
        """FILE:LINE of a value, or of its nearest parent if the value is absent."""
        key_path = tuple(
            step if isinstance(step, int) else normalize_key(step) for step in key_path
        )
        while key_path not in self._lines:
            key_path = key_path[:-1]
        return f"{self.path}:{self._lines[key_path]}"

    def _read_node(self, node: yaml.Node, key_path: KeyPath) -> Any:
        self._lines.setdefault(key_path, node.start_mark.line + 1)
        self._value_count += 1
        if self._value_count > MAX_VALUES or len(key_path) > MAX_DEPTH:
            raise InputFileError(
                f"{self.location_of(key_path)}: over {MAX_VALUES} values or {MAX_DEPTH} levels"
            )
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in NULL_WORDS else node.value
        if isinstance(node, yaml.SequenceNode):
            return [
                self._read_node(item, (*key_path, index)) for index, item in enumerate(node.value)
            ]
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputFileError(f"{self.path}:{line}: a key must be a plain word")
            name = normalize_key(key.value)
            if name in values:
                raise InputFileError(f"{self.path}:{line}: {key.value!r} is given twice")
            if name == "<<" and isinstance(value, yaml.MappingNode):
                merged |= self._read_node(value, (*key_path, name))
                continue
            self._lines[(*key_path, name)] = line
            values[name] = self._read_node(value, (*key_path, name))
        return merged | values
