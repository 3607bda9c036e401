"""Appendix B.I: how orders are grouped, by type, size and hidden status."""

from bisect import bisect_right
from enum import IntEnum, auto
from typing import NamedTuple

from bumpex.engine.prices import CENT
from bumpex.engine.publications import Quote
from bumpex.engine.terms import Instructions, OrderType, Terms

NEAR = 10 * CENT
SIZE_FLOORS = (1, 100, 500, 2_000, 5_000, 10_000)
SIZE_NAMES = ("1-99", "100-499", "500-1999", "2000-4999", "5000-9999", "10000+")


class PlanType(IntEnum):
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


class Hidden(IntEnum):
    NO = auto()
    PARTLY = auto()
    YES = auto()


class Category(NamedTuple):
    type: PlanType
    size: int
    """An index into SIZE_NAMES."""
    hidden: Hidden

    @property
    def marketable(self) -> bool:
        return self.type <= PlanType.MARKETABLE_LIMIT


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
_BY_PRICE = _DISPLAYED | {OrderType.NON_DISPLAYED}
_BY_NAME = {
    OrderType.MARKET: PlanType.MARKET,
    OrderType.MPL: PlanType.MIDPOINT,
    OrderType.MARKET_PEG: PlanType.PEGGED,
    OrderType.PRIMARY_PEG: PlanType.PEGGED,
    OrderType.DISCRETIONARY_PEG: PlanType.PEGGED,
    OrderType.CROSS: PlanType.CROSS,
}


def categorize(terms: Terms, qty: int, nbbo: Quote) -> Category:
    size = bisect_right(SIZE_FLOORS, qty) - 1
    return Category(_type(terms, nbbo), size, _hidden(terms.instructions, qty))


def is_special(asked: Instructions) -> bool:
    """Its own instructions may keep it from the quote, so its prices say little of the market."""
    return bool(asked.min_qty) or asked.directed is not None


def _type(terms: Terms, nbbo: Quote) -> PlanType:
    asked, side, limit = terms.instructions, terms.side, terms.limit
    if limit is None or asked.order_type not in _BY_PRICE:
        return _BY_NAME.get(asked.order_type, PlanType.OTHER)
    same, contra = nbbo.price(side), nbbo.price(side.contra)
    if contra is not None and side * limit >= side * contra:
        return PlanType.MARKETABLE_LIMIT
    if asked.order_type is OrderType.ISO and not asked.ioc:
        return PlanType.RESTING_ISO
    if same is None:
        return PlanType.NO_QUOTE if contra is None else PlanType.INSIDE_QUOTE
    behind = side * (same - limit)
    if behind <= 0:
        return PlanType.INSIDE_QUOTE if behind else PlanType.AT_QUOTE
    return PlanType.NEAR_QUOTE if behind <= NEAR else PlanType.AWAY_FROM_QUOTE


def _hidden(asked: Instructions, qty: int) -> Hidden:
    if asked.ioc or asked.order_type not in _DISPLAYED:
        return Hidden.YES
    return Hidden.PARTLY if 0 < asked.display_qty < qty else Hidden.NO
