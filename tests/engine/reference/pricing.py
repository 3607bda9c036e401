"""Rules 7.31E and 7.38E: the prices at which each order type trades, works and shows."""

from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY
from bumpex.engine.reasons import Reason

from .bounds import (
    banded,
    behind,
    ceiling,
    permitted,
    restricted,
    short_of_away,
    short_of_pbbo,
)
from .quotes import away, best, beyond, national, published_bid, reaches, shown, unstable, worst
from .state import DISPLAYED, PEGS


class MustCancel(Exception):
    """Its argument is the reason."""


def peg(book, order):
    side, pbbo = order.side, book.view.pbbo
    if order.order_type is not Type.MARKET_PEG:
        return pbbo[side]
    if pbbo[-side] is None:
        return None
    on_the_mpv = behind(book, side, pbbo[-side] - side * order.offset + side)
    return worst(side, on_the_mpv, short_of_pbbo(book, side))


def mpl_price(book, order):
    middle = book.view.midpoint(order.side)
    if restricted(book, order) and not beyond(BUY, middle, published_bid(book)):
        return None
    return middle if reaches(order.side, banded(book, order), middle) else None


def arrival_price(book, order):
    """The most that an arriving order pays. None if it takes nothing."""
    side, view, top = order.side, book.view, ceiling(book, order)
    match order.order_type:
        case Type.TRACKING:
            return None
        case Type.MPL:
            return mpl_price(book, order)
        case Type.INSIDE_LIMIT:
            return worst(side, top, view.nbbo[-side])
        case Type.MARKET:
            price = view.nbbo[-side]
        case Type.DISCRETIONARY_PEG:
            price = view.midpoint(side)
        case Type.MARKET_PEG | Type.PRIMARY_PEG:
            price = None if view.locked_or_crossed else peg(book, order)
        case _:
            price = top
    return None if price is None else worst(side, top, price)


def discretion(book, order):
    """How far a resting Discretionary Peg may reach."""
    if order.order_type is not Type.DISCRETIONARY_PEG or unstable(book, order.side):
        return None
    return arrival_price(book, order)


def market_price(book, order):
    side, nbbo, top = order.side, book.view.nbbo, ceiling(book, order)
    if nbbo[-side] is None:
        raise MustCancel(Reason.NO_MARKET)
    if top == book.bands[side] and beyond(side, nbbo[-side], top):
        raise MustCancel(Reason.PRICE_BANDS)
    quote = nbbo[side] if reaches(side, nbbo[side], nbbo[-side]) else nbbo[-side]
    return worst(side, top, quote, away(book, -side))


def pegged_price(book, order):
    price = peg(book, order)
    if price is None:
        raise MustCancel(Reason.NO_QUOTE_FOR_PEG)
    if book.view.locked_or_crossed:
        if not order.front:
            return None
        price = order.front.working
    price = worst(order.side, price, ceiling(book, order))
    return price if 0 < price <= book.security.max_price else None


def displayed_prices(book, order):
    side, front, offer = order.side, order.front, away(book, -order.side)
    showing = front and front.display
    top = ceiling(book, order)
    said = book.on_feed.get(order)
    published = said and (said.price, said.marking) == (showing, order.marking)
    if restricted(book, order) and published and front.category == 2:
        within_band = reaches(side, banded(book, order), showing)
        top = best(side, top, showing) if within_band else top

    if order.order_type is Type.ALO and showing != order.limit:
        order.stands_at = None
        local = best(-side, *(part.display for part in shown(book, -side)))
        if reaches(side, top, offer):
            locks = local == top and not (front and front.working == top)
        else:
            locks = reaches(side, top, local)
        if locks and top == order.limit:
            if order.cancel_instead is CancelInstead.ALWAYS:
                raise MustCancel(Reason.MARKETABLE)
            top = behind(book, side, top)
    order.stepping &= not reaches(side, showing, top)
    if order.stepping:
        price = worst(side, top, national(book, -side))
        order.stepping, order.stands_at = price != top, price
        return price, price

    if not reaches(side, top, offer) or reaches(side, order.stands_at, top):
        order.stands_at = top
        return top, top
    order.stands_at = None
    if reaches(side, showing, offer) and reaches(side, top, showing):
        return showing, showing
    return short_of_away(book, side), behind(book, side, offer)


def prices(book, order):
    """The working price, or None while the order is idle, and the display price."""
    kind, side, display = order.order_type, order.side, None
    if kind in DISPLAYED:
        working, display = displayed_prices(book, order)
    elif kind in PEGS:
        working = pegged_price(book, order)
    elif kind is Type.MARKET:
        working = market_price(book, order)
    elif kind is Type.MPL:
        working = mpl_price(book, order)
    elif kind is Type.NON_DISPLAYED:
        working = worst(side, ceiling(book, order), short_of_pbbo(book, side))
    else:
        working = order.limit  # A Tracking order's price is settled when it trades.

    always = order.cancel_instead is CancelInstead.ALWAYS
    if working is not None and working != order.limit:
        cancels_at_bands = order.cancel_instead or not book.rules.reprice_at_bands
        if working == book.bands[side] and order.limit and cancels_at_bands:
            raise MustCancel(Reason.PRICE_BANDS)
        if always and working == permitted(book, order):
            raise MustCancel(Reason.SHORT_SALE_TEST)
    if always and kind in DISPLAYED and order.stands_at is None:
        raise MustCancel(Reason.LOCKS_AWAY_QUOTE)
    return working, display


def odd_lot_price(book, side, display):
    view = book.view
    if not beyond(side, display, view.pbbo[-side]):
        return display
    return worst(side, display, view.pbbo[side] if view.crossed else short_of_pbbo(book, side))
