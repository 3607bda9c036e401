"""Refuses a symbol list in which a row's cells are not under their own headings."""

import re
from pathlib import Path

from bumpex.config.csv_cells import CsvRow, is_number
from bumpex.config.symbol_table import SymbolTable
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import MAX_PROBLEMS

NO_VALUE = re.compile(r"|-+|#?n/a|nan|null|none", re.IGNORECASE)
"""Matches what a download writes where it has no value."""
_NAME_HEADING = re.compile(r"(.*_)?(name|company|description|issuer)")


def check_alignment(path: Path, table: SymbolTable) -> None:
    """Raises InputFileError, naming each row whose cells have shifted."""
    check = _AlignmentCheck(table)
    errors: list[str] = []
    for row in table.rows:
        if len(errors) < MAX_PROBLEMS and (problem := check.problem(row)):
            errors.append(f"{path}:{row.line}: {problem}")
    if errors:
        raise InputFileError("\n".join(errors))


class _AlignmentCheck:
    """A row may end early or have spare separators, so the count of its cells is not enough."""

    def __init__(self, table: SymbolTable) -> None:
        self._table = table
        self._close = table.columns.get("previous_close")
        self._ignored = set(range(len(table.names))) - set(table.columns.values())
        self._names = {i for i in self._ignored if _NAME_HEADING.fullmatch(table.names[i])}
        filled = {
            (index, is_number(cell))
            for row in table.rows
            if self._has_header_width(row)
            for index, cell in enumerate(row.cells)
            if index in self._ignored and not NO_VALUE.fullmatch(cell)
        }
        self._texts = self._names | {i for i, _ in filled if (i, True) not in filled}
        """The ignored columns that hold no numbers in the rows of the header's width."""

    def problem(self, row: CsvRow) -> str | None:
        headings, separator = len(self._table.names), self._table.separator
        remedy = (
            f"give the row a cell for each heading, and put a value that holds {separator!r}"
            " in double quotes"
        )
        if len(row.cells) > headings or self._is_ambiguous(row):
            return f"{max(row.width, len(row.cells))} cells under {headings} headings; {remedy}"
        if (index := self._misplaced_cell(row)) is not None:
            heading = self._table.header.cells[index]
            return (
                f"{row.cells[index][:40]!r} is under {heading[:40]!r}, so the cells have shifted;"
                f" {remedy}"
            )
        return None

    def _has_header_width(self, row: CsvRow) -> bool:
        return len(self._table.names) <= row.width <= self._table.header.width

    def _is_ambiguous(self, row: CsvRow) -> bool:
        """Whether the row would also make sense with its close in another cell."""
        close, cells = self._close, row.cells
        if close is None or close >= len(cells) or self._has_header_width(row):
            return False
        if row.width > self._table.header.width:
            # The comma in a price such as 1,234.50 or 10,50 may have split it.
            pair = ",".join(cells[close : close + 2])
            return self._table.separator == "," and bool(
                re.fullmatch(r"\$?\d{1,3},(\d{3}(\.\d+)?|\d\d)", pair)
                and close + 1 in self._ignored
            )
        # The missing cell may be one of the numbers before the close, or the close itself.
        return len(self._table.names) - 1 in self._ignored - self._texts and any(
            index in self._ignored and is_number(cell)
            for index, cell in enumerate(cells[: close + 1])
        )

    def _misplaced_cell(self, row: CsvRow) -> int | None:
        is_regular = self._has_header_width(row)
        for index in self._names if is_regular else self._texts:
            cell = row.cells[index] if index < len(row.cells) else ""
            if is_number(cell) and not (is_regular and cell.isdecimal()):
                return index
        close = self._close
        if close is not None and close + 1 < len(row.cells):
            cell, following = row.cells[close : close + 2]
            is_text = not NO_VALUE.fullmatch(cell) and not re.search(r"[\d#]", cell)
            ends_in_price = "." in following and close + 2 == len(self._table.names)
            if is_text and is_number(following) and (ends_in_price or not is_regular):
                return close
        return None
