"""Rule 7.31E(g): a Limit IOC Cross is a buy and a sell that print together or not at all."""

from bumpex.engine.order import Order
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.short_sales import AT_OR_BELOW_NBB, is_short_restricted, short_sale_nbb
from bumpex.engine.symbol_book import SymbolBook


class CrossOrder(OrderTypeRules):
    name = "Cross"
    accepted_before_ipo = False
    rule = "7.31E(g)"
    modifiers = frozenset({Modifier.IOC})

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.instructions.ioc:
            return None
        return Cause(Reason.INVALID_TIME_IN_FORCE, "a Cross order must be IOC (Rule 7.31E(g))")

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        price = abs(order.signed_limit)
        for side, band in market.bands.items():
            if band is not None and side * price > side * band:
                return Cause(Reason.PRICE_BANDS, "priced outside the price bands (Rule 7.11E)")
        bid = short_sale_nbb(market)
        if is_short_restricted(market, order) and bid is not None and price <= bid:
            return AT_OR_BELOW_NBB
        return None


def check_cross_price(market: SymbolBook, price: int, trade_at: bool) -> Cause | None:
    """Why a cross may not print at a price."""
    for side in SIDES:
        own, away = market.bbo[side], market.away[side].best
        if own is not None and side * price <= side * own:
            return Cause(Reason.CROSS_BLOCKED, "not strictly inside the BBO (Rule 7.31E(g))")
        if away is not None and side * price < side * away:
            return Cause(Reason.CROSS_BLOCKED, "it would trade through the PBBO (Rule 7.31E(g))")
        if trade_at and price == away:
            return Cause(Reason.CROSS_BLOCKED, "it would trade at an away quote (Rule 7.46E)")
    return None
