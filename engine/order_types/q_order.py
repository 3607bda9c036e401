"""Rule 7.31E(j): a Q order is a registered market maker's quote, displayed and never routed."""

from bumpex.engine.order import Order
from bumpex.engine.order_types.base import Modifier
from bumpex.engine.order_types.non_routable import NonRoutable, check_round_lot
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook


class QOrder(NonRoutable):
    name = "Q"
    rule = "7.31E(j)"
    modifiers = frozenset({Modifier.RESERVE})

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        firm = order.instructions.firm
        if firm not in market.security.market_makers:
            detail = f"{firm} is not a registered market maker in {market.symbol} (Rule 7.31E(j))"
            return Cause(Reason.NO_PERMISSION, detail)
        return check_round_lot(market, order)

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        quote = market.pbbo[order.side.contra]
        if quote is not None and order.signed_limit >= order.side * quote:
            return Cause(Reason.MARKETABLE, "a Q order may not lock or cross (Rule 7.31E(j))")
        return None
