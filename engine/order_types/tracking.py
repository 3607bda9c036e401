"""Rule 7.31E(d)(4): a Tracking order trades only with an order that is about to route."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.placement import Placement, PriorityCategory
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook


class TrackingOrder(OrderTypeRules):
    """The order has no fixed working price: it trades at the away price that is being routed to."""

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
