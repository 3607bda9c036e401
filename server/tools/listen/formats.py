"""One line for a message or a book, as text or as JSON. Every line is printable ASCII."""

import json
from datetime import datetime
from typing import Protocol
from zoneinfo import ZoneInfo

from bumpex.engine.prices import format_price
from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.plain import Value
from bumpex.feeds.reading import Reading

Levels = list[tuple[int, int]]

_EASTERN = ZoneInfo("America/New_York")
_UNREMARKABLE = {"short_sale": "off", "printable": True, "exempt": False, "frozen": False}
_CLERICAL = ("Msg", "Source", "Symbol", "Reserved")


class Format(Protocol):
    def message(self, reading: Reading) -> str: ...

    def book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str: ...


class TextFormat:
    def message(self, reading: Reading) -> str:
        if is_unmapped(reading):
            subject = f"#{reading.fields['SymbolIndex']}"
            values = {
                name: value.strip(" \0") if isinstance(value, str) else value
                for name, value in reading.fields.items()
                if not name.startswith(_CLERICAL)
            }
        else:
            values = dict(reading.plain)
            subject = str(values.pop("symbol", ""))
        details = [f"{key}={_text(value)}" for key, value in values.items() if _tells(key, value)]
        return _line(reading, reading.type, subject, " ".join(details))

    def book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str:
        bid_text, ask_text = (
            " ".join(f"{qty}@{format_price(price)}" for price, qty in levels) or "none"
            for levels in (bids, asks)
        )
        return _line(as_of, "book", symbol, f"bids {bid_text} | asks {ask_text}")


class JsonFormat:
    def message(self, reading: Reading) -> str:
        wire = {"fields": reading.fields, "packet": reading.packet}
        return json.dumps(_heading(reading, reading.type) | reading.plain | wire)

    def book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str:
        sides = {
            name: [{"price": format_price(price), "qty": qty} for price, qty in levels]
            for name, levels in (("bids", bids), ("asks", asks))
        }
        return json.dumps(_heading(as_of, "book") | {"symbol": symbol} | sides)


def is_unmapped(reading: Reading) -> bool:
    return "SymbolIndex" in reading.fields and reading.plain["symbol"] is None


def _heading(reading: Reading, kind: str) -> dict[str, Value]:
    return {"type": kind, "seq": reading.seq, "time_ns": reading.time_ns}


def _line(reading: Reading, kind: str, subject: str, details: str) -> str:
    second, nanos = divmod(reading.time_ns, SECOND_NS)
    clock = f"{datetime.fromtimestamp(second, _EASTERN):%H:%M:%S}.{nanos:09d}"
    line = f"{clock} {reading.seq:>7} {kind:<14} {subject:<6} {details}".rstrip(" ")
    # Text from a packet could otherwise drive the terminal.
    return line.encode("unicode_escape").decode("ascii")


def _tells(key: str, value: Value) -> bool:
    return value not in (None, "", []) and value != _UNREMARKABLE.get(key)


def _text(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(value) if isinstance(value, list) else str(value)
