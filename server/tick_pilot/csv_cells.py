"""Formats values as CSV cells that a spreadsheet shows unchanged."""

import csv
import io
import re
from collections.abc import Iterable

from bumpex.engine.prices import format_price

Cell = str | int | None

_ESCAPED = re.compile(rb"[^ -~]|[;\\]")
"""Semicolons are escaped because some locales split cells there, which could start a formula."""
_MONTHS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    "|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?"
)
_NOT_READ_AS_TEXT = re.compile(rf"[^a-z]|(true|false) *$|({_MONTHS})[ ./-]*\d", re.IGNORECASE)


def safe_text(raw: bytes) -> str:
    """Escapes user text to ASCII that no spreadsheet takes for a formula, a number or a date."""
    escaped = _ESCAPED.sub(lambda found: b"\\x%02x" % found[0][0], raw).decode()
    return f"'{escaped}" if _NOT_READ_AS_TEXT.match(escaped) else escaped


def dollars(amount: int | None) -> str | None:
    return None if amount is None else format_price(amount)


def yes_no(value: bool) -> str:
    return "Y" if value else "N"


def encode_rows(rows: Iterable[Iterable[Cell]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue().encode()
