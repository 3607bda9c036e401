"""Splits a CSV file into cells and normalizes its numbers, however a spreadsheet saved it."""

import csv
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

from bumpex.config.text_files import InputFileError

SEPARATORS = ",;\t|"
_COMMENT = re.compile(r"sep=|#(?!N/A|[A-Z/0]+[!?]|#+$)")
"""Matches a line to skip. Spreadsheet errors such as #N/A also start with #, but do not match."""


def read_rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yields each row's line number and trimmed cells, skipping blank rows, comments and `sep=`."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for row in reader:
            cells = [cell.strip().strip("\ufeff\x1a\u200b") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _COMMENT.match(cells[0]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputFileError(f"{path}:{reader.line_num}: not CSV: {error}") from None


def normalize_number(cell: str, separator: str) -> str:
    """Removes a dollar sign and digit grouping, and turns a decimal comma into a point.

    Raises ValueError where a mark could be either grouping or a decimal mark.
    """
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
