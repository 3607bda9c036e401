"""Substitutes `${name}` in steps, with a value from the heading or captured by an earlier step."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.config.field_types import normalize_key

_REFERENCE = re.compile(r"\$\$\{|\$\{([\w-]+)\}")


def variable_names(data: Any) -> list[str]:
    names: list[str] = []
    _map_strings(
        data, lambda text: names.extend(normalize_key(n) for n in _REFERENCE.findall(text) if n)
    )
    return names


def substitute(data: Any, values: Mapping[str, str]) -> Any:
    """Replaces each `${name}` that has a value, and leaves the others. `$${` escapes `${`."""

    def value(use: re.Match[str]) -> str:
        return values.get(normalize_key(use[1]), use[0]) if use[1] else "${"

    return _map_strings(data, lambda text: _REFERENCE.sub(value, text))


def substituted_chars(names: Iterable[str], values: Mapping[str, str]) -> int:
    """How much text these uses of variables would add."""
    return sum(len(values.get(name, "")) for name in names)


def escape_variables(text: str) -> str:
    return text.replace("${", "$${")


def value_at_path(data: Any, path: str) -> Any:
    """The value at a dotted path such as `bids.0.price`, or None."""
    for key in path.split("."):
        if isinstance(data, Mapping):
            data = data.get(key, data.get(normalize_key(key)))
        elif isinstance(data, list) and re.fullmatch(r"-?\d{1,9}", key):
            data = data[int(key)] if -len(data) <= int(key) < len(data) else None
        else:
            return None
    return data


def _map_strings(data: Any, change: Callable[[str], Any]) -> Any:
    if isinstance(data, dict):
        return {key: _map_strings(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_map_strings(each, change) for each in data]
    return change(data) if isinstance(data, str) and "${" in data else data
