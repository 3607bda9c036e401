"""Rule 7.38E(b)(1): a displayed odd lot is not protected, so it never works through the PBBO."""

from bumpex.engine.followers import Reading
from bumpex.engine.market import Market
from bumpex.engine.order_types.undisplayed import contra_bound
from bumpex.engine.prices import FAR, Side, tighter


def odd_lot_price(market: Market, side: Side, display: int) -> int:
    """The working price of an odd lot that shows at `display`."""
    quote = market.pbbo[side.contra]
    if quote is None or side * display <= side * quote:
        return display
    return tighter(
        side, display, market.pbbo[side] if market.crossed else contra_bound(market, side)
    )


def odd_lot_gauge(market: Market, side: Side) -> Reading:
    quote = market.pbbo[side.contra]
    if quote is None:
        return (FAR,)
    return (side * quote, market.pbbo[side] if market.crossed else contra_bound(market, side))
