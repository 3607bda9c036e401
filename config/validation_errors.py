"""Rewrites pydantic's validation errors as messages that name the key and the cause."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

MAX_PROBLEMS = 20
MAX_MESSAGE_CHARS = 600

_UNION_MEMBER = re.compile(
    r"(function-\w+|literal|list|tuple|dict|nullable|(\w+-)?enum)\[.*\]|constrained-\w+|str|int|bool",
    re.DOTALL,
)
"""The step that pydantic adds to a path to say which of a field's types it tried."""
_MAPPING_KEY = "[key]"
_EXPECTED_BY_ERROR_TYPE = {
    **dict.fromkeys(
        ("model_type", "model_attributes_type", "dict_type"), "a set of keys and values"
    ),
    **dict.fromkeys(("tuple_type", "list_type"), "a list"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "a whole number"),
    **dict.fromkeys(("float_type", "float_parsing"), "a number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    "int_parsing_size": "a smaller number",
    "string_type": "text",
}
_EXPECTED_BY_PATTERN = {
    r"^[A-Z][A-Z0-9.-]{0,9}$": "a symbol: a letter, then up to 9 letters, digits, dots or hyphens",
    r"^[A-Z0-9]{4}$": "a market's four-character code, such as ARCX",
    r"^[A-Z0-9]{1,5}$": "1 to 5 capital letters or digits",
    r"^[!-~]{1,10}$": "1 to 10 ASCII characters, with no spaces",
    r"^[!-~]{1,32}$": "1 to 32 ASCII characters, with no spaces",
    r"^[0-9A-Za-z]{1,2}$": "a MsgType, such as D or 8",
    r"^[ -~]+$": "one or more printable ASCII characters",
    r"^[^\x01]+$": "one or more characters, with no SOH",
    r"^(\d+\.?\d*|\.\d+)$": "a plain number, such as 10.05",
    r"^\w+$": "a name of letters, digits and underscores",
    r"^/[!-~]*$": "a path, such as /api/clock",
    r"^[A-Za-z0-9][\w.-]{0,63}$": "up to 64 letters, digits, dots, hyphens or underscores",
}


class ValidationProblem(NamedTuple):
    path: tuple[str | int, ...]
    message: str

    @property
    def field(self) -> str:
        """The path as text, such as symbols[2].previous_close. List positions count from 1."""
        steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return "".join(steps).lstrip(".")

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.path else self.message


def describe_errors(errors: Iterable[Mapping[str, Any]]) -> list[ValidationProblem]:
    """A field that may have several types gets one problem, which names each of them."""
    by_path: dict[tuple[str | int, ...], list[Mapping[str, Any]]] = {}
    for error in errors:
        path = _path_of(error)
        if path not in by_path and len(by_path) == MAX_PROBLEMS:
            break
        by_path.setdefault(path, []).append(error)
    return [ValidationProblem(path, _describe(found)) for path, found in by_path.items()]


def _path_of(error: Mapping[str, Any]) -> tuple[str | int, ...]:
    path = tuple(
        step
        for index, step in enumerate(error["loc"])
        if not (index and (step == _MAPPING_KEY or _UNION_MEMBER.fullmatch(str(step))))
    )
    return (*path, error["ctx"]["key"]) if error["type"] == "bad_key" else path


def _describe(errors: list[Mapping[str, Any]]) -> str:
    first, *others = dict.fromkeys(map(_state_cause, errors))
    message = ", or ".join([first, *(each.removeprefix("should be ") for each in others)])
    if _MAPPING_KEY in errors[0]["loc"]:
        message = f"this key {message}"
    given = errors[0].get("input")
    if first.startswith("should") and isinstance(given, str | int | float):
        message += f", not {str(given)[:60]!r}"
    if len(message) > MAX_MESSAGE_CHARS:  # It may quote a very long value.
        half = MAX_MESSAGE_CHARS // 2
        message = f"{message[:half]}...{message[-half:]}"
    return message


def _state_cause(error: Mapping[str, Any]) -> str:
    if error["type"] == "missing":
        return "this is required"
    pattern = error.get("ctx", {}).get("pattern")
    if expected := _EXPECTED_BY_ERROR_TYPE.get(error["type"]) or _EXPECTED_BY_PATTERN.get(pattern):
        return f"should be {expected}"
    return re.sub(r"^(Value error, |(Input|String|Value) (?=should))", "", str(error["msg"]))
