"""Finds the header of a symbol list, and works out which column gives which setting."""

import re
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.csv_cells import SEPARATORS, CsvRow, read_rows
from bumpex.config.field_types import suggest_choice
from bumpex.config.listing_markets import listing_market_mic
from bumpex.config.settings import OptionSettings, SymbolSettings
from bumpex.config.text_files import MAX_FILE_BYTES, InputFileError, read_lines

MAX_LINES = 100_000
MAX_COLUMNS = 1_000
MAX_TITLE_ROWS = 200
MAX_HEADING_CHARS = 60
OPTION_KEYS = tuple(OptionSettings.model_fields)
KEYS = [*(name for name in SymbolSettings.model_fields if name != "option"), *OPTION_KEYS]
ALIASES = {
    "ticker": "symbol",
    "close": "previous_close",
    "prev_close": "previous_close",
    "prior_close": "previous_close",
    "lot_size": "round_lot",
}
FALLBACK_COLUMNS = {
    "symbol": ("nasdaq_symbol", "cqs_symbol", "act_symbol", "ticker_symbol", "stock_symbol"),
    "previous_close": (
        *("last_sale", "last_price", "last", "price"),
        *("closing_price", "close_price", "last_close", "last_sale_price", "px_last", "adj_close"),
    ),
    "listing_market": (
        *("listing_exchange", "listed_market", "primary_exchange", "primary_market"),
        *("mic", "exchange", "exchange_code", "exch", "market"),
    ),
    "round_lot": ("round_lot_size",),
}
"""The columns that give a key in a list that has no column of that name. The first found wins."""
NYSE_MAPPING_HEADINGS = (
    *("Symbol", "CQS Symbol", "SymbolIndex", "NYSE Market", "Listed Market"),
    *("TickerDesignation", "Round Lot"),
)
"""NYSE's symbol index mapping files have no header (Pillar Common Client, section 9.1)."""
_NYSE_MAPPING_ROW = re.compile(r"[^|]+\|[^|]*\|\d+\|[A-Z]\|[A-Z]\|[A-Z]\|\d+\|\d\|")
_NASDAQ_TRAILER = "File Creation Time"


class SymbolTable(NamedTuple):
    separator: str
    header: CsvRow
    """Its line is 0 where the file has no header of its own."""
    names: list[str]
    """The headings, normalized."""
    columns: dict[str, int]
    """The index of the column that gives each key."""
    rows: list[CsvRow]

    def describe_columns(self) -> str:
        headings = [_printable(each) for each in self.header.cells]
        used = (
            headings[index] + (f" as {key}" if self.names[index] != key else "")
            for key, index in self.columns.items()
        )
        ignored = [
            heading or f"column {index + 1}"
            for index, heading in enumerate(headings)
            if index not in self.columns.values()
        ]
        return f"columns used: {', '.join(used)}; ignored: {', '.join(ignored) or 'none'}"


def read_table(path: Path) -> SymbolTable:
    separator, header, body = _find_header(path, _read_limited_lines(path))
    where = f"{path}:{header.line}"
    if len(header.cells) > MAX_COLUMNS:
        raise InputFileError(f"{where}: more than the limit of {MAX_COLUMNS:,} columns")
    # Files that were joined repeat their header.
    rows = [
        row
        for row in body
        if row.cells != header.cells and not row.cells[0].startswith(_NASDAQ_TRAILER)
    ]
    names = [_normalize_heading(cell) for cell in header.cells]
    return SymbolTable(separator, header, names, _choose_columns(where, names, rows), rows)


def _read_limited_lines(path: Path) -> list[str]:
    # The code page does not matter: only an ignored column can hold more than ASCII.
    lines, size = [], 0
    for text in read_lines(path):
        lines.append(text)
        size += len(text)
        if len(lines) > MAX_LINES or size > MAX_FILE_BYTES:
            raise InputFileError(
                f"{path}: longer than the limit of {MAX_LINES:,} lines"
                f" or {MAX_FILE_BYTES >> 20} MiB"
            )
    return lines


def _find_header(path: Path, lines: list[str]) -> tuple[str, CsvRow, list[CsvRow]]:
    """Returns the separator, the header and the rows below it.

    The header is the first row with a symbol column. Any rows above it are a title.
    """
    if _NYSE_MAPPING_ROW.match(next(filter(str.strip, lines), "")):
        rows = list(read_rows(path, lines, "|"))
        # The later columns vary from one edition to the next.
        width = max(len(rows[0].cells), rows[0].width, len(NYSE_MAPPING_HEADINGS))
        headings = [*NYSE_MAPPING_HEADINGS, *[""] * width][:width]
        return "|", CsvRow(0, headings, width), rows
    found: list[tuple[str, CsvRow]] = []
    failure = InputFileError(
        f"{path}: no header row; the list starts with one such as: symbol,previous_close"
    )
    for separator in SEPARATORS:
        try:
            for row in islice(read_rows(path, lines, separator), MAX_TITLE_ROWS + 1):
                if any(map(_is_symbol_heading, row.cells[:MAX_COLUMNS])):
                    found.append((separator, row))
                    if len(row.cells) > 1:
                        break
        except InputFileError as error:
            failure = error  # With the wrong separator, a good file can seem to have a stray quote.
    if not found:
        raise failure
    separator, header = min(found, key=lambda each: (len(each[1].cells) == 1, -each[1].width))
    rows = [row for row in read_rows(path, lines, separator) if row.line > header.line]
    return separator, header, rows


def _is_symbol_heading(heading: str) -> bool:
    return _normalize_heading(heading) in ("symbol", *FALLBACK_COLUMNS["symbol"])


def _normalize_heading(heading: str) -> str:
    words = re.sub(r"\(.*\)|(?<=[a-z])(?=[A-Z])", " ", heading[:MAX_HEADING_CHARS]).lower()
    name = "_".join(re.findall(r"[^\W_]+", words))
    return ALIASES.get(name, name)


def _printable(heading: str) -> str:
    text = " ".join(heading[:MAX_HEADING_CHARS].split())
    return text if text.isprintable() else ascii(text)


def _choose_columns(where: str, names: list[str], rows: list[CsvRow]) -> dict[str, int]:
    """Unknown columns, such as a company's name, are ignored unless they are a misspelt key."""
    columns = {name: index for index, name in enumerate(names) if name in KEYS}
    for key, fallbacks in FALLBACK_COLUMNS.items():
        for index in (names.index(name) for name in fallbacks if name in names):
            if key != "listing_market" or _has_listing_markets(rows, index):
                columns.setdefault(key, index)
    if "nasdaq_symbol" in names and "cqs_symbol" in names:
        # In Nasdaq's directories the first column is ambiguous: .V is a class or "when issued".
        columns["symbol"] = names.index("nasdaq_symbol")
    for key, index in columns.items():
        if names.count(names[index]) > 1:
            raise InputFileError(f"{where}: more than one column gives {key}")
    missing = set(KEYS) - set(columns)
    for name in names:
        if name not in KEYS and get_close_matches(name, missing, cutoff=0.8):
            raise InputFileError(f"{where}: unknown column {name!r}; {suggest_choice(name, KEYS)}")
    return dict(sorted(columns.items(), key=lambda each: each[1]))


def _has_listing_markets(rows: list[CsvRow], index: int) -> bool:
    """False for a column such as Exchange that holds something else, such as SMART or US."""
    return any(listing_market_mic(cell) for row in rows for cell in row.cells[index : index + 1])
