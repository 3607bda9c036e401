"""Rules 7.11E, 7.16E and 7.31E(a): the prices that an order may not pass, whatever its limit."""

from bumpex.engine.followers import Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Order
from bumpex.engine.placement import Placement
from bumpex.engine.prices import BUY, FAR, SELL, SUBPENNY, Side, better, format_price, tighter
from bumpex.engine.publications import ShortSaleTestChanged
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BASIS
from bumpex.engine.states import CORE, UNRESTRICTED, ShortSaleTest
from bumpex.engine.terms import CancelInstead, Marking

AT_OR_BELOW_NBB = Cause(Reason.SHORT_SALE_TEST, "priced at or below the NBB (Rule 7.16E)")


def restricted(market: Market, order: Order) -> bool:
    """Whether the short sale price test binds this order."""
    return (
        market.short_sale_test is not UNRESTRICTED and order.instructions.marking is Marking.SHORT
    )


def tested_bid(market: Market) -> int | None:
    """The NBB as the public sees it, with any away bid that has sent our shares back."""
    return better(BUY, market.nbbo[BUY], market.away[BUY].published)


def permitted_price(market: Market) -> int | None:
    """Rule 7.16E: one MPV above the NBB."""
    bid = tested_bid(market)
    return None if bid is None else market.security.step_back(SELL, bid)


@of_quotes
def permitted_price_gauge(market: Market, side: Side) -> Reading:
    """The NBB itself is in it for MPL orders, which may trade at any midpoint above that."""
    price = permitted_price(market)
    return (FAR if price is None else side * price, tested_bid(market))


def banded_limit(market: Market, order: Order) -> int:
    """The order's limit, held inside the price bands."""
    limit = order.limit
    if limit is None:
        limit = market.max_price if order.side > 0 else SUBPENNY
    return tighter(order.side, limit, market.bands[order.side])


def cap_of(market: Market, order: Order) -> int:
    """The most aggressive price at which the order may trade or be newly displayed."""
    side, cap = order.side, order.limit
    band = market.bands[side]
    if cap is None or (band is not None and side * cap > side * band):
        cap = banded_limit(market, order)
    if market.short_sale_test is not UNRESTRICTED and side < 0 and restricted(market, order):
        bid = tested_bid(market)
        if bid is not None and order.kind.at_midpoint:
            return max(cap, bid + 1)
        return tighter(SELL, cap, permitted_price(market))
    return cap


def why_capped(market: Market, order: Order) -> Why:
    """Why an order that works at its cap does not work at its limit."""
    if order.cap == market.bands[order.side]:
        return Basis.BAND, order.cap, "7.11E"
    return Basis.PERMITTED_PRICE, tested_bid(market), "7.16E"


def refuses_repricing(market: Market, order: Order, placement: Placement) -> Cause | None:
    """Why the order is cancelled rather than worked at a price that a safeguard chose."""
    wish, working = order.instructions.cancel_instead, placement.working
    at_band = working == market.bands[order.side] and order.limit not in (None, working)
    if at_band and (wish is not None or not market.day.rules.reprice_at_bands):
        detail = f"priced through the band at {format_price(working)} (Rule 7.11E)"
        return Cause(Reason.PRICE_BANDS, detail)
    if wish is None or wish is CancelInstead.AT_BANDS:
        return None
    if working != order.limit and restricted(market, order) and working == permitted_price(market):
        return AT_OR_BELOW_NBB
    if order.yielding and placement.display is not None:
        return Cause(Reason.LOCKS_AWAY_QUOTE, "it asked not to be re-priced (Rule 7.31E(e))")
    return None


def inside_collar(market: Market, side: Side) -> int | None:
    """Rule 7.31E(a)(1): the last price before a Market order's trading collar."""
    sale = market.collar_reference
    if sale is None:
        return None
    collar = (sale * BASIS + side * market.day.rules.leeway(sale)) // BASIS
    if collar <= 0:
        return None
    return market.security.step_back(side, market.security.round_down(collar))


def price_protection(market: Market, order: Order) -> Cause | None:
    """Rule 7.31E(a)(2)(B): refuses a limit too far through the contra side of the NBBO."""
    quote = market.nbbo[order.side.contra]
    if quote is None or order.limit is None:
        return None
    through = order.side * (order.limit - quote)
    if through <= 0 or through * BASIS < market.day.rules.leeway(quote):
        return None
    name = "NBO" if order.side > 0 else "NBB"
    return Cause(
        Reason.PRICE_TOO_FAR,
        f"{format_price(order.limit)} is too far through the {name} of {format_price(quote)}"
        " (Rule 7.31E(a)(2)(B))",
    )


def record_sale(market: Market, venue: str, trade_id: int, price: int, qty: int) -> None:
    if market.day.phase is CORE:
        record_core_sale(market, venue, trade_id, price, qty)
    elif qty >= market.round_lot:
        market.off_hours_sale = trade_id, price


def record_core_sale(market: Market, venue: str, trade_id: int, price: int, qty: int) -> None:
    """A consolidated last sale moves the collars, and may trigger the short sale price test."""
    if qty < market.round_lot:
        return
    market.sales.append((trade_id, price))
    market.collar_reference, market.off_hours_sale = price, None
    close = market.security.previous_close
    if (
        (close - price) * BASIS >= close * market.day.rules.short_sale_trigger_bps
        and market.short_sale_test is not ShortSaleTest.ACTIVATED
        and market.trigger is None
    ):
        state = ShortSaleTest.ACTIVATED
        market.trigger = ShortSaleTestChanged(market.symbol, state, venue, price, qty)
