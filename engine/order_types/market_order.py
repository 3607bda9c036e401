"""Rule 7.31E(a)(1): a Market order trades at the NBO, then at each new one, up to its collar."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_types.base import Modifier, OrderTypeRules
from bumpex.engine.placement import Placement, PriorityCategory
from bumpex.engine.price_controls import last_price_in_collar
from bumpex.engine.prices import INFINITY, Side, less_aggressive, more_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.symbol_book import SymbolBook

NO_QUOTE = Cause(Reason.NO_MARKET, "the NBBO has no contra side (Rule 7.31E(a)(1))")
BEYOND_BAND = Cause(Reason.PRICE_BANDS, "nothing is left to trade inside the band (Rule 7.11E)")


@quote_driven
def nbbo_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    """The value includes the away price, because a venue may show new shares at the same NBBO."""
    quote = market.nbbo[side.contra]
    if quote is None:
        return (-INFINITY,)
    locking = more_aggressive(side, quote, market.nbbo[side])
    return (side * quote, locking, market.away[side.contra].best)


def trading_collar_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    return (-INFINITY, last_price_in_collar(market, side))


class MarketOrder(OrderTypeRules):
    name = "Market"
    rule = "7.31E(a)(1)"
    modifiers = frozenset({Modifier.PRIMARY_ONLY})
    sessions = CORE_ONLY
    has_limit_price = False
    is_routable = True
    joins_auctions = True
    walks_nbbo = True

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        return NO_QUOTE if market.nbbo[order.side.contra] is None else None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        quote = market.nbbo[order.side.contra]
        if quote is None:
            return None
        side = order.side
        return less_aggressive(
            side, less_aggressive(side, quote, cap), last_price_in_collar(market, side)
        )

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        side = order.side
        quote = market.nbbo[order.side.contra]
        if quote is None:
            return NO_QUOTE
        cap = less_aggressive(side, cap, last_price_in_collar(market, side))
        if cap == market.bands[side] and side * quote > side * cap:
            return BEYOND_BAND
        # In a locked or crossed NBBO, the order's own side is more aggressive and sets the price.
        working = less_aggressive(side, cap, more_aggressive(side, quote, market.nbbo[side]))
        working = less_aggressive(side, working, market.away[order.side.contra].best)
        return Placement(working, None, PriorityCategory.MARKET)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        if entry.working_price == last_price_in_collar(market, order.side):
            return PriceBasis.COLLAR, market.collar_reference, self.rule
        return PriceBasis.NATIONAL_QUOTE, market.nbbo[order.side.contra], self.rule

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        working = INFINITY if order.entry is None else order.side * order.entry.working_price
        return ((nbbo_reference, working), (trading_collar_reference, INFINITY))
