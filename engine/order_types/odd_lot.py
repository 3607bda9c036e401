"""Rule 7.38E(b)(1): an odd lot works at the contra quote, or at its own side's if they cross."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import Order
from bumpex.engine.order_types.non_displayed import contra_bound
from bumpex.engine.placement import NON_DISPLAY, PriorityCategory
from bumpex.engine.prices import INFINITY, Side, less_aggressive
from bumpex.engine.reprice_index import ReferenceValue, quote_driven
from bumpex.engine.symbol_book import SymbolBook

RULE = "7.38E(b)(1)"


def odd_lot_price(market: SymbolBook, side: Side, display: int) -> int:
    """The working price of an odd lot that shows at `display`."""
    quote = market.pbbo[side.contra]
    if quote is None or side * display <= side * quote:
        return display
    return less_aggressive(
        side, display, market.pbbo[side] if market.crossed else contra_bound(market, side)
    )


def is_undisplayed_odd_lot(market: SymbolBook, order: Order, category: PriorityCategory) -> bool:
    """Whether the rule prices this order in category 3, where it ranks at its working price."""
    return (
        category is NON_DISPLAY
        and order.leaves < market.round_lot
        and order.type_rules.crosses_as_odd_lot
    )


def crossed_odd_lot_price(market: SymbolBook, side: Side, cap: int) -> int | None:
    """The working price of an odd lot whose cap is through a crossed PBBO. Otherwise None."""
    quote = market.pbbo[side.contra]
    if not market.crossed or quote is None or side * cap <= side * quote:
        return None
    return less_aggressive(side, cap, market.pbbo[side])


def odd_lot_bound(market: SymbolBook, order: Order, bound: int, take_limit: int) -> int:
    """In a crossed PBBO, an arriving odd lot may trade past `bound`, up to its own side's quote."""
    side, own = order.side, market.pbbo[order.side]
    if own is None or side * own <= side * bound or order.leaves >= market.round_lot:
        return bound
    return less_aggressive(side, take_limit, own)


def explain_odd_lot_price(market: SymbolBook, side: Side) -> PriceReason:
    """Why an odd lot's working price differs from its display price."""
    if market.crossed:
        return PriceBasis.OWN_QUOTE, market.pbbo[side], RULE
    quote = market.pbbo[side.contra]
    is_away = quote == market.away[side.contra].best
    return PriceBasis.AWAY_QUOTE if is_away else PriceBasis.CONTRA_QUOTE, quote, RULE


@quote_driven
def odd_lot_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    quote = market.pbbo[side.contra]
    if quote is None:
        return (INFINITY,)
    return (side * quote, market.pbbo[side] if market.crossed else contra_bound(market, side))
