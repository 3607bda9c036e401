"""Reads YAML with every value as the text that was written, and remembers the lines.

So `10.10` keeps its zero, `15:50:00` is no base-60 number, and `ON` and `NO` are symbols.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from bumpex.config.fields import plain_key
from bumpex.config.text import BadFile, read_text, unseen_fault

MAX_VALUES = 1_000_000
MAX_DEPTH = 20
NOTHING = ("", "~", "null", "Null")

Place = tuple[str | int, ...]


def _compose(text: str) -> yaml.Node | None:
    """libyaml parses several times faster, but PyYAML's own parser words the errors."""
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


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self._values = 0
        text = read_text(path)
        try:
            root = _compose(text)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            hint = (
                "; indent with spaces, not tabs"
                if "'\\t'" in str(error.problem)
                else unseen_fault(text)
            )
            what = ", ".join(part for part in (error.context, error.problem) if part)
            raise BadFile(
                f"{path}:{mark.line + 1 if mark else 1}: not valid YAML: {what}{hint}"
            ) from None
        except (yaml.YAMLError, RecursionError) as error:
            raise BadFile(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
        if root is None:
            raise BadFile(f"{path}: the file is empty")
        self.data = self._read(root, ())

    def where(self, place: Place) -> str:
        """FILE:LINE of a value, or of the nearest one around it."""
        place = tuple(step if isinstance(step, int) else plain_key(step) for step in place)
        while place not in self._lines:
            place = place[:-1]
        return f"{self.path}:{self._lines[place]}"

    def _read(self, node: yaml.Node, place: Place) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        self._values += 1
        if self._values > MAX_VALUES or len(place) > MAX_DEPTH:
            raise BadFile(f"{self.where(place)}: over {MAX_VALUES} values or {MAX_DEPTH} levels")
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in NOTHING else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self._read(item, (*place, index)) for index, item in enumerate(node.value)]
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise BadFile(f"{self.path}:{line}: a key must be a plain word")
            name = plain_key(key.value)
            if name in values:
                raise BadFile(f"{self.path}:{line}: {key.value!r} is given twice")
            if name == "<<" and isinstance(value, yaml.MappingNode):
                merged |= self._read(value, (*place, name))
                continue
            self._lines[(*place, name)] = line
            values[name] = self._read(value, (*place, name))
        return merged | values
