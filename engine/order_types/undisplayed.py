"""Rule 7.31E(d)(2) to (4): Non-Displayed, Mid-Point Liquidity and Tracking orders."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_types.base import (
    Modifier,
    OrderTypeRules,
    threshold_inside_limit,
    undisplayed_at,
)
from bumpex.engine.placement import Placement, PriorityCategory
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.prices import INFINITY, Side, less_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.symbol_book import SymbolBook


def contra_bound(market: SymbolBook, side: Side) -> int | None:
    """The most that an undisplayed order may work at, given the contra side of the PBBO."""
    contra = side.contra
    away = market.away[contra].best
    if away is None:
        return market.bbo[contra]
    return less_aggressive(side, market.undisplayed_bound(side, away), market.bbo[contra])


@quote_driven
def contra_bound_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    bound = contra_bound(market, side)
    return (INFINITY if bound is None else side * bound,)


class NonDisplayed(OrderTypeRules):
    name = "Non-Displayed"
    accepted_before_ipo = False
    rule = "7.31E(d)(2)"

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        return undisplayed_at(less_aggressive(order.side, cap, contra_bound(market, order.side)))

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        return ((contra_bound_reference, threshold_inside_limit(order)),)


@quote_driven
def midpoint_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    midpoint = market.midpoint(side)
    return (INFINITY if midpoint is None else side * midpoint,)


class MidpointLiquidity(OrderTypeRules):
    name = "MPL"
    accepted_before_ipo = False
    rule = "7.31E(d)(3)"
    modifiers = frozenset({Modifier.IOC, Modifier.MIN_QTY})
    at_midpoint = True

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.instructions.ioc and order.leaves < market.round_lot:
            return Cause(
                Reason.INVALID_QTY, "an MPL-IOC is at least a round lot (Rule 7.31E(d)(3))"
            )
        return None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        midpoint = market.midpoint(order.side)
        return None if midpoint is None or order.side * midpoint > order.side * cap else midpoint

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        midpoint = self.take_limit(market, order, cap)
        return None if midpoint is None else undisplayed_at(midpoint)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return PriceBasis.MIDPOINT, entry.working_price, self.rule

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        return ((midpoint_reference, order.signed_limit),)


class TrackingOrder(OrderTypeRules):
    """Its price is found at the moment of a trade, when an order is about to route."""

    name = "Tracking"
    accepted_before_ipo = False
    rule = "7.31E(d)(4)"
    modifiers = frozenset({Modifier.MIN_QTY})
    sessions = CORE_ONLY
    accepted_in_halt = False

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.security.pilot_group == 3:
            return Cause(Reason.TICK_PILOT, "no Tracking orders in Test Group Three (Rule 7.46E)")
        if (order.leaves + order.cum_qty) % market.round_lot:
            return Cause(Reason.INVALID_QTY, "Tracking orders are round lots (Rule 7.31E(d)(4))")
        return None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        return None

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        return Placement(order.limit or cap, None, PriorityCategory.TRACKING)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return PriceBasis.TRACKING, market.pbbo[order.side], self.rule

    def working_price(self, market: SymbolBook, entry: BookEntry) -> int | None:
        side = entry.order.side
        quote = None if market.locked_or_crossed else market.pbbo[side]
        if quote is None or side * quote > side * price_cap_of(market, entry.order):
            return None
        return quote
