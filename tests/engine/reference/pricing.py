"""Rules 7.31E and 7.38E: the prices at which each order type trades, works and is displayed."""

from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY
from bumpex.engine.reasons import Reason

from .price_limits import (
    away_cap,
    banded_limit,
    is_short_restricted,
    one_mpv_behind,
    pbbo_cap,
    permitted_price,
    price_cap,
)
from .quotes import (
    away_price,
    best,
    beyond,
    displayed_entries,
    is_unstable,
    national_away_price,
    reaches,
    short_sale_nbb,
    worst,
)
from .state import DISPLAYED, DISPLAYED_ALOS, MPLS, PEGS


class MustCancel(Exception):
    """Raised with a `Reason` when an order has no valid price and must be cancelled."""


def peg_reference_price(book, order):
    side, pbbo = order.side, book.prices.pbbo
    if order.order_type is not Type.MARKET_PEG:
        return pbbo[side]
    if pbbo[-side] is None:
        return None
    on_the_mpv = one_mpv_behind(book, side, pbbo[-side] - side * order.offset + side)
    return worst(side, on_the_mpv, pbbo_cap(book, side))


def mpl_price(book, order):
    middle = book.prices.midpoint(order.side)
    is_barred = is_short_restricted(book, order) and reaches(BUY, short_sale_nbb(book), middle)
    if not is_barred and reaches(order.side, banded_limit(book, order), middle):
        return middle
    return price_cap(book, order) if middle and book.rules.mpl_at_limit else None


def arrival_price(book, order):
    """The most aggressive price at which an incoming order trades, or None if it cannot."""
    side, prices, cap = order.side, book.prices, price_cap(book, order)
    match order.order_type:
        case Type.TRACKING:
            return None
        case Type.MPL | Type.MPL_ALO:
            return mpl_price(book, order)
        case Type.INSIDE_LIMIT:
            return worst(side, cap, prices.nbbo[-side])
        case Type.MARKET:
            price = prices.nbbo[-side]
        case Type.DISCRETIONARY_PEG:
            price = prices.midpoint(side)
        case Type.MARKET_PEG | Type.PRIMARY_PEG:
            price = None if prices.locked_or_crossed else peg_reference_price(book, order)
        case _:
            price = cap
    return None if price is None else worst(side, cap, price)


def discretionary_price(book, order):
    """The furthest price at which a resting Discretionary Peg may trade, or None."""
    if order.order_type is not Type.DISCRETIONARY_PEG or is_unstable(book, order.side):
        return None
    return arrival_price(book, order)


def market_price(book, order):
    side, nbbo, cap = order.side, book.prices.nbbo, price_cap(book, order)
    if nbbo[-side] is None:
        raise MustCancel(Reason.NO_MARKET)
    if cap == book.bands[side] and beyond(side, nbbo[-side], cap):
        raise MustCancel(Reason.PRICE_BANDS)
    quote = nbbo[side] if reaches(side, nbbo[side], nbbo[-side]) else nbbo[-side]
    return worst(side, cap, quote, away_price(book, -side))


def pegged_price(book, order):
    price = peg_reference_price(book, order)
    if price is None:
        raise MustCancel(Reason.NO_QUOTE_FOR_PEG)
    if book.prices.locked_or_crossed:
        if not order.entry:
            return None
        price = order.entry.working_price
    price = worst(order.side, price, price_cap(book, order))
    return price if 0 < price <= book.security.max_price else None


def displayed_prices(book, order):
    side, entry, offer = order.side, order.entry, away_price(book, -order.side)
    displayed = entry and entry.display_price
    cap = price_cap(book, order)
    last = book.on_feed.get(order)
    published = last and (last.price, last.marking) == (displayed, order.marking)
    if is_short_restricted(book, order) and published and entry.category == 2:
        within_band = reaches(side, banded_limit(book, order), displayed)
        cap = best(side, cap, displayed) if within_band else cap

    local = best(-side, *(entry.display_price for entry in displayed_entries(book, -side)))
    if order.order_type is Type.DAY_ISO_ALO and not entry and order.cleared_price:
        if cap == order.limit and reaches(side, cap, local):
            if order.cancel_instead is CancelInstead.ALWAYS:
                raise MustCancel(Reason.MARKETABLE)
            cap = one_mpv_behind(book, side, cap)
    elif order.order_type in DISPLAYED_ALOS and displayed != order.limit:
        order.cleared_price = None
        if reaches(side, cap, offer):
            locks = local == cap and not (entry and entry.working_price == cap)
        else:
            locks = reaches(side, cap, local)
        if locks and cap == order.limit:
            if order.cancel_instead is CancelInstead.ALWAYS:
                raise MustCancel(Reason.MARKETABLE)
            cap = one_mpv_behind(book, side, cap)
    order.stepping &= not reaches(side, displayed, cap)
    if order.stepping:
        price = worst(side, cap, national_away_price(book, -side))
        order.stepping, order.cleared_price = price != cap, price
        return price, price

    if not reaches(side, cap, offer) or reaches(side, order.cleared_price, cap):
        order.cleared_price = cap
        return cap, cap
    order.cleared_price = None
    if reaches(side, displayed, offer) and reaches(side, cap, displayed):
        return displayed, displayed
    return away_cap(book, side), one_mpv_behind(book, side, offer)


def working_and_display_prices(book, order):
    """The working price, or None while the order is idle, and the display price."""
    kind, side, display = order.order_type, order.side, None
    if kind in DISPLAYED:
        working, display = displayed_prices(book, order)
    elif kind in PEGS:
        working = pegged_price(book, order)
    elif kind is Type.MARKET:
        working = market_price(book, order)
    elif kind in MPLS:
        working = mpl_price(book, order)
    elif kind in (Type.NON_DISPLAYED, Type.NON_DISPLAYED_ALO):
        working = worst(side, price_cap(book, order), pbbo_cap(book, side))
    else:
        working = order.limit  # A Tracking order's price is set when it trades.

    odd_lot = order.local_qty + book.routed_qty(order) < book.security.round_lot
    by_limit = kind is Type.NON_DISPLAYED or (kind in DISPLAYED and kind not in DISPLAYED_ALOS)
    if odd_lot and by_limit and display != working and book.prices.crossed:
        cap, pbbo = price_cap(book, order), book.prices.pbbo
        working = worst(side, cap, pbbo[side]) if beyond(side, cap, pbbo[-side]) else working

    always = order.cancel_instead is CancelInstead.ALWAYS
    if working is not None and working != order.limit:
        cancels_at_bands = order.cancel_instead or not book.rules.reprice_at_bands
        if working == book.bands[side] and order.limit and cancels_at_bands:
            raise MustCancel(Reason.PRICE_BANDS)
        if always and working == permitted_price(book, order):
            raise MustCancel(Reason.SHORT_SALE_TEST)
    if always and kind in DISPLAYED and order.cleared_price is None:
        raise MustCancel(Reason.LOCKS_AWAY_QUOTE)
    return working, display


def odd_lot_price(book, side, display):
    prices = book.prices
    if not beyond(side, display, prices.pbbo[-side]):
        return display
    return worst(side, display, prices.pbbo[side] if prices.crossed else pbbo_cap(book, side))
