"""Finds an option series from FIX's standard option tags."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.reading import Fields, Refused, read_decimal, read_symbol

OPTION_TAGS = frozenset({201, 202})


class Series(NamedTuple):
    symbol: str
    underlying: str
    is_call: bool
    strike: int
    expiry: dt.date | None


class Listing:
    def __init__(self, series: Iterable[Series]) -> None:
        self._series: dict[tuple[str, bool, int], list[Series]] = {}
        self._by_name: dict[str, Series] = {}
        for each in series:
            self._series.setdefault((each.underlying, each.is_call, each.strike), []).append(each)
            self._by_name[each.symbol] = each

    def symbol(self, fields: Fields) -> str:
        """The symbol or series that a message is about."""
        name = read_symbol(fields)
        if fields.get(167) != b"OPT" and OPTION_TAGS.isdisjoint(fields):
            return name
        if not self._by_name:
            raise Refused(Reason.UNSUPPORTED, "no options trade here")
        named = self._by_name.get(name)
        if named is not None and OPTION_TAGS.isdisjoint(fields):
            return name
        kind = fields.get(201) or {b"OC": b"1", b"OP": b"0"}.get(fields.get(461, b"")[:2])
        if kind is None or 202 not in fields:
            raise Refused(Reason.INVALID_SYMBOL, "a series needs 201 or 461, and 202")
        strike = read_decimal(fields[202], 202, Reason.INVALID_SYMBOL)
        alike = self._series.get((named.underlying if named else name, kind == b"1", strike), [])
        found = [
            each for each in alike if named in (None, each) and _expires_as_given(each, fields)
        ]
        if len(found) != 1:
            detail = (
                "several series fit; give the maturity" if found else "no such series is listed"
            )
            raise Refused(Reason.INVALID_SYMBOL, detail)
        return found[0].symbol


def _expires_as_given(series: Series, fields: Fields) -> bool:
    """A series that is listed with no expiry answers to any."""
    given = fields.get(541) or fields.get(200, b"") + (
        fields[205].zfill(2) if 200 in fields and 205 in fields else b""
    )
    return series.expiry is None or f"{series.expiry:%Y%m%d}".encode().startswith(given)
