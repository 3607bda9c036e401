"""Splits a CSV file into cells and normalizes its numbers, however a spreadsheet saved it."""

import csv
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.text_files import InputFileError

SEPARATORS = ",;\t|"
MAX_NUMBER_CHARS = 100
MAX_ROW_LINES = 100
"""The most lines that one row may take, where a quoted cell holds line breaks."""
_NUMBER = re.compile(r"[-+]?\$?[.,]?\d[\d.,]{0,40}")
_COMMENT = re.compile(r"sep=|#(?!N/A|[A-Z/0]+[!?]|#+$)")
"""Matches a line to skip. Spreadsheet errors such as #N/A also start with #, but do not match."""


class CsvRow(NamedTuple):
    line: int
    """The line on which the row starts."""
    cells: list[str]
    """The trimmed cells, without the empty ones at the end."""
    width: int
    """How many cells were written, empty ones included."""


def read_rows(
    path: Path, lines: Iterable[str], separator: str, has_comments: bool = True
) -> Iterator[CsvRow]:
    """Skips blank rows, comments and `sep=`. Raises InputFileError for an unclosed quote."""
    numbered = enumerate(lines, 1)
    for line, text in numbered:
        if '"' not in text:
            row = text.split(separator)
        elif has_comments and _COMMENT.match(text.partition(separator)[0].strip()):
            continue
        else:
            row = _read_quoted_row(f"{path}:{line}", text, numbered, separator)
        cells = [cell.strip().strip("\ufeff\x1a\u200b") for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (has_comments and _COMMENT.match(cells[0])):
            yield CsvRow(line, cells, len(row))


def _read_quoted_row(
    where: str, first: str, below: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """Takes further lines from `below` for as long as a quoted cell goes on."""
    unclosed = InputFileError(
        f'{where}: a double quote opens a cell and is not closed; add the closing ", or remove it'
    )
    taken = [first]

    def row_lines() -> Iterator[str]:
        yield first
        for _, text in islice(below, MAX_ROW_LINES - 1):
            taken.append(text)
            yield text
        raise unclosed

    try:
        row = next(csv.reader(row_lines(), delimiter=separator, skipinitialspace=True))
        if len(taken) > 1:
            # A quote that opens a cell in a later row must not pass for the closing one.
            next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise unclosed from None
    whole_rows = [_is_whole_row(text, len(row), separator) for text in taken]
    if whole_rows[0] and any(whole_rows[1:]):
        raise unclosed
    return row


def _is_whole_row(text: str, width: int, separator: str) -> bool:
    """Whether a line, without its quotes, has a number and enough cells to be a row by itself."""
    cells = text.replace('"', "").split(separator)
    return len(cells) >= width and any(is_number(cell.strip()) for cell in cells)


def is_number(cell: str) -> bool:
    """True for digits with any sign, dollar sign, grouping and decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def normalize_number(cell: str, separator: str) -> str:
    """Removes a dollar sign and digit grouping, and turns a decimal comma into a point.

    Raises ValueError where a mark could be either grouping or a decimal mark.
    """
    if len(cell) > MAX_NUMBER_CHARS:
        raise ValueError(f"{cell[:20]!r}... is too long for a number")
    text = re.sub(r"^(?:US)?\$|^USD|\$$|USD$|[\s'\u2019]", "", cell)
    if re.fullmatch(r"\d[.,]?\d*[Ee][-+]?\d\d?", text, re.ASCII):
        return format(Decimal(text.replace(",", ".")), "f")
    if "," not in text and not (separator == ";" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text)):
        return text
    if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", text):
        whole, decimal = re.sub("[,.]", "", text), text.replace(",", ".")
        raise ValueError(f"{cell!r} could be {whole} or {decimal}; write {whole} or {decimal}0")
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", text) and not text.startswith("0"):
        return text.replace(",", "")
    if re.fullmatch(r"(\d{1,3}(\.\d{3})+|\d+),\d+", text):
        return text.replace(".", "").replace(",", ".")
    return text
