"""LiquidityIndicator (9730): which kind a fill is. The profile has the code of each kind."""

from collections.abc import Mapping
from typing import Final

from bumpex.engine.prices import DOLLAR
from bumpex.engine.reports import Filled, Liquidity
from bumpex.engine.states import Auction
from bumpex.gateway.orders import traits

Kinds = tuple[tuple[int, str], ...]
"""A trait, and the kind of fill that it makes. The first row that fits applies."""

_ANY: Final = 0
_CONTINUOUS: dict[Liquidity, Kinds] = {
    Liquidity.ADDED: (
        (traits.MIDPOINT, "add_midpoint"),
        (traits.DISCRETIONARY, "add_discretionary"),
        (traits.UNDISPLAYED, "add_undisplayed"),
        (traits.SET_THE_BEST, "add_best"),
        (_ANY, "add"),
    ),
    Liquidity.REMOVED: (
        (traits.MIDPOINT, "remove_midpoint"),
        (traits.DISCRETIONARY, "remove_discretionary"),
        (traits.UNDISPLAYED, "remove_undisplayed"),
        (_ANY, "remove"),
    ),
    Liquidity.CROSSED: ((_ANY, "cross"),),
    Liquidity.ROUTED: ((_ANY, "routed"),),
}
_OPENING: Kinds = (
    (traits.OFFSETTING, "open_offset"),
    (traits.UNPRICED, "open_market"),
    (_ANY, "open_limit"),
)
_CLOSING: Kinds = ((traits.UNPRICED, "close_market"), (_ANY, "close_limit"))

Codes = Mapping[str, tuple[bytes, ...]]
"""For each kind of fill, its code at $1 or more and its code below."""


def liquidity_indicator(codes: Codes, fill: Filled, bits: int, latest: Auction | None) -> bytes:
    in_auction = _CLOSING if latest is Auction.CLOSING else _OPENING
    for trait, kind in _CONTINUOUS.get(fill.liquidity, in_auction):
        if bits & trait == trait:
            return codes[kind][fill.price < DOLLAR]
    raise AssertionError("every table ends with a row for any order")
