"""Rule 7.31E(a)(2): a Limit order trades and routes up to its limit, and shows the rest there.

An order that may not lock or cross an away quote yields to it. That serves both the display price
adjustment of (a)(2)(C) and the Non-Routable order of (e)(1).
"""

from bumpex.engine.followers import Following, Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Kind, Modifier
from bumpex.engine.placement import DISPLAY, NON_DISPLAY, Placement
from bumpex.engine.prices import FAR, Side
from bumpex.engine.reasons import Cause


@of_quotes
def away_gauge(market: Market, side: Side) -> Reading:
    price = market.away[side.contra].best
    return (FAR if price is None else side * price,)


class Limit(Kind):
    name = "Limit"
    rule = "7.31E(a)(2)"
    modifiers = frozenset(Modifier) - {Modifier.OFFSET}
    routes = True
    joins_auctions = True
    yields_under = "7.31E(a)(2)(C)"

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        if order.yielding:
            side, away = order.side, market.away[order.side.contra].best
            if away is not None and side * cap >= side * away:
                return _yield(market, order, cap, away)
            order.yielding = False
        return Placement(cap, cap, DISPLAY)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        side, away = order.side, market.away[order.side.contra].best
        stands = (
            away is not None and entry.display is not None and side * away <= side * entry.display
        )
        return Basis.STANDS if stands else Basis.AWAY_QUOTE, away, self.yields_under

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        if order.yielding or order.instructions.proactive:
            return ((away_gauge, order.signed_limit),)
        return ()


def _yield(market: Market, order: Order, cap: int, away: int) -> Placement:
    side = order.side
    shown = None if order.entry is None else order.entry.display
    if shown is not None and side * away <= side * shown <= side * cap:
        # The Away Market came to our price, so it is the one that locks.
        return Placement(shown, shown, DISPLAY)
    display = market.security.step_back(side, away)
    working = market.undisplayed_bound(side, away)
    category = DISPLAY if working == display else NON_DISPLAY
    return Placement(working, display, category)
