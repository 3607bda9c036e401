"""Appendix B.I: how orders are grouped, by type, size and hidden status."""

from bisect import bisect_right
from enum import IntEnum, auto
from typing import NamedTuple

from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import Instructions, OrderType, Terms
from bumpex.engine.prices import CENT

NEAR_QUOTE_DISTANCE = 10 * CENT
SIZE_FLOORS = (1, 100, 500, 2_000, 5_000, 10_000)
SIZE_NAMES = ("1-99", "100-499", "500-1999", "2000-4999", "5000-9999", "10000+")


class PilotOrderType(IntEnum):
    MARKET = auto()
    MARKETABLE_LIMIT = auto()
    INSIDE_QUOTE = auto()
    AT_QUOTE = auto()
    NEAR_QUOTE = auto()
    AWAY_FROM_QUOTE = auto()
    NO_QUOTE = auto()
    RESTING_ISO = auto()
    MIDPOINT = auto()
    PEGGED = auto()
    CROSS = auto()
    OTHER = auto()


class HiddenStatus(IntEnum):
    NO = auto()
    PARTLY = auto()
    YES = auto()


class PilotCategory(NamedTuple):
    type: PilotOrderType
    size_bucket: int
    """An index into SIZE_NAMES."""
    hidden: HiddenStatus

    @property
    def is_marketable(self) -> bool:
        return self.type <= PilotOrderType.MARKETABLE_LIMIT


_DISPLAYED = frozenset(
    {
        OrderType.LIMIT,
        OrderType.INSIDE_LIMIT,
        OrderType.NON_ROUTABLE,
        OrderType.ALO,
        OrderType.ISO,
        OrderType.Q,
    }
)
_CLASSIFIED_BY_PRICE = _DISPLAYED | {OrderType.NON_DISPLAYED}
_CLASSIFIED_BY_TYPE = {
    OrderType.MARKET: PilotOrderType.MARKET,
    OrderType.MPL: PilotOrderType.MIDPOINT,
    OrderType.MARKET_PEG: PilotOrderType.PEGGED,
    OrderType.PRIMARY_PEG: PilotOrderType.PEGGED,
    OrderType.DISCRETIONARY_PEG: PilotOrderType.PEGGED,
    OrderType.CROSS: PilotOrderType.CROSS,
}


def categorize(terms: Terms, qty: int, nbbo: Quote) -> PilotCategory:
    size = bisect_right(SIZE_FLOORS, qty) - 1
    return PilotCategory(
        _pilot_order_type(terms, nbbo), size, _hidden_status(terms.instructions, qty)
    )


def has_special_handling(instructions: Instructions) -> bool:
    """Whether instructions may stop an order trading at the quote, and so skew the statistics."""
    return bool(instructions.min_qty) or instructions.directed is not None


def _pilot_order_type(terms: Terms, nbbo: Quote) -> PilotOrderType:
    instructions, side, limit = terms.instructions, terms.side, terms.limit
    if limit is None or instructions.order_type not in _CLASSIFIED_BY_PRICE:
        return _CLASSIFIED_BY_TYPE.get(instructions.order_type, PilotOrderType.OTHER)
    same, contra = nbbo.price(side), nbbo.price(side.contra)
    if contra is not None and side * limit >= side * contra:
        return PilotOrderType.MARKETABLE_LIMIT
    if instructions.order_type is OrderType.ISO and not instructions.ioc:
        return PilotOrderType.RESTING_ISO
    if same is None:
        return PilotOrderType.NO_QUOTE if contra is None else PilotOrderType.INSIDE_QUOTE
    behind = side * (same - limit)
    if behind <= 0:
        return PilotOrderType.INSIDE_QUOTE if behind else PilotOrderType.AT_QUOTE
    return (
        PilotOrderType.NEAR_QUOTE
        if behind <= NEAR_QUOTE_DISTANCE
        else PilotOrderType.AWAY_FROM_QUOTE
    )


def _hidden_status(instructions: Instructions, qty: int) -> HiddenStatus:
    if instructions.ioc or instructions.order_type not in _DISPLAYED:
        return HiddenStatus.YES
    return HiddenStatus.PARTLY if 0 < instructions.display_qty < qty else HiddenStatus.NO
