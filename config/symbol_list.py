"""Reads a list of symbols from CSV, as a spreadsheet saves it."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.csv_cells import SEPARATORS, normalize_number, read_rows
from bumpex.config.field_types import suggest_choice
from bumpex.config.settings import OptionSettings, SymbolSettings
from bumpex.config.text_files import InputFileError, read_lines
from bumpex.config.validation_errors import MAX_PROBLEMS, describe_errors

MAX_LINES = 100_000
OPTION_COLUMNS = tuple(OptionSettings.model_fields)
COLUMNS = [*(name for name in SymbolSettings.model_fields if name != "option"), *OPTION_COLUMNS]
COLUMN_ALIASES = {
    "ticker": "symbol",
    "close": "previous_close",
    "prev_close": "previous_close",
    "prior_close": "previous_close",
    "lot_size": "round_lot",
}
FALLBACK_CLOSE_COLUMNS = ("last_sale", "last_price", "last", "price")
"""Columns that serve as the previous close in a list with no previous_close column."""
NUMERIC_COLUMNS = (
    "previous_close",
    "median_spread",
    "strike",
    "round_lot",
    "luld_tier",
    "pilot_group",
)

Rows = Iterator[tuple[int, list[str]]]


def read_symbols(path: Path) -> list[dict[str, Any]]:
    """Returns the value of the `symbols` setting. Raises InputFileError, naming each bad line."""
    separator, columns, body = _find_header(path)
    symbols: list[dict[str, Any]] = []
    lines: dict[str, int] = {}
    errors: list[str] = []
    for line, cells in body:
        try:
            given = _parse_row(columns, cells, separator)
            symbol = SymbolSettings.model_validate(given).symbol
            if lines.setdefault(symbol, line) != line:
                raise ValueError(f"{symbol} is already on line {lines[symbol]}")
            symbols.append(given)
        except ValidationError as error:
            errors += (f"{path}:{line}: {each}" for each in describe_errors(error.errors()))
        except ValueError as error:
            errors.append(f"{path}:{line}: {error}")
        if len(errors) >= MAX_PROBLEMS:
            break
    if errors or not symbols:
        raise InputFileError("\n".join(errors) or f"{path}: there are no symbols under the header")
    return symbols


def _find_header(path: Path) -> tuple[str, list[str], Rows]:
    """Returns the separator, the column names and the rows below the header.

    The header is the first row with a symbol column. Any rows above it are a title.
    """
    # The code page does not matter: only an ignored column can hold more than ASCII.
    lines = list(islice(read_lines(path), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise InputFileError(f"{path}: longer than the limit of {MAX_LINES:,} lines")
    single_column: tuple[int, list[str]] | None = None
    for separator in SEPARATORS:
        body = read_rows(path, lines, separator)
        for line, cells in body:
            names = [_normalize_heading(cell) for cell in cells]
            if "symbol" in names and len(names) > 1:
                return separator, _check_columns(f"{path}:{line}", names), body
            if "symbol" in names:
                single_column = line, names
    if single_column is not None:
        _check_columns(f"{path}:{single_column[0]}", single_column[1])
    raise InputFileError(
        f"{path}: no header row; the list starts with one such as: symbol,previous_close"
    )


def _normalize_heading(heading: str) -> str:
    words = re.sub(r"\(.*\)|(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    name = "_".join(re.findall(r"[^\W_]+", words))
    return COLUMN_ALIASES.get(name, name)


def _check_columns(where: str, names: list[str]) -> list[str]:
    """Checks the header. Unknown columns, such as a company's name, are ignored unless misspelt."""
    if "previous_close" not in names:
        fallback = next((each for each in FALLBACK_CLOSE_COLUMNS if each in names), None)
        names = ["previous_close" if name == fallback else name for name in names]
    for name in names:
        if name in COLUMNS and names.count(name) > 1:
            raise InputFileError(f"{where}: more than one column gives {name}")
        if name not in COLUMNS and get_close_matches(name, set(COLUMNS) - set(names), cutoff=0.8):
            raise InputFileError(
                f"{where}: unknown column {name!r}; {suggest_choice(name, COLUMNS)}"
            )
    if "previous_close" not in names:
        raise InputFileError(f"{where}: a previous_close column is needed")
    return names


def _parse_row(columns: list[str], cells: list[str], separator: str) -> dict[str, Any]:
    if len(cells) > len(columns):
        raise ValueError(
            f"{len(cells)} cells under {len(columns)} headings;"
            f" put a value that holds {separator!r} in double quotes"
        )
    given: dict[str, Any] = {}
    for name, cell in zip(columns, cells, strict=False):
        if cell and name in COLUMNS:
            try:
                value = normalize_number(cell, separator) if name in NUMERIC_COLUMNS else cell
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            (given.setdefault("option", {}) if name in OPTION_COLUMNS else given)[name] = value
    return given
