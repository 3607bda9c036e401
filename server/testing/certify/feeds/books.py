"""The book that a feed handler hands in, as CSV or JSON, and how it differs from the exchange's."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from bumpex.config.csv_cells import SEPARATORS, normalize_number, read_rows
from bumpex.config.text_files import InputFileError
from bumpex.engine.prices import DOLLAR, format_price
from bumpex.engine.symbology import canonical_symbol

MAX_BOOK_BYTES = 1024 * 1024
BID, ASK = "bid", "ask"
_SIDES = dict.fromkeys(("b", "bid", "bids", "buy", "1"), BID)
_SIDES |= dict.fromkeys(("s", "a", "ask", "asks", "offer", "offers", "sell", "2"), ASK)
_HALTED = dict.fromkeys(("halted", "halt", "paused", "4"), True)
_HALTED |= dict.fromkeys(("trading", "open", "resumed", "5", "o"), False)
_HEADINGS = {"qty": "size", "quantity": "size", "shares": "size", "px": "price"}
_LEVEL_COLUMNS = ("symbol", "side", "price", "size")


class BookLevelKey(NamedTuple):
    symbol: str
    side: str
    price: int

    def __str__(self) -> str:
        return f"{self.symbol} {self.side} {format_price(self.price)}"


@dataclass
class BookSnapshot:
    """Symbols are in their canonical spelling. A handler may leave out `halted` and `volumes`."""

    sizes: Counter[BookLevelKey] = field(default_factory=Counter)
    halted: dict[str, bool] = field(default_factory=dict)
    volumes: dict[str, int] = field(default_factory=dict)

    def errors_against(self, expected: BookSnapshot) -> dict[BookLevelKey, int]:
        """The shares too many, or too few, at each level that differs. The best price is first."""
        levels = sorted_levels(self.sizes.keys() | expected.sizes.keys())
        errors = {each: self.sizes[each] - expected.sizes[each] for each in levels}
        return {level: error for level, error in errors.items() if error}

    def as_csv(self) -> str:
        rows = ["Symbol,Side,Price,Size,Status,Volume"]
        for symbol, is_halted in self.halted.items():
            rows.append(
                f"{symbol},,,,{'halted' if is_halted else 'trading'},{self.volumes[symbol]}"
            )
        for each in sorted_levels(self.sizes.keys()):
            rows.append(
                f"{each.symbol},{each.side},{format_price(each.price)},{self.sizes[each]},,"
            )
        return "\n".join(rows) + "\n"


def sorted_levels(levels: Iterable[BookLevelKey]) -> list[BookLevelKey]:
    def key(each: BookLevelKey) -> tuple[str, bool, int]:
        return each.symbol, each.side == ASK, each.price if each.side == ASK else -each.price

    return sorted(levels, key=key)


def parse_book(name: str, text: str) -> BookSnapshot:
    """Rows of one price are added up, so a list of orders does as well. Raises InputFileError."""
    if len(text) > MAX_BOOK_BYTES:
        raise InputFileError(f"{name}: a book has at most {MAX_BOOK_BYTES:,} characters")
    book, is_json = BookSnapshot(), text.lstrip().startswith("{")
    for where, separator, row in (_json_rows if is_json else _csv_rows)(name, text):
        try:
            _add_row(book, row, separator)
        except ValueError as error:
            raise InputFileError(f"{where}: {error}") from None
    return book


def _csv_rows(name: str, text: str) -> Iterator[tuple[str, str, dict[str, str]]]:
    lines = text.splitlines(keepends=True)
    for separator in SEPARATORS:
        rows = read_rows(Path(name), lines, separator)
        for header in rows if separator in text else ():
            columns = [_HEADINGS.get(cell.lower(), cell.lower()) for cell in header.cells]
            if set(_LEVEL_COLUMNS) <= set(columns):
                for row in rows:
                    if len(row.cells) > len(columns):
                        raise InputFileError(f"{name}:{row.line}: has more cells than headings")
                    yield (
                        f"{name}:{row.line}",
                        separator,
                        dict(zip(columns, row.cells, strict=False)),
                    )
                return
    raise InputFileError(
        f"{name}: is not JSON, and has no header with Symbol, Side, Price and Size"
    )


def _json_rows(name: str, text: str) -> Iterator[tuple[str, str, dict[str, str]]]:
    try:
        for symbol, book in json.loads(text, parse_float=str, parse_int=str).items():
            where = f"{name}: {symbol[:20]}"
            facts = {key: str(book[key]) for key in ("status", "volume") if key in book}
            yield where, ",", {"symbol": symbol, **facts}
            for side in ("bids", "asks"):
                for level in book[side]:
                    price, size = (
                        (level["price"], level.get("size", level.get("qty")))
                        if isinstance(level, dict)
                        else level
                    )
                    cells = (symbol, side, str(price), str(size))
                    yield where, ",", dict(zip(_LEVEL_COLUMNS, cells, strict=True))
    except ValueError, KeyError, TypeError, RecursionError:
        shape = '{"ABCD": {"bids": [["10.01", 300]], "asks": []}}'
        raise InputFileError(f"{name}: is not JSON of the form {shape}") from None


def _add_row(book: BookSnapshot, row: dict[str, str], separator: str) -> None:
    symbol = canonical_symbol(row.get("symbol", "")[:40])
    if status := row.get("status", "").lower():
        if status not in _HALTED:
            raise ValueError(f"the status {status[:20]!r} is not 'trading' or 'halted'")
        book.halted[symbol] = _HALTED[status]
    if volume := row.get("volume"):
        book.volumes[symbol] = _scaled(volume, separator, 1)
    if not any(row.get(column) for column in _LEVEL_COLUMNS[1:]):
        return
    if (side := _SIDES.get(row.get("side", "").lower())) is None:
        raise ValueError(f"the side {row.get('side', '')[:20]!r} is not 'bid' or 'ask'")
    level = BookLevelKey(symbol, side, _scaled(row.get("price", ""), separator, DOLLAR))
    book.sizes[level] += _scaled(row.get("size", ""), separator, 1)


def _scaled(cell: str, separator: str, scale: int) -> int:
    """Rounds, so that a price that was printed from a float, as 10.010000000000002, is right."""
    text = normalize_number(cell, separator)
    if not re.fullmatch(r"-?(\d{1,20}\.?\d*|\.\d+)", text, re.ASCII):
        raise ValueError(f"{cell[:20]!r} is not a number")
    return round(Decimal(text) * scale)
