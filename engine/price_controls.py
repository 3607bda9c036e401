"""Rules 7.11E and 7.31E(a): price bands, trading collars and limit order price protection.

An order's price cap is its limit, tightened by the bands and by the short sale price test.
"""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.market_events import ShortSaleTestChanged
from bumpex.engine.order import Order
from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.placement import Placement
from bumpex.engine.prices import SELL, SUBPENNY, Side, format_price, less_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BPS_SCALE
from bumpex.engine.short_sales import (
    AT_OR_BELOW_NBB,
    is_short_restricted,
    permitted_price,
    short_sale_nbb,
)
from bumpex.engine.states import CORE, UNRESTRICTED, ShortSaleTest
from bumpex.engine.symbol_book import SymbolBook


def banded_limit(market: SymbolBook, order: Order) -> int:
    """The order's limit, held inside the price bands."""
    limit = order.limit
    if limit is None:
        limit = market.max_price if order.side > 0 else SUBPENNY
    return less_aggressive(order.side, limit, market.bands[order.side])


def price_cap_of(market: SymbolBook, order: Order) -> int:
    """The most aggressive price at which the order may trade or be newly displayed."""
    side, cap = order.side, order.limit
    band = market.bands[side]
    if cap is None or (band is not None and side * cap > side * band):
        cap = banded_limit(market, order)
    if (
        market.short_sale_test is not UNRESTRICTED
        and side < 0
        and is_short_restricted(market, order)
    ):
        bid = short_sale_nbb(market)
        if bid is not None and order.type_rules.at_midpoint:
            return max(cap, bid + 1)
        return less_aggressive(SELL, cap, permitted_price(market))
    return cap


def explain_cap(market: SymbolBook, order: Order) -> PriceReason:
    """Why the order's price cap differs from its limit."""
    if order.price_cap == market.bands[order.side]:
        return PriceBasis.BAND, order.price_cap, "7.11E"
    return PriceBasis.PERMITTED_PRICE, short_sale_nbb(market), "7.16E"


def check_cancel_instead(market: SymbolBook, order: Order, placement: Placement) -> Cause | None:
    """Why the order is cancelled instead of re-priced to this placement, if it is."""
    cancel_instead, working = order.instructions.cancel_instead, placement.working_price
    at_band = working == market.bands[order.side] and order.limit not in (None, working)
    if at_band and (cancel_instead is not None or not market.engine_state.rules.reprice_at_bands):
        detail = f"priced through the band at {format_price(working)} (Rule 7.11E)"
        return Cause(Reason.PRICE_BANDS, detail)
    if cancel_instead is None or cancel_instead is CancelInstead.AT_BANDS:
        return None
    if (
        working != order.limit
        and is_short_restricted(market, order)
        and working == permitted_price(market)
    ):
        return AT_OR_BELOW_NBB
    if order.is_sliding and placement.display_price is not None:
        return Cause(Reason.LOCKS_AWAY_QUOTE, "it asked not to be re-priced (Rule 7.31E(e))")
    return None


def last_price_in_collar(market: SymbolBook, side: Side) -> int | None:
    """Rule 7.31E(a)(1): the last price before a Market order's trading collar."""
    sale = market.collar_reference
    if sale is None:
        return None
    collar = (
        sale * BPS_SCALE + side * market.engine_state.rules.guideline_width(sale)
    ) // BPS_SCALE
    if collar <= 0:
        return None
    return market.security.step_passive(side, market.security.round_down(collar))


def check_price_protection(market: SymbolBook, order: Order) -> Cause | None:
    """Rule 7.31E(a)(2)(B): refuses a limit too far through the contra side of the NBBO."""
    quote = market.nbbo[order.side.contra]
    if quote is None and market.engine_state.rules.protection_without_quote:
        quote = _last_price(market)
    if quote is None or order.limit is None:
        return None
    through = order.side * (order.limit - quote)
    if through <= 0 or through * BPS_SCALE < market.engine_state.rules.guideline_width(quote):
        return None
    name = "NBO" if order.side > 0 else "NBB"
    if market.nbbo[order.side.contra] is None:
        name = "last sale or close"
    return Cause(
        Reason.PRICE_TOO_FAR,
        f"{format_price(order.limit)} is too far through the {name} of {format_price(quote)}"
        " (Rule 7.31E(a)(2)(B))",
    )


def _last_price(market: SymbolBook) -> int | None:
    """The last round-lot sale of any session, or else the previous close. An IPO has no close."""
    if market.off_hours_sale is not None:
        return market.off_hours_sale[1]
    return None if market.is_ipo_day and not market.recent_sales else market.last_sale_or_close


def record_sale(market: SymbolBook, venue: str, trade_id: int, price: int, qty: int) -> None:
    if market.engine_state.phase is CORE:
        record_core_sale(market, venue, trade_id, price, qty)
    elif qty >= market.round_lot:
        market.off_hours_sale = trade_id, price


def record_core_sale(market: SymbolBook, venue: str, trade_id: int, price: int, qty: int) -> None:
    """Records a consolidated last sale, which moves the collars and may trigger Rule 7.16E."""
    if qty < market.round_lot:
        return
    market.recent_sales.append((trade_id, price))
    market.collar_reference, market.off_hours_sale = price, None
    close = market.security.previous_close
    if (
        (close - price) * BPS_SCALE >= close * market.engine_state.rules.short_sale_trigger_bps
        and market.short_sale_test is not ShortSaleTest.ACTIVATED
        and market.short_sale_trigger is None
        and not market.is_ipo_day
    ):
        state = ShortSaleTest.ACTIVATED
        market.short_sale_trigger = ShortSaleTestChanged(market.symbol, state, venue, price, qty)
