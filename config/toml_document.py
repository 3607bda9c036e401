"""Reads a TOML file, after checking the sizes that would cost the parser too much."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from bumpex.config.text_files import InputFileError, no_break_space_hint, read_text
from bumpex.config.validation_errors import ValidationProblem

MAX_DEPTH = 16
"""The most parts in a dotted key, and the most tables and arrays within one another."""
MAX_WORD_CHARS = 200
"""The longest number or unquoted key."""
MAX_TABLES = 200_000
MAX_VALUES = 400_000
MAX_ITEMS = 20_000
"""The most entries in one table or array, which is also the most symbols."""
MAX_STRING_CHARS = 65_536

_TOO_DEEP = f"tables and arrays are nested more than {MAX_DEPTH} deep"
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_WORD = re.compile(rf"(?<![\w-])[\w-]{{{MAX_WORD_CHARS + 1}}}")
_LONG_KEY = re.compile(rf"\.(?:[\w \t-]*+\.){{{MAX_DEPTH - 1}}}")
_DOTTED_KEY = re.compile(r"(?<![^\n{,])[\w \t-]*+\.[\w \t.-]*+=|^[ \t]*+\[[\w \t.[-]*+", re.M)


def read_toml(path: Path) -> dict[str, Any]:
    """Reads a float as a Decimal, so that a price is exact."""
    text = read_text(path)
    _check_sizes(path, text)
    try:
        document = tomllib.loads(text, parse_float=_parse_float)
    except RecursionError:
        raise InputFileError(f"{path}: {_TOO_DEEP}") from None
    except ValueError as error:
        raise InputFileError(
            f"{path}: not valid TOML: {str(error)[:300]}{no_break_space_hint(text)}"
        ) from None
    _check_value(path, (), document)
    return document


def _check_sizes(path: Path, text: str) -> None:
    syntax, texts = _STRING_OR_COMMENT.subn(_keep_line_breaks, text, count=MAX_VALUES)
    if max(texts, *map(syntax.count, "=,.[")) >= MAX_VALUES:
        raise InputFileError(
            f"{path}: more than the limit of {MAX_VALUES:,} keys, values or comments"
        )
    for pattern, problem in (
        (_LONG_WORD, f"a number or key is longer than {MAX_WORD_CHARS} characters"),
        (_LONG_KEY, f"a dotted key has more than {MAX_DEPTH} parts"),
    ):
        if found := pattern.search(syntax):
            raise InputFileError(f"{path}:{syntax.count('\n', 0, found.start()) + 1}: {problem}")
    # Each dot in a key opens a table.
    dots = sum(key[0].count(".") for key in _DOTTED_KEY.finditer(syntax))
    if dots + syntax.count("{") + syntax.replace("[[", "[").count("[") > MAX_TABLES:
        raise InputFileError(f"{path}: more than the limit of {MAX_TABLES:,} tables and arrays")


def _keep_line_breaks(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _parse_float(text: str) -> Decimal:
    try:
        return Decimal(text)
    except ArithmeticError:
        raise ValueError(f"the exponent of {text} is out of range") from None


def _check_value(path: Path, keys: tuple[str | int, ...], value: object) -> None:
    if not isinstance(value, str | dict | list):
        return
    is_text = isinstance(value, str)
    limit, unit = (MAX_STRING_CHARS, "characters") if is_text else (MAX_ITEMS, "entries")
    if len(value) > limit:
        raise InputFileError(f"{path}: {ValidationProblem(keys, f'more than {limit:,} {unit}')}")
    if not is_text and len(keys) >= MAX_DEPTH:
        raise InputFileError(f"{path}: {_TOO_DEEP}")
    if not is_text:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            _check_value(path, (*keys, key), each)
