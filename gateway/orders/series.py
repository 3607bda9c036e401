"""Finds an option series by its name, or from FIX's standard option tags."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.values import Fields, Refused, read_decimal, read_symbol


class Series(NamedTuple):
    symbol: str
    underlying: str
    is_call: bool
    strike: int
    expiry: dt.date | None


def describes_an_option(fields: Fields) -> bool:
    return (
        201 in fields
        or 202 in fields
        or (167 in fields and fields[167] == b"OPT")
        or (461 in fields and fields[461].startswith(b"O"))
    )


class Listing:
    def __init__(self, series: Iterable[Series]) -> None:
        self._by_name = {each.symbol: each for each in series}
        self._by_strike: dict[tuple[str, int], list[Series]] = {}
        for each in self._by_name.values():
            self._by_strike.setdefault((each.underlying, each.strike), []).append(each)

    def symbol(self, name: str, fields: Fields) -> str:
        """The symbol or series that a new order is for, given what `read_symbol` makes of it."""
        if name in self._by_name:
            alike = [self._by_name[name]]
        elif not describes_an_option(fields):
            return name
        elif not self._by_name:
            raise Refused(Reason.UNSUPPORTED, "no options trade here")
        elif 202 in fields and (201 in fields or 461 in fields):
            alike = self._by_strike.get((name, _strike(fields)), [])
        else:
            raise Refused(Reason.INVALID_SYMBOL, "a series needs 201 or 461, and 202")
        found = [each for each in alike if _fits(each, fields)]
        if not found:
            raise Refused(Reason.INVALID_SYMBOL, "no such series is listed")
        if len(found) > 1:
            raise Refused(Reason.INVALID_SYMBOL, "several series fit; give the maturity")
        return found[0].symbol

    def is_about(self, fields: Fields, symbol: str) -> bool:
        """A request names its order by ClOrdID, so it may leave out any of the option tags."""
        series = self._by_name.get(symbol)
        if series is None:
            return self.symbol(read_symbol(fields), fields) == symbol
        return read_symbol(fields) in (symbol, series.underlying) and _fits(series, fields)


def _strike(fields: Fields) -> int:
    return read_decimal(fields[202], 202, Reason.INVALID_SYMBOL)


def _fits(series: Series, fields: Fields) -> bool:
    """Whether every option tag that is given agrees. In a CFICode, X means "not stated"."""
    put_or_call, letter = (b"1", b"C") if series.is_call else (b"0", b"P")
    return (
        fields.get(167, b"OPT") == b"OPT"
        and fields.get(201, put_or_call) == put_or_call
        and fields.get(461, b"O")[:2] in (b"O", b"OX", b"O" + letter)
        and (202 not in fields or _strike(fields) == series.strike)
        and (series.expiry is None or _expires_as_given(series.expiry, fields))
    )


def _expires_as_given(expiry: dt.date, fields: Fields) -> bool:
    """MaturityMonthYear may end with a day or a week."""
    month, day = f"{expiry:%Y%m}".encode(), f"{expiry:%d}".encode()
    week = b"w%d" % ((expiry.day + 6) // 7)
    return (
        fields.get(200, month) in (month, month + day, month + week)
        and fields.get(205, day).lstrip(b"0") == day.lstrip(b"0")
        and fields.get(541, month + day) == month + day
    )
