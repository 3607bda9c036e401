"""Rules 7.11E, 7.16E, 7.31E(a) and 7.46E: the prices that an order may not pass."""

from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, DOLLAR, SELL, SUBPENNY
from bumpex.engine.states import Phase, ShortSaleTest

from .quotes import away, published_bid, worst


def mpv(book, price):
    return book.security.mpv if book.security.pilot_group or price >= DOLLAR else SUBPENNY


def behind(book, side, price):
    """One MPV below, for a buy."""
    price -= side
    return price - side * (side * price % mpv(book, price))


def guideline(book, side, reference):
    """`reference` moved 10%, 5% or 3% up for a buy, times 10,000."""
    bps = next(bps for top, bps in book.rules.guidelines if top is None or reference <= top)
    return reference * (10_000 + side * bps)


def inside_collar(book, side):
    if book.last_sale is None:
        return None
    collar = guideline(book, side, book.last_sale) // 10_000
    return behind(book, side, collar - collar % mpv(book, collar))


def restricted(book, order):
    return order.marking is Marking.SHORT and book.short_sale_test is not ShortSaleTest.OFF


def permitted(book, order):
    """The lowest price for a restricted short sale."""
    bid = published_bid(book)
    return behind(book, SELL, bid) if restricted(book, order) and bid is not None else None


def banded(book, order):
    furthest = book.security.max_price if order.side is BUY else SUBPENNY
    return worst(order.side, order.limit, book.bands[order.side], furthest)


def ceiling(book, order):
    """The most that the order may pay, whatever the quotes."""
    collar = inside_collar(book, order.side) if order.order_type is Type.MARKET else None
    return worst(order.side, banded(book, order), permitted(book, order), collar)


def trade_at(book):
    return book.security.pilot_group == 3 and book.phase is Phase.CORE


def bound_by_trade_at(book, order):
    qty = order.filled + book.leaves(order)
    value = qty * (order.limit or book.view.nbbo[-order.side] or 0)
    block = qty >= book.rules.block_qty or value >= book.rules.block_value
    return trade_at(book) and not block and not order.trade_at_iso


def short_of_away(book, side):
    """Where an undisplayed buy stops: at the away offer, or under trade-at an MPV below it."""
    offer = away(book, -side)
    return behind(book, side, offer) if offer and trade_at(book) else offer


def short_of_pbbo(book, side):
    return worst(side, short_of_away(book, side), book.view.bbo[-side])
