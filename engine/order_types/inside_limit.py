"""Rule 7.31E(a)(3): an Inside Limit order uses up the NBO before it goes to the next price."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_types.base import Modifier
from bumpex.engine.order_types.limit import LimitOrder
from bumpex.engine.order_types.market_order import nbbo_reference
from bumpex.engine.placement import Placement
from bumpex.engine.prices import less_aggressive
from bumpex.engine.reasons import Cause
from bumpex.engine.reprice_index import RepriceTrigger
from bumpex.engine.symbol_book import SymbolBook


class InsideLimit(LimitOrder):
    name = "Inside Limit"
    rule = "7.31E(a)(3)"
    modifiers = frozenset(
        {Modifier.ROUTABLE_IOC, Modifier.RESERVE, Modifier.PRIMARY_PART_DAY, Modifier.PROACTIVE}
    )
    walks_nbbo = True

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        return less_aggressive(order.side, cap, market.nbbo[order.side.contra])

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        if not _has_reached_limit(order):
            cap = less_aggressive(order.side, cap, market.away[order.side.contra].best_for_nbbo)
        return super().place(market, order, cap)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        if order.is_sliding:
            return super().explain_price(market, order, entry)
        return PriceBasis.NATIONAL_QUOTE, market.away[order.side.contra].best_for_nbbo, self.rule

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        if _has_reached_limit(order) and not order.instructions.proactive:
            return super().reprice_triggers(market, order)
        return ((nbbo_reference, order.signed_limit),)


def _has_reached_limit(order: Order) -> bool:
    """Once displayed at its limit, or sliding, the order is priced like any Limit order."""
    side, display_price = order.side, None if order.entry is None else order.entry.display_price
    return order.is_sliding or (
        display_price is not None and side * display_price >= side * order.price_cap
    )
