"""Rule 7.31E(d) and (e): the ALO modifier on a Day ISO, a Non-Displayed order and an MPL order."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.order_types.base import Modifier
from bumpex.engine.order_types.midpoint_liquidity import MidpointLiquidity
from bumpex.engine.order_types.non_displayed import NonDisplayed, locks_displayed_order
from bumpex.engine.order_types.non_routable import WOULD_LOCK, AddLiquidityOnly
from bumpex.engine.placement import DISPLAY, Placement
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.reasons import Cause
from bumpex.engine.symbol_book import SymbolBook


class DayIsoAlo(AddLiquidityOnly):
    """Away quotes do not bind the order on arrival. Once it rests, it is an ALO order."""

    name = "Day ISO ALO"
    rule = "7.31E(e)(3)"
    is_iso = True

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        if order.entry is not None or order.is_sliding:
            return super().place(market, order, cap)
        side, local = order.side, market.books[order.side.contra].best_displayed()
        if cap == order.limit and local is not None and side * local <= side * cap:
            if order.instructions.cancel_instead is CancelInstead.ALWAYS:
                return WOULD_LOCK
            cap = market.security.step_passive(side, cap)
        return Placement(cap, cap, DISPLAY)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        if order.is_sliding:
            return super().explain_price(market, order, entry)
        local = market.books[order.side.contra].best_displayed()
        return PriceBasis.DISPLAYED_HERE, local, self.rule


class NonDisplayedAlo(NonDisplayed):
    name = "Non-Displayed ALO"
    rule = "7.31E(e)(2)"
    modifiers = frozenset()
    crosses_as_odd_lot = False

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        return price != order.limit

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        return not locks_displayed_order(market, resting, incoming)


class MidpointAlo(MidpointLiquidity):
    name = "MPL-ALO"
    modifiers = frozenset({Modifier.MIN_QTY})

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        working = self.take_limit(market, order, price_cap_of(market, order))
        return working is not None and order.side * price < order.side * working

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        return not locks_displayed_order(market, resting, incoming)
