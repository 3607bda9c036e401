"""Finds an option series by its name, or from FIX's standard option tags."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    parse_decimal,
    parse_symbol,
)
from bumpex.gateway.orders.instruments import SymbolIndex, check_instrument


class OptionSeries(NamedTuple):
    symbol: str
    underlying: str
    is_call: bool
    strike: int
    expiry: dt.date | None


def has_option_tags(fields: InboundFields) -> bool:
    return (
        201 in fields
        or 202 in fields
        or (167 in fields and fields[167] == b"OPT")
        or (461 in fields and fields[461].startswith(b"O"))
    )


class OptionSeriesIndex:
    def __init__(self, series: Iterable[OptionSeries], symbols: SymbolIndex) -> None:
        self._symbols = symbols
        self._by_name = {each.symbol: each for each in series}
        self._by_strike: dict[tuple[str, int], list[OptionSeries]] = {}
        for each in self._by_name.values():
            self._by_strike.setdefault((each.underlying, each.strike), []).append(each)

    def resolve_symbol(self, name: str, fields: InboundFields) -> str:
        """Returns the symbol or series of a new order. `name` is the result of `parse_symbol`."""
        name = self._symbols.find(name)
        if name in self._by_name:
            candidates = [self._by_name[name]]
        elif not has_option_tags(fields):
            check_instrument(fields, is_option=False)
            return name
        elif not self._by_name:
            raise OrderRejectError(Reason.UNSUPPORTED, "no options trade here")
        elif 202 in fields and (201 in fields or 461 in fields):
            candidates = self._by_strike.get((name, _parse_strike(fields)), [])
        else:
            raise OrderRejectError(Reason.INVALID_SYMBOL, "a series needs 201 or 461, and 202")
        found = [each for each in candidates if _matches_series(each, fields)]
        if not found:
            raise OrderRejectError(Reason.INVALID_SYMBOL, "no such series is listed")
        if len(found) > 1:
            raise OrderRejectError(Reason.INVALID_SYMBOL, "several series fit; give the maturity")
        check_instrument(fields, is_option=True)
        return found[0].symbol

    def matches_symbol(self, fields: InboundFields, symbol: str) -> bool:
        """Whether a cancel or cancel/replace agrees with its order. It may omit any option tag."""
        series = self._by_name.get(symbol)
        if series is None:
            return self.resolve_symbol(parse_symbol(fields), fields) == symbol
        name = self._symbols.find(parse_symbol(fields))
        return name in (symbol, series.underlying) and _matches_series(series, fields)


def _parse_strike(fields: InboundFields) -> int:
    return parse_decimal(fields[202], 202, Reason.INVALID_SYMBOL)


def _matches_series(series: OptionSeries, fields: InboundFields) -> bool:
    """Whether every option tag that is given agrees. In a CFICode, X means "not stated"."""
    put_or_call, letter = (b"1", b"C") if series.is_call else (b"0", b"P")
    return (
        fields.get(167, b"OPT") == b"OPT"
        and fields.get(201, put_or_call) == put_or_call
        and fields.get(461, b"O")[:2] in (b"O", b"OX", b"O" + letter)
        and (202 not in fields or _parse_strike(fields) == series.strike)
        and (series.expiry is None or _matches_expiry(series.expiry, fields))
    )


def _matches_expiry(expiry: dt.date, fields: InboundFields) -> bool:
    """MaturityMonthYear may end with a day or a week."""
    month, day = f"{expiry:%Y%m}".encode(), f"{expiry:%d}".encode()
    week = b"w%d" % ((expiry.day + 6) // 7)
    return (
        fields.get(200, month) in (month, month + day, month + week)
        and fields.get(205, day).lstrip(b"0") == day.lstrip(b"0")
        and fields.get(541, month + day) == month + day
    )
