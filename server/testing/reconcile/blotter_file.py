"""Reads a firm's blotter: a CSV export of its orders, from a spreadsheet or an order system."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.csv_cells import SEPARATORS, CsvRow, read_rows
from bumpex.config.text_files import InputFileError

MAX_ROWS = 1_000_000
MAX_CELL_CHARS = 1024
MAX_TITLE_LINES = 50

COLUMN_NAMES = {
    "ClOrdID": "clordid 11 clientorderid clorderid clientordid",
    "CumQty": "cumqty 14 cumulativeqty filled filledqty qtyfilled executedqty executed execqty",
    "AvgPx": "avgpx 6 avgprice averageprice averagepx avgfillprice averagefillprice",
    "LeavesQty": "leavesqty 151 leaves remaining remainingqty openqty",
    "Status": "status ordstatus 39 orderstatus state orderstate",
    "Symbol": "symbol 55 ticker",
    "Side": "side 54",
    "OrderQty": "orderqty 38",
    "Session": "session sendercompid 49 compid",
}
"""The headings of each column, in lower case and without punctuation."""
STATE_COLUMNS = ("CumQty", "AvgPx", "LeavesQty", "Status")
_COLUMNS = {heading: name for name, each in COLUMN_NAMES.items() for heading in each.split()}
_TEXT_FORMULA = re.compile(r'="(.*)"')


class BlotterRow(NamedTuple):
    line: int
    cells: dict[str, str]
    """By the keys of COLUMN_NAMES."""


@dataclass(frozen=True)
class Blotter:
    name: str
    separator: str
    columns: list[str]
    ignored_columns: list[str]
    rows: list[BlotterRow]
    skipped_lines: list[int]
    """Totals and footers, which name no order."""

    def without_column(self, name: str) -> Blotter:
        rows = [
            row._replace(cells={key: cell for key, cell in row.cells.items() if key != name})
            for row in self.rows
        ]
        columns = [each for each in self.columns if each != name]
        ignored = [*self.ignored_columns, name]
        return replace(self, columns=columns, ignored_columns=ignored, rows=rows)

    def error(self, row: BlotterRow, column: str, message: str) -> InputFileError:
        return InputFileError(f"{self.name}:{row.line}: {column}: {message}")


def parse_blotter(path: Path, lines: Iterable[str]) -> Blotter:
    """`path` names the file in messages. Raises InputFileError."""
    rest = iter(lines)
    head = list(islice(rest, MAX_TITLE_LINES))
    start, separator, header = _find_header(path, head)
    places, ignored = _choose_columns(f"{path}:{start + 1}", header)
    blotter = Blotter(str(path), separator, list(places), ignored, [], [])
    # Blank lines stand in for the title, so that the line numbers stay true.
    body = chain([""] * (start + 1), head[start + 1 :], rest)
    for row in read_rows(path, body, separator, has_comments=False):
        if row.cells == header:
            continue  # Joined exports repeat their header.
        if len(row.cells) > len(header):
            raise InputFileError(
                f"{path}:{row.line}: has {len(row.cells)} cells under {len(header)} headings;"
                f" put a cell that holds {separator!r} in double quotes"
            )
        cells = {name: _cell(row, place) for name, place in places.items()}
        if "Session" in cells:
            cells["Session"] = cells["Session"].removeprefix("'")  # It marks a cell as text.
        if _is_footer(row, cells, len(header)):
            blotter.skipped_lines.append(row.line)
        elif not cells["ClOrdID"]:
            raise InputFileError(f"{path}:{row.line}: has no ClOrdID; give one, or remove the row")
        else:
            blotter.rows.append(BlotterRow(row.line, cells))
        if len(blotter.rows) + len(blotter.skipped_lines) > MAX_ROWS:
            raise InputFileError(f"{path}: has more than the limit of {MAX_ROWS:,} rows")
    return blotter


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Returns the header's index, the separator that gives it the most columns, and its cells."""
    for index, line in enumerate(lines):
        splits = {
            separator: [cell.strip().strip('"').strip() for cell in line.split(separator)]
            for separator in SEPARATORS
        }
        separator = max(splits, key=lambda each: sum(map(bool, map(_column_of, splits[each]))))
        if "ClOrdID" in map(_column_of, splits[separator]):
            rows = read_rows(path, [line], separator, has_comments=False)
            return index, separator, next(rows).cells
    raise InputFileError(
        f"{path}: no row of the first {MAX_TITLE_LINES} has the heading ClOrdID; the blotter is a"
        f" CSV file with that column, and any of {', '.join(STATE_COLUMNS)}"
    )


def _column_of(heading: str) -> str | None:
    """Knows a heading in any letter case, with its tag or its unit in brackets."""
    name = re.sub(r"[^a-z0-9]", "", re.sub(r"\(.*?\)|\[.*?\]", "", heading.lower()))
    return _COLUMNS.get(name.removeprefix("tag").replace("quantity", "qty"))


def _choose_columns(where: str, header: list[str]) -> tuple[dict[str, int], list[str]]:
    """Returns the place of each known column, and the other headings."""
    places: dict[str, int] = {}
    for name in COLUMN_NAMES:
        found = [place for place, heading in enumerate(header) if _column_of(heading) == name]
        exact = [place for place in found if header[place].lower() == name.lower()]
        if len(exact or found) > 1:
            headings = " and ".join(repr(header[place]) for place in found)
            raise InputFileError(f"{where}: {headings} could each be {name}; rename all but one")
        if found:
            places[name] = (exact or found)[0]
    ignored = [each for place, each in enumerate(header) if each and place not in places.values()]
    if ignored and not places.keys() & set(STATE_COLUMNS):
        raise InputFileError(
            f"{where}: no column is headed {', '.join(STATE_COLUMNS[:-1])} or {STATE_COLUMNS[-1]};"
            " rename those that should be compared"
        )
    return places, ignored


def _cell(row: CsvRow, place: int) -> str:
    """Unwraps ="007", the form by which an export keeps a spreadsheet from dropping zeros."""
    text = row.cells[place][:MAX_CELL_CHARS] if place < len(row.cells) else ""
    formula = _TEXT_FORMULA.fullmatch(text)
    return formula[1] if formula else text


def _is_footer(row: CsvRow, cells: dict[str, str], width: int) -> bool:
    label = next(cell for cell in row.cells if cell)
    is_total = bool(re.fullmatch(r"(grand |sub)?totals?:?|sum:?", label, re.IGNORECASE))
    is_sentence = width > 1 and len(row.cells) == 1 and " " in label
    return (is_total and not cells.get("Status")) or is_sentence
