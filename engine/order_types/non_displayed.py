"""Rule 7.31E(d)(2): a Non-Displayed order works at its limit, but never through the PBBO."""

from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_types.base import (
    Modifier,
    OrderTypeRules,
    threshold_inside_limit,
    undisplayed_at,
)
from bumpex.engine.placement import Placement
from bumpex.engine.prices import INFINITY, Side, less_aggressive
from bumpex.engine.reasons import Cause
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.symbol_book import SymbolBook


def contra_bound(market: SymbolBook, side: Side) -> int | None:
    """The most aggressive working price of an undisplayed order, given the contra PBBO."""
    contra = side.contra
    away = market.away[contra].best
    if away is None:
        return market.bbo[contra]
    return less_aggressive(side, market.undisplayed_bound(side, away), market.bbo[contra])


@quote_driven
def contra_bound_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    bound = contra_bound(market, side)
    return (INFINITY if bound is None else side * bound,)


def locks_displayed_order(market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
    """Whether the entry rests against a displayed order, which the incoming one may not pass."""
    side, price = resting.order.side.contra, resting.working_price
    for entry in market.books[side].ranked(price):
        if entry.display_price is not None and side * entry.working_price >= side * price:
            return entry.order is not incoming
    return False


class NonDisplayed(OrderTypeRules):
    name = "Non-Displayed"
    accepted_before_ipo = False
    rule = "7.31E(d)(2)"
    modifiers = frozenset({Modifier.NON_DISPLAY_REMOVE})
    crosses_as_odd_lot = True

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        has_minimum = resting.order.instructions.min_qty
        return not (has_minimum and locks_displayed_order(market, resting, incoming))

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        return undisplayed_at(less_aggressive(order.side, cap, contra_bound(market, order.side)))

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        return ((contra_bound_reference, threshold_inside_limit(order)),)
