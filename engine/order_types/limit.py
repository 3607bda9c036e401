"""Rule 7.31E(a)(2): a Limit order trades and routes up to its limit, and displays the rest there.

An order that may not lock or cross an away quote slides behind it. Sliding serves both the display
price adjustment of (a)(2)(C) and the Non-Routable order of (e)(1).
"""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.placement import DISPLAY, NON_DISPLAY, Placement
from bumpex.engine.prices import INFINITY, Side
from bumpex.engine.reasons import Cause
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.symbol_book import SymbolBook


@quote_driven
def away_quote_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    price = market.away[side.contra].best
    return (INFINITY if price is None else side * price,)


class LimitOrder(OrderTypeRules):
    name = "Limit"
    rule = "7.31E(a)(2)"
    modifiers = frozenset(Modifier) - {Modifier.OFFSET, Modifier.NON_DISPLAY_REMOVE}
    is_routable = True
    joins_auctions = True
    crosses_as_odd_lot = True
    sliding_rule = "7.31E(a)(2)(C)"

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        if order.is_sliding:
            side, away = order.side, market.away[order.side.contra].best
            if away is not None and side * cap >= side * away:
                return _slide_price(market, order, cap, away)
            order.is_sliding = False
        return Placement(cap, cap, DISPLAY)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        side, away = order.side, market.away[order.side.contra].best
        away_locked_us = (
            away is not None
            and entry.display_price is not None
            and side * away <= side * entry.display_price
        )
        return (
            PriceBasis.AWAY_LOCKED_DISPLAY if away_locked_us else PriceBasis.AWAY_QUOTE,
            away,
            self.sliding_rule,
        )

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        if order.is_sliding or order.instructions.proactive:
            return ((away_quote_reference, order.signed_limit),)
        return ()


def _slide_price(market: SymbolBook, order: Order, cap: int, away: int) -> Placement:
    side = order.side
    display_price = None if order.entry is None else order.entry.display_price
    if display_price is not None and side * away <= side * display_price <= side * cap:
        # The Away Market locked or crossed our displayed price, so the order need not move.
        return Placement(display_price, display_price, DISPLAY)
    display = market.security.step_passive(side, away)
    working = market.undisplayed_bound(side, away)
    category = DISPLAY if working == display else NON_DISPLAY
    return Placement(working, display, category)
