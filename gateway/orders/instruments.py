"""Finds the listed symbol that a request names, and refuses instruments that do not trade here."""

from typing import Final

from bumpex.engine.engine import Engine
from bumpex.engine.reasons import Reason
from bumpex.engine.symbology import ListedNames, split_symbol, symbol_name
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    parse_symbol,
    quote_value,
    tag_label,
)

_SECURITY_TYPES: Final = (
    b"CS",
    b"PS",
    b"WAR",
    b"DR",
    b"MF",
    b"ETF",
    b"ETN",
    b"ETC",
    b"NONE",
    b"?",
    b"OPT",
)
"""Common and preferred stock, warrants, receipts, funds, "not stated" twice, and options."""
_CFI_CATEGORIES: Final = (b"E", b"R", b"C", b"X", b"O")
"""The first letter of a CFICode: equities, rights and warrants, funds, not stated, and options."""
_EQUITY_PRODUCT: Final = b"5"
_MATURITY_TAGS: Final = (200, 205, 541)
_INSTRUMENT_TAGS: Final = (167, 460, 461, *_MATURITY_TAGS)


def check_instrument(fields: InboundFields, is_option: bool) -> None:
    if fields.keys().isdisjoint(_INSTRUMENT_TAGS):
        return
    security_type, category = fields.get(167, b"?"), fields.get(461, b"X")[:1]
    if security_type not in _SECURITY_TYPES:
        tag = 167
    elif category not in _CFI_CATEGORIES:
        tag = 461
    elif fields.get(460, _EQUITY_PRODUCT).lstrip(b"0") != _EQUITY_PRODUCT:
        tag = 460
    elif is_option or security_type not in (b"NONE", b"?") or category != b"X":
        return
    else:  # With no type stated, a maturity is what marks a future or a bond.
        tag = next((each for each in _MATURITY_TAGS if each in fields), 0)
    if tag:
        raise OrderRejectError(
            Reason.UNSUPPORTED,
            f"{tag_label(tag)} {quote_value(fields[tag])} names an instrument other than "
            "the listed shares, funds, warrants and options that trade here",
        )


class SymbolIndex:
    """Finds a symbol by any spelling of its suffix, including symbols that are listed later."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._indexed_count = 0
        self._names = ListedNames()
        self._roots: set[str] = set()

    def find(self, spelling: str) -> str:
        """Returns the listed name, or else the name under which it would be listed."""
        if spelling in self._engine.markets:
            return spelling
        self._refresh()
        root = split_symbol(spelling)[0]
        # Only a suffix has other spellings. The root must be written as it is listed.
        if not spelling.startswith(root) or spelling.strip() == root:
            return spelling
        return self._names.find(spelling) or symbol_name(spelling)

    def check_suffix(self, fields: InboundFields) -> None:
        """Rejects a SymbolSfx (65) that names nothing, if Symbol (55) is a listed root."""
        if self.find(parse_symbol(fields)) not in self._engine.markets:
            root = fields.get(55, b"").decode("latin-1")
            if root in self._roots:
                detail = f"{root} is not listed with the suffix {quote_value(fields[65])}"
                raise OrderRejectError(Reason.INVALID_SYMBOL_SUFFIX, detail)

    def _refresh(self) -> None:
        """Indexes the symbols listed since the last call. None is ever delisted."""
        markets = self._engine.markets
        if self._indexed_count != len(markets):
            for name in list(markets)[self._indexed_count :]:
                self._names.add(name)
                self._roots.add(split_symbol(name)[0])
            self._indexed_count = len(markets)
