"""Rule 7.31E(a)(1): a Market order trades at the NBO, then at each new one, up to its collar."""

from bumpex.engine.followers import Following, Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Kind, Modifier
from bumpex.engine.placement import Category, Placement
from bumpex.engine.prices import FAR, Side, better, tighter
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.safeguards import inside_collar
from bumpex.engine.terms import CORE_ONLY

NO_QUOTE = Cause(Reason.NO_MARKET, "the NBBO has no contra side (Rule 7.31E(a)(1))")
BEYOND_BAND = Cause(Reason.PRICE_BANDS, "nothing is left to trade inside the band (Rule 7.11E)")


@of_quotes
def nbbo_gauge(market: Market, side: Side) -> Reading:
    """The away price is in it because a venue may show new shares at the same price."""
    quote = market.nbbo[side.contra]
    if quote is None:
        return (-FAR,)
    locking = better(side, quote, market.nbbo[side])
    return (side * quote, locking, market.away[side.contra].best)


def collar_gauge(market: Market, side: Side) -> Reading:
    return (-FAR, inside_collar(market, side))


class MarketOrder(Kind):
    name = "Market"
    rule = "7.31E(a)(1)"
    modifiers = frozenset({Modifier.PRIMARY_ONLY})
    sessions = CORE_ONLY
    priced = False
    routes = True
    joins_auctions = True
    steps = True

    def admit(self, market: Market, order: Order) -> Cause | None:
        return NO_QUOTE if market.nbbo[order.side.contra] is None else None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        quote = market.nbbo[order.side.contra]
        if quote is None:
            return None
        side = order.side
        return tighter(side, tighter(side, quote, cap), inside_collar(market, side))

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        side = order.side
        quote = market.nbbo[order.side.contra]
        if quote is None:
            return NO_QUOTE
        cap = tighter(side, cap, inside_collar(market, side))
        if cap == market.bands[side] and side * quote > side * cap:
            return BEYOND_BAND
        # In a locked or crossed NBBO its own side is the more aggressive, and sets the price.
        working = tighter(side, cap, better(side, quote, market.nbbo[side]))
        working = tighter(side, working, market.away[order.side.contra].best)
        return Placement(working, None, Category.MARKET)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        if entry.working == inside_collar(market, order.side):
            return Basis.COLLAR, market.collar_reference, self.rule
        return Basis.NATIONAL_QUOTE, market.nbbo[order.side.contra], self.rule

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        working = FAR if order.entry is None else order.side * order.entry.working
        return ((nbbo_gauge, working), (collar_gauge, FAR))
