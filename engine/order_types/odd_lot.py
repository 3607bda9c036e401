"""Rule 7.38E(b)(1): a displayed odd lot is not protected, so it never works through the PBBO."""

from bumpex.engine.followers import Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Order
from bumpex.engine.order_types.undisplayed import contra_bound
from bumpex.engine.prices import FAR, Side, tighter

RULE = "7.38E(b)(1)"


def odd_lot_price(market: Market, side: Side, display: int) -> int:
    """The working price of an odd lot that shows at `display`."""
    quote = market.pbbo[side.contra]
    if quote is None or side * display <= side * quote:
        return display
    return tighter(
        side, display, market.pbbo[side] if market.crossed else contra_bound(market, side)
    )


def odd_lot_bound(market: Market, order: Order, bound: int, reach: int) -> int:
    """In a crossed market an arriving odd lot takes past `bound`, as far as its own side."""
    side, own = order.side, market.pbbo[order.side]
    if own is None or side * own <= side * bound or order.leaves >= market.round_lot:
        return bound
    return tighter(side, reach, own)


def odd_lot_why(market: Market, side: Side) -> Why:
    """Why it works away from its display price."""
    if market.crossed:
        return Basis.OWN_QUOTE, market.pbbo[side], RULE
    quote = market.pbbo[side.contra]
    is_away = quote == market.away[side.contra].best
    return Basis.AWAY_QUOTE if is_away else Basis.CONTRA_QUOTE, quote, RULE


@of_quotes
def odd_lot_gauge(market: Market, side: Side) -> Reading:
    quote = market.pbbo[side.contra]
    if quote is None:
        return (FAR,)
    return (side * quote, market.pbbo[side] if market.crossed else contra_bound(market, side))
