"""Rule 7.16E: under the short sale price test, a short sale must be priced above the NBB."""

from bumpex.engine.order import Order
from bumpex.engine.order_terms import Marking
from bumpex.engine.prices import BUY, INFINITY, SELL, Side, more_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, quote_driven
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.symbol_book import SymbolBook

AT_OR_BELOW_NBB = Cause(Reason.SHORT_SALE_TEST, "priced at or below the NBB (Rule 7.16E)")


def is_short_restricted(market: SymbolBook, order: Order) -> bool:
    """Whether the short sale price test binds this order."""
    return (
        market.short_sale_test is not UNRESTRICTED and order.instructions.marking is Marking.SHORT
    )


def short_sale_nbb(market: SymbolBook) -> int | None:
    """The NBB as the public sees it, which includes the away bids that we treat as stale."""
    return more_aggressive(BUY, market.nbbo[BUY], market.away[BUY].best_published)


def permitted_price(market: SymbolBook) -> int | None:
    """Rule 7.16E: one MPV above the NBB."""
    bid = short_sale_nbb(market)
    return None if bid is None else market.security.step_passive(SELL, bid)


@quote_driven
def permitted_price_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    """The value includes the NBB, because an MPL order may trade at any midpoint above it."""
    price = permitted_price(market)
    return (INFINITY if price is None else side * price, short_sale_nbb(market))
