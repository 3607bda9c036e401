"""`${name}` in a step: a value from the heading, or one that an earlier step captured."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from bumpex.config.fields import plain_key

_USE = re.compile(r"\$\$\{|\$\{([\w-]+)\}")


def names_in(data: Any) -> list[str]:
    names: list[str] = []
    _each_text(data, lambda text: names.extend(plain_key(n) for n in _USE.findall(text) if n))
    return names


def filled(data: Any, values: Mapping[str, str]) -> Any:
    """`$${` stands for `${`. A name that has no value yet stays."""

    def value(use: re.Match[str]) -> str:
        return values.get(plain_key(use[1]), use[0]) if use[1] else "${"

    return _each_text(data, lambda text: _USE.sub(value, text))


def escaped(text: str) -> str:
    return text.replace("${", "$${")


def dig(data: Any, path: str) -> Any:
    """The value at `bids.0.price`, or None."""
    for key in path.split("."):
        if isinstance(data, Mapping):
            data = data.get(key, data.get(plain_key(key)))
        elif isinstance(data, list) and re.fullmatch(r"-?\d{1,9}", key):
            data = data[int(key)] if -len(data) <= int(key) < len(data) else None
        else:
            return None
    return data


def _each_text(data: Any, change: Callable[[str], Any]) -> Any:
    if isinstance(data, dict):
        return {key: _each_text(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_each_text(each, change) for each in data]
    return change(data) if isinstance(data, str) and "${" in data else data
