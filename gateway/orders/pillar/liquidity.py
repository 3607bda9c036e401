"""LiquidityIndicator (9730) on a fill. docs/pillar.md says which codes are confirmed."""

from bumpex.engine.prices import DOLLAR
from bumpex.engine.reports import Filled, Liquidity
from bumpex.engine.states import Auction
from bumpex.gateway.orders import traits

Codes = tuple[tuple[int, bytes, bytes], ...]
"""A trait, then the code at $1 or more and the code below. The first row that fits applies."""

_ANY = 0
_CONTINUOUS: dict[Liquidity, Codes] = {
    Liquidity.ADDED: (
        (traits.MIDPOINT, b"AML", b"AMZ"),
        (traits.DISCRETIONARY, b"ADB", b"ADZ"),
        (traits.UNDISPLAYED, b"AND", b"ANZ"),
        (traits.SET_THE_BEST, b"ASB", b"AZ"),
        (_ANY, b"A", b"AZ"),
    ),
    Liquidity.REMOVED: (
        (traits.MIDPOINT, b"RML", b"RZ"),
        (traits.DISCRETIONARY, b"RDB", b"RDZ"),
        (traits.UNDISPLAYED, b"RND", b"RZ"),
        (_ANY, b"R", b"RZ"),
    ),
    Liquidity.CROSSED: ((_ANY, b"R", b"RZ"),),
    Liquidity.ROUTED: ((_ANY, b"X", b"XZ"),),
}
_OPENING: Codes = (
    (traits.OFFSETTING, b"OIO", b"OIOZ"),
    (traits.UNPRICED, b"O", b"OZ"),
    (_ANY, b"OL", b"OLZ"),
)
_CLOSING: Codes = ((traits.UNPRICED, b"C", b"CZ"), (_ANY, b"CL", b"CLZ"))


def liquidity_indicator(fill: Filled, bits: int, last_auction: Auction | None) -> bytes:
    in_auction = _CLOSING if last_auction is Auction.CLOSING else _OPENING
    for trait, code, sub_dollar in _CONTINUOUS.get(fill.liquidity, in_auction):
        if bits & trait == trait:
            return code if fill.price >= DOLLAR else sub_dollar
    raise AssertionError("every table ends with a row for any order")
