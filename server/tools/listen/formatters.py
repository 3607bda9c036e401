"""Formats a message or a book as one line of text or JSON, always in printable ASCII."""

import json
from datetime import datetime
from typing import Protocol
from zoneinfo import ZoneInfo

from bumpex.engine.prices import format_price
from bumpex.engine.symbology import (
    canonical_symbol,
    cta_symbol,
    itch_symbol,
    split_symbol,
    xdp_symbol,
)
from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.plain import PlainValue
from bumpex.feeds.reading import Reading

Levels = list[tuple[int, int]]

_EASTERN = ZoneInfo("America/New_York")
_OMITTED_DEFAULTS = {"short_sale": "off", "printable": True, "exempt": False, "frozen": False}
_OMITTED_PREFIXES = ("Msg", "Source", "Symbol", "Reserved")


class FeedFormatter(Protocol):
    def format_message(self, reading: Reading) -> str: ...

    def format_book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str: ...


class FeedTextFormatter:
    def format_message(self, reading: Reading) -> str:
        symbol = unmapped_name(reading)
        if symbol and "SymbolIndex" in reading.fields:  # XDP's prices need the mapping too.
            values = {
                name: value.strip(" \0") if isinstance(value, str) else value
                for name, value in reading.fields.items()
                if not name.startswith(_OMITTED_PREFIXES)
            }
        else:
            values = dict(reading.plain)
            symbol = str(values.pop("symbol", "") or symbol or "")
        details = [
            f"{key}={_format_value(value)}"
            for key, value in values.items()
            if _should_show(key, value)
        ]
        return _format_line(reading, reading.type, symbol, " ".join(details))

    def format_book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str:
        bid_text, ask_text = (
            " ".join(f"{qty}@{format_price(price)}" for price, qty in levels) or "none"
            for levels in (bids, asks)
        )
        return _format_line(as_of, "book", symbol, f"bids {bid_text} | asks {ask_text}")


class FeedJsonFormatter:
    def format_message(self, reading: Reading) -> str:
        wire = {"fields": reading.fields, "packet": reading.packet}
        line = _json_header(reading, reading.type) | reading.plain
        if isinstance(symbol := line.get("symbol"), str) and split_symbol(symbol)[1]:
            line["spellings"] = _spellings(symbol)
        return json.dumps(line | wire)

    def format_book(self, symbol: str, bids: Levels, asks: Levels, as_of: Reading) -> str:
        sides = {
            name: [{"price": format_price(price), "qty": qty} for price, qty in levels]
            for name, levels in (("bids", bids), ("asks", asks))
        }
        return json.dumps(_json_header(as_of, "book") | {"symbol": symbol} | sides)


def unmapped_name(reading: Reading) -> str | None:
    """`#` and the index or locate code, if the message is about a symbol whose name is unknown."""
    if reading.plain.get("symbol", "") is not None:
        return None
    return f"#{reading.fields.get('SymbolIndex', reading.fields.get('StockLocate'))}"


def _spellings(symbol: str) -> list[str]:
    writers = (canonical_symbol, xdp_symbol, cta_symbol, itch_symbol)
    return list(dict.fromkeys(write(symbol) for write in writers))


def _json_header(reading: Reading, line_type: str) -> dict[str, PlainValue]:
    return {"type": line_type, "seq": reading.seq, "time_ns": reading.time_ns}


def _format_line(reading: Reading, line_type: str, symbol: str, details: str) -> str:
    second, nanos = divmod(reading.time_ns, SECOND_NS)
    clock = f"{datetime.fromtimestamp(second, _EASTERN):%H:%M:%S}.{nanos:09d}"
    line = f"{clock} {reading.seq:>7} {line_type:<14} {symbol:<6} {details}".rstrip(" ")
    # Escaping keeps control characters in a packet from reaching the terminal.
    return line.encode("unicode_escape").decode("ascii")


def _should_show(key: str, value: PlainValue) -> bool:
    return value not in (None, "", []) and value != _OMITTED_DEFAULTS.get(key)


def _format_value(value: PlainValue) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(value) if isinstance(value, list) else str(value)
