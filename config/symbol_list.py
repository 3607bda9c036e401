"""Reads a list of symbols, as a spreadsheet saves it or as Nasdaq and NYSE publish it."""

import re
import sys
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.csv_cells import CsvRow, normalize_number
from bumpex.config.listing_markets import listing_market_mic
from bumpex.config.settings import MAX_SYMBOLS, SymbolSettings
from bumpex.config.shifted_cells import NO_VALUE, check_alignment
from bumpex.config.symbol_table import OPTION_KEYS, SymbolTable, read_table
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import MAX_PROBLEMS, describe_errors
from bumpex.engine.symbology import canonical_symbol

MAX_NAMED_LINES = 1_000
DEFAULT_CLOSE = "10.00"
NUMERIC_KEYS = (
    "previous_close",
    "median_spread",
    "strike",
    "round_lot",
    "luld_tier",
    "pilot_group",
)


@lru_cache(maxsize=256)
def print_remark_once(text: str) -> None:
    """Prints to stderr. A list that many scenarios share is remarked on only once."""
    print(text, file=sys.stderr)


def read_symbols(
    path: Path, remark: Callable[[str], None] = print_remark_once
) -> list[dict[str, Any]]:
    """Returns the value of the `symbols` setting.

    `remark` is told the columns that were used, any defaults, and the rows that were left out.
    Raises InputFileError if the rows do not fit the header, or if none can be used.
    """
    table = read_table(path)
    check_alignment(path, table)
    defaults = _defaults(table)
    symbols: list[dict[str, Any]] = []
    lines: dict[str, int] = {}
    unusable: dict[int, str] = {}
    for row in table.rows:
        try:
            given = defaults | _parse_row(table, row)
            symbol = SymbolSettings.model_validate(given).symbol
            if (first := lines.setdefault(canonical_symbol(symbol), row.line)) != row.line:
                raise ValueError(f"it is already on line {first}")
            symbols.append(given)
        except ValueError as error:
            is_shown = len(unusable) < MAX_PROBLEMS
            unusable[row.line] = _describe_failure(table, row, error) if is_shown else ""
        if len(symbols) > MAX_SYMBOLS:
            raise InputFileError(f"{path}:{row.line}: more than {MAX_SYMBOLS:,} symbols")
    if not symbols:
        problems = _list_unusable(path, unusable)
        raise InputFileError(
            "\n".join(problems) or f"{path}: there are no symbols under the header"
        )
    remarks = [f"{path}: {each}" for each in _summarize(table, len(symbols), len(unusable))]
    remark("\n".join([*remarks, *_list_unusable(path, unusable)]))
    return symbols


def _defaults(table: SymbolTable) -> dict[str, Any]:
    defaults = {} if "previous_close" in table.columns else {"previous_close": DEFAULT_CLOSE}
    return defaults | ({"listing_market": "XNAS"} if _is_nasdaq_listed(table) else {})


def _is_nasdaq_listed(table: SymbolTable) -> bool:
    """True for nasdaqlisted.txt, which names Nasdaq's tiers instead of an exchange."""
    has_tiers = "market_category" in table.names and "financial_status" in table.names
    return has_tiers and "listing_market" not in table.columns


def _parse_row(table: SymbolTable, row: CsvRow) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for key, index in table.columns.items():
        cell = row.cells[index] if index < len(row.cells) else ""
        if cell:
            try:
                value = _parse_cell(table, key, cell)
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
            (given.setdefault("option", {}) if key in OPTION_KEYS else given)[key] = value
    return given


def _parse_cell(table: SymbolTable, key: str, cell: str) -> str:
    heading = table.names[table.columns[key]]
    if key in NUMERIC_KEYS:
        return normalize_number(cell, table.separator)
    if key == "listing_market":
        mic = listing_market_mic(cell)
        if mic is None and heading != key:
            raise ValueError(f"{cell[:40]!r} is not a market that lists US equities")
        return mic or cell
    if key != "symbol":
        return cell
    if "/" in cell and NO_VALUE.fullmatch(cell):  # It would read as class A of N.
        raise ValueError(f"{cell!r} is not a symbol")
    if heading == "nasdaq_symbol":
        return canonical_symbol(cell)
    # With no series letter after it, ^ means rights on Nasdaq's feeds and $ means when distributed.
    # In the screener's download and the ACT Symbol column, they mean a preferred stock.
    if heading == "act_symbol":
        return re.sub(r"\$(?![A-Z])", ".PR", cell)
    return re.sub(r"\^(?![A-Z])", ".PR", cell) if "last_sale" in table.names else cell


def _describe_failure(table: SymbolTable, row: CsvRow, error: ValueError) -> str:
    index = table.columns["symbol"]
    symbol = row.cells[index] if index < len(row.cells) else ""
    problems = describe_errors(error.errors()) if isinstance(error, ValidationError) else [error]
    return f"{symbol[:40]!r}: " * bool(symbol) + "; ".join(map(str, problems))


def _summarize(table: SymbolTable, listed: int, left_out: int) -> list[str]:
    lines = [f"{listed:,} of {listed + left_out:,} rows are listed; {table.describe_columns()}"]
    if not table.header.line:
        lines.append("it has no header, and was read as NYSE's symbol index mapping file")
    elif table.header.line > 1:
        lines.append(f"the header is on line {table.header.line}; the lines above it are ignored")
    if "previous_close" not in table.columns:
        lines.append(
            f"no column gives a price, so every previous close is the default of ${DEFAULT_CLOSE};"
            " add a previous_close column to set them"
        )
    if _is_nasdaq_listed(table):
        lines.append("it has Nasdaq's market categories, so every listing market is XNAS")
    elif "listing_market" not in table.columns:
        lines.append("no column gives a listing market, so every symbol is listed here")
    elif table.header.line and "listing_market" not in table.names:
        heading = table.header.cells[table.columns["listing_market"]][:40]
        lines.append(f"to list every symbol here instead, remove or rename the {heading!r} column")
    if left_out:
        lines.append(f"{left_out:,} {'row' if left_out == 1 else 'rows'} could not be used:")
    return lines


def _list_unusable(path: Path, unusable: dict[int, str]) -> list[str]:
    """Gives the cause for the first rows, and only the line number for the rest."""
    named = [f"{path}:{line}: {cause}" for line, cause in unusable.items() if cause]
    if rest := [str(line) for line, cause in unusable.items() if not cause]:
        numbers = ", ".join(rest[:MAX_NAMED_LINES]) + ", ..." * (len(rest) > MAX_NAMED_LINES)
        named.append(f"{path}: and {len(rest):,} more, on lines {numbers}")
    return named
