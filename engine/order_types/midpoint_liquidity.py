"""Rule 7.31E(d)(3): a Mid-Point Liquidity (MPL) order works, undisplayed, at the PBBO midpoint."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_types.base import Modifier, OrderTypeRules, undisplayed_at
from bumpex.engine.placement import Placement
from bumpex.engine.prices import INFINITY, Side
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.symbol_book import SymbolBook

ODD_LOT_IOC = Cause(Reason.INVALID_QTY, "an MPL-IOC is at least a round lot (Rule 7.31E(d)(3))")


@quote_driven
def midpoint_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    midpoint = market.midpoint(side)
    return (INFINITY if midpoint is None else side * midpoint,)


@quote_driven
def midpoint_or_none_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    """The loss of the midpoint also reaches the orders that work at their limits."""
    midpoint = market.midpoint(side)
    return (-INFINITY if midpoint is None else side * midpoint,)


class MidpointLiquidity(OrderTypeRules):
    name = "MPL"
    accepted_before_ipo = False
    rule = "7.31E(d)(3)"
    modifiers = frozenset({Modifier.IOC, Modifier.MIN_QTY, Modifier.NON_DISPLAY_REMOVE})
    at_midpoint = True

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.instructions.ioc and order.leaves < market.round_lot:
            rules = market.engine_state.rules
            return rules.point_to_successor(ODD_LOT_IOC) if rules.round_lot_minimums else None
        return None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        midpoint = market.midpoint(order.side)
        if midpoint is None or order.side * midpoint <= order.side * cap:
            return midpoint
        if not market.engine_state.rules.mpl_at_limit:
            return None
        return market.security.round_passive(order.side, cap)  # A short sale's cap is off the tick.

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        midpoint = self.take_limit(market, order, cap)
        return None if midpoint is None else undisplayed_at(midpoint)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return PriceBasis.MIDPOINT, entry.working_price, self.rule

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        if market.engine_state.rules.mpl_at_limit:
            return ((midpoint_or_none_reference, order.signed_limit),)
        return ((midpoint_reference, order.signed_limit),)
