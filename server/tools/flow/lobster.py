"""Reads a LOBSTER message file, a row at a time: time, event, order id, shares, price and side."""

import re
from collections.abc import Iterator
from decimal import Decimal
from enum import IntEnum
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.csv_cells import SEPARATORS, normalize_number, read_rows
from bumpex.config.field_types import NS_PER_S
from bumpex.config.text_files import InputFileError, read_lines
from bumpex.engine.prices import BUY, DOLLAR, SELL, Side

PRICE_UNIT = DOLLAR // 10_000
COLUMNS = ("time", "event", "order id", "shares", "price", "side")
MAX_TITLE_ROWS = 10
_NUMBER = re.compile(r"-?\d{1,19}([.,]\d{0,30})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. \xa0\u202f']\d{3})+", re.ASCII)
_SCIENTIFIC = re.compile(r"-?\d\.(\d*)[Ee]\+?(\d\d?)", re.ASCII)
_SIDES = {1: BUY, -1: SELL}
_HEADINGS = (
    ("time", "timestamp", "seconds"),
    ("type", "event", "eventtype"),
    ("id", "orderid"),
    ("size", "shares", "qty", "quantity", "volume"),
    ("price",),
    ("direction", "side"),
)
"""What a header may call each column."""


class LobsterEventType(IntEnum):
    NEW = 1
    PARTIAL_CANCEL = 2
    DELETE = 3
    EXECUTION = 4
    HIDDEN_EXECUTION = 5
    CROSS = 6
    HALT = 7


class LobsterEvent(NamedTuple):
    line: int
    time_ns: int
    """Nanoseconds after midnight."""
    kind: LobsterEventType
    order_id: int
    qty: int
    price: int
    """The price in millionths of a dollar.

    In a HALT event it is a code: below 0 halts, 0 resumes quoting, and above 0 resumes trading.
    """
    side: Side
    """The side of the resting order."""


def symbol_of(path: Path) -> str | None:
    """Takes the symbol from a LOBSTER file name, which starts with TICKER_DATE."""
    match = re.match(r"([A-Za-z][A-Za-z0-9.-]{0,9})_\d{4}-\d\d-\d\d", path.name)
    return match[1].upper() if match else None


def depth_of(path: Path) -> int | None:
    """Takes the number of price levels from a LOBSTER file name, which ends in message_LEVELS."""
    match = re.search(r"_message_([1-9]\d{0,3})(?!\w)", path.name, re.IGNORECASE)
    return int(match[1]) if match else None


def read_events(path: Path) -> Iterator[LobsterEvent]:
    """Raises InputFileError at the first bad row. Skips a title or a header above the events."""
    lines = read_lines(path)
    top = list(islice(lines, 100))
    separator = max(SEPARATORS, key=lambda each: sum(line.count(each) for line in top))
    latest_ns, title_rows = -1, 0
    for line, cells, _ in read_rows(path, chain(top, lines), separator):
        if latest_ns < 0 and title_rows < MAX_TITLE_ROWS and _is_title(cells):
            title_rows += 1
            _check_header(f"{path}:{line}", cells)
            continue
        try:
            event = _parse_event(line, cells, separator)
            if event.time_ns < latest_ns:
                raise ValueError(f"time {cells[0]} is earlier than the row before")
        except ValueError as error:
            raise InputFileError(f"{path}:{line}: {error}") from None
        latest_ns = event.time_ns
        yield event
    if latest_ns < 0:
        raise InputFileError(f"{path}: no events; a row has {', '.join(COLUMNS)}")


def _is_title(cells: list[str]) -> bool:
    """False for an event too if it has the wrong separator, so that it is not silently dropped."""
    words = re.split(rf"[{SEPARATORS} ]+", " ".join(cells))
    return _count_numbers(cells) < 2 and _count_numbers(words) < len(COLUMNS)


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell) or _SCIENTIFIC.fullmatch(cell)) for cell in cells)


def _check_header(where: str, cells: list[str]) -> None:
    """Rejects a header with the columns in another order, since they are read by position."""
    names = [re.sub(r"\(.{0,20}\)|[\W_]", "", cell).lower() for cell in cells]
    if len(cells) >= len(COLUMNS) and any(
        name in headings and name not in names[index : index + 1]
        for index, headings in enumerate(_HEADINGS)
        for name in names
    ):
        raise InputFileError(f"{where}: the columns must be, in order: {', '.join(COLUMNS)}")


def _parse_event(line: int, cells: list[str], separator: str) -> LobsterEvent:
    if len(cells) not in (6, 7):  # Later files add the MPID.
        hint = "; this may be the orderbook file" if len(cells) % 4 == 0 else ""
        raise ValueError(f"{len(cells)} columns, where a message has {', '.join(COLUMNS)}{hint}")
    seconds = normalize_number(cells[0], separator)
    if not _NUMBER.fullmatch(seconds):
        raise ValueError(f"time {cells[0][:40]!r} is not a number of seconds after midnight")
    time_ns = int(Decimal(seconds.replace(",", ".")) * NS_PER_S)
    if "," in cells[0] and "." not in cells[0].rpartition(",")[2]:
        # Beside a decimal comma, the point in 200.000 groups digits.
        cells = [cell.replace(".", "") if _GROUPED.fullmatch(cell) else cell for cell in cells]
    kind, order_id, qty, price, side = map(_parse_integer, COLUMNS[1:], cells[1:], strict=False)
    if not 0 <= time_ns <= 86_400 * NS_PER_S:
        raise ValueError(f"time {cells[0]} is not between 0 and 86400 seconds")
    if not LobsterEventType.NEW <= kind <= LobsterEventType.HALT:
        raise ValueError(f"event {kind} is not between 1 and 7")
    if kind <= LobsterEventType.EXECUTION and side not in _SIDES:
        raise ValueError(f"side {side} is neither 1 (buy) nor -1 (sell)")
    if kind <= LobsterEventType.EXECUTION and min(qty, price) <= 0:
        raise ValueError("shares and price must be above 0")
    return LobsterEvent(
        line,
        time_ns,
        LobsterEventType(kind),
        order_id,
        qty,
        price * PRICE_UNIT,
        _SIDES.get(side, BUY),
    )


def _parse_integer(column: str, cell: str) -> int:
    if len(cell) < 20 and cell.isdecimal():
        return int(cell)
    # A spreadsheet's scientific notation is accepted only if it lost no digits, unlike 1.61E+07.
    if (match := _SCIENTIFIC.fullmatch(cell)) and len(match[1]) >= int(match[2]):
        cell = format(Decimal(cell).normalize(), "f")
    if _GROUPED.fullmatch(cell) and not re.fullmatch(r"\d+\.000", cell):
        return int(re.sub(r"\D", "", cell))
    if match := re.fullmatch(r"([-+]?\d{1,19})(?:[.,]0*)?", cell.replace("\u2212", "-"), re.ASCII):
        return int(match[1])
    unit = " of ten-thousandths of a dollar" * (column == "price")
    raise ValueError(f"{column} {cell[:40]!r} is not a whole number{unit}")
