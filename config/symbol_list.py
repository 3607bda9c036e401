"""Reads a list of symbols from CSV, as a spreadsheet saves it."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.fields import suggestion
from bumpex.config.problems import MAX_SHOWN, problems
from bumpex.config.settings import OptionSettings, SymbolSettings
from bumpex.config.spreadsheet import SEPARATORS, plain_number, rows
from bumpex.config.text import BadFile, read_lines

MAX_LINES = 100_000
OPTION_COLUMNS = tuple(OptionSettings.model_fields)
COLUMNS = [*(name for name in SymbolSettings.model_fields if name != "option"), *OPTION_COLUMNS]
OTHER_NAMES = {
    "ticker": "symbol",
    "close": "previous_close",
    "prev_close": "previous_close",
    "prior_close": "previous_close",
    "lot_size": "round_lot",
}
STAND_INS = ("last_sale", "last_price", "last", "price")
"""Taken for the previous close in a list that has none."""
NUMBERS = ("previous_close", "median_spread", "strike", "round_lot", "luld_tier", "pilot_group")

Rows = Iterator[tuple[int, list[str]]]


def read_symbols(path: Path) -> list[dict[str, Any]]:
    """The value of the `symbols` setting. Raises BadFile, which names each bad line."""
    separator, columns, body = _table(path)
    symbols: list[dict[str, Any]] = []
    lines: dict[str, int] = {}
    faults: list[str] = []
    for line, cells in body:
        try:
            given = _listing(columns, cells, separator)
            symbol = SymbolSettings.model_validate(given).symbol
            if lines.setdefault(symbol, line) != line:
                raise ValueError(f"{symbol} is already on line {lines[symbol]}")
            symbols.append(given)
        except ValidationError as error:
            faults += (f"{path}:{line}: {each}" for each in problems(error.errors()))
        except ValueError as error:
            faults.append(f"{path}:{line}: {error}")
        if len(faults) >= MAX_SHOWN:
            break
    if faults or not symbols:
        raise BadFile("\n".join(faults) or f"{path}: there are no symbols under the header")
    return symbols


def _table(path: Path) -> tuple[str, list[str], Rows]:
    """The header is the first row that names the symbols. What stands above it is a title."""
    # The code page does not matter: only a column that is passed over can hold more than ASCII.
    lines = list(islice(read_lines(path), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise BadFile(f"{path}: longer than the limit of {MAX_LINES:,} lines")
    lone: tuple[int, list[str]] | None = None
    for separator in SEPARATORS:
        body = rows(path, lines, separator)
        for line, cells in body:
            names = [_column(cell) for cell in cells]
            if "symbol" in names and len(names) > 1:
                return separator, _checked(f"{path}:{line}", names), body
            if "symbol" in names:
                lone = line, names
    if lone is not None:
        _checked(f"{path}:{lone[0]}", lone[1])
    raise BadFile(f"{path}: no header row; the list starts with one such as: symbol,previous_close")


def _column(heading: str) -> str:
    words = re.sub(r"\(.*\)|(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    name = "_".join(re.findall(r"[^\W_]+", words))
    return OTHER_NAMES.get(name, name)


def _checked(where: str, names: list[str]) -> list[str]:
    """Other columns, such as a company's name, are passed over, unless they look misspelt."""
    if "previous_close" not in names:
        stand_in = next((each for each in STAND_INS if each in names), None)
        names = ["previous_close" if name == stand_in else name for name in names]
    for name in names:
        if name in COLUMNS and names.count(name) > 1:
            raise BadFile(f"{where}: more than one column gives {name}")
        if name not in COLUMNS and get_close_matches(name, set(COLUMNS) - set(names), cutoff=0.8):
            raise BadFile(f"{where}: unknown column {name!r}; {suggestion(name, COLUMNS)}")
    if "previous_close" not in names:
        raise BadFile(f"{where}: a previous_close column is needed")
    return names


def _listing(columns: list[str], cells: list[str], separator: str) -> dict[str, Any]:
    if len(cells) > len(columns):
        raise ValueError(
            f"{len(cells)} cells under {len(columns)} headings;"
            f" put a value that holds {separator!r} in double quotes"
        )
    given: dict[str, Any] = {}
    for name, cell in zip(columns, cells, strict=False):
        if cell and name in COLUMNS:
            try:
                value = plain_number(cell, separator) if name in NUMBERS else cell
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            (given.setdefault("option", {}) if name in OPTION_COLUMNS else given)[name] = value
    return given
