"""Classifies a fill for LiquidityIndicator (9730). The profile has the code for each kind."""

from collections.abc import Mapping
from typing import Final

from bumpex.engine.order_events import Filled, Liquidity
from bumpex.engine.prices import DOLLAR
from bumpex.engine.states import Auction
from bumpex.gateway.orders import order_flags

FillKinds = tuple[tuple[int, str], ...]
"""Rows of an order flag and the kind of fill that it implies. The first match applies."""

_ANY: Final = 0
_CONTINUOUS_KINDS: dict[Liquidity, FillKinds] = {
    Liquidity.ADDED: (
        (order_flags.MIDPOINT, "add_midpoint"),
        (order_flags.DISCRETIONARY, "add_discretionary"),
        (order_flags.UNDISPLAYED, "add_undisplayed"),
        (order_flags.SET_BBO, "add_best"),
        (_ANY, "add"),
    ),
    Liquidity.REMOVED: (
        (order_flags.MIDPOINT, "remove_midpoint"),
        (order_flags.DISCRETIONARY, "remove_discretionary"),
        (order_flags.UNDISPLAYED, "remove_undisplayed"),
        (order_flags.IOC, "remove_ioc"),
        (_ANY, "remove"),
    ),
    Liquidity.CROSSED: ((_ANY, "cross"),),
    Liquidity.ROUTED: ((_ANY, "routed"),),
}
_OPENING_KINDS: FillKinds = (
    (order_flags.IMBALANCE_OFFSET, "open_offset"),
    (order_flags.UNPRICED, "open_market"),
    (_ANY, "open_limit"),
)
_CLOSING_KINDS: FillKinds = ((order_flags.UNPRICED, "close_market"), (_ANY, "close_limit"))

LiquidityCodes = Mapping[str, tuple[bytes, ...]]
"""For each kind of fill, its code at $1 or more and its code below."""


def liquidity_indicator(
    codes: LiquidityCodes, fill: Filled, flags: int, last_auction: Auction | None
) -> bytes:
    in_auction = _CLOSING_KINDS if last_auction is Auction.CLOSING else _OPENING_KINDS
    for flag, kind in _CONTINUOUS_KINDS.get(fill.liquidity, in_auction):
        if flags & flag == flag:
            return codes[kind][fill.price < DOLLAR]
    raise AssertionError("every table ends with a row for any order")
