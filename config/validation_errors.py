"""Rewrites pydantic's validation errors as messages that name the key and the cause."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

MAX_PROBLEMS = 20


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
    return [_describe_error(error) for error in errors][:MAX_PROBLEMS]


def _describe_error(error: Mapping[str, Any]) -> ValidationProblem:
    path, message, given = tuple(error["loc"]), str(error["msg"]), error.get("input")
    match error["type"]:
        case "bad_key":
            return ValidationProblem((*path, error["ctx"]["key"]), message)
        case "value_error":
            return ValidationProblem(path, message.removeprefix("Value error, "))
        case "missing":
            return ValidationProblem(path, "this is required")
        case "model_type" | "model_attributes_type" | "dict_type":
            message = "should be a set of keys and values"
        case "tuple_type":
            message = "should be a list"
    message = message.removeprefix("Input ").removeprefix("String ")
    if isinstance(given, str | int | float):
        message += f", not {str(given)[:60]!r}"
    return ValidationProblem(path, message)
