"""Finds the security that a request names, and describes a security in FIX's fields."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine.engine import Engine
from bumpex.engine.reasons import Reason
from bumpex.engine.securities import Security
from bumpex.engine.symbology import split_symbol
from bumpex.gateway.orders.field_values import InboundFields, OrderRejectError, parse_symbol
from bumpex.gateway.orders.instruments import SymbolIndex
from bumpex.gateway.orders.option_series import OptionSeries, OptionSeriesIndex
from bumpex.gateway.orders.report_writer import encode_price

INSTRUMENT_TAGS = frozenset({65, 167, 200, 201, 202, 205, 460, 461, 541})
"""The tags that help Symbol (55) to name a security."""
_TYPES_BY_SUFFIX = {"PR": (b"PS", b"EPXXXX"), "WS": (b"WAR", b"RWXXXX")}
_COMMON_STOCK = b"CS", b"ESXXXX"
EQUITY_PRODUCT = b"5"


class NamedSecurity(NamedTuple):
    symbol: str
    fields: dict[int, bytes]
    """Symbol (55) and SymbolSfx (65) for the answers: as in the request, or a series' own name."""


class SecurityDirectory:
    def __init__(self, engine: Engine, series: Iterable[OptionSeries], auto_lists: bool) -> None:
        self._engine = engine
        self._auto_lists = auto_lists
        self._series = {each.symbol: each for each in series}
        self._symbols = SymbolIndex(engine)
        self._index = OptionSeriesIndex(self._series.values(), self._symbols)

    def listed(self) -> list[Security]:
        return [market.security for market in self._engine.markets.values()]

    def find(self, fields: InboundFields) -> NamedSecurity:
        """Raises OrderRejectError unless the security is listed, or an order would list it."""
        symbol = self._index.resolve_symbol(parse_symbol(fields), fields)
        if symbol not in self._engine.markets and not self._auto_lists:
            raise OrderRejectError(Reason.INVALID_SYMBOL, f"{symbol!a} is not traded here")
        if symbol in self._series:
            return NamedSecurity(symbol, {55: symbol.encode()})
        return NamedSecurity(symbol, {tag: fields[tag] for tag in (55, 65) if tag in fields})

    def series_on(self, underlying: bytes) -> list[str]:
        name = self._symbols.find(parse_symbol({55: underlying}))
        return [each.symbol for each in self._series.values() if each.underlying == name]

    def describe(self, security: Security) -> dict[int, bytes]:
        """The fields of the Instrument component, of which each version takes those it has."""
        suffix = split_symbol(security.symbol)[1]
        security_type, cfi_code = _TYPES_BY_SUFFIX.get(suffix[:2], _COMMON_STOCK)
        fields = {
            55: security.symbol.encode(),
            460: EQUITY_PRODUCT,
            461: cfi_code,
            167: security_type,
            207: security.listing_market.encode(),
            969: encode_price(security.tick_size(security.previous_close)),
        }
        if series := self._series.get(security.symbol):
            fields |= {
                461: b"OCXXXX" if series.is_call else b"OPXXXX",
                167: b"OPT",
                201: b"1" if series.is_call else b"0",
                202: encode_price(series.strike),
            }
            if series.expiry:
                date = f"{series.expiry:%Y%m%d}".encode()
                fields |= {200: date[:6], 205: date[6:], 541: date}
        return fields
