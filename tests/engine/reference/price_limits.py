"""Rules 7.11E, 7.16E, 7.31E(a) and 7.46E: the prices that an order may not pass."""

from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, DOLLAR, SELL, SUBPENNY
from bumpex.engine.states import Phase, ShortSaleTest

from .quotes import away_price, short_sale_nbb, worst


def mpv(book, price):
    return book.security.mpv if book.security.pilot_group or price >= DOLLAR else SUBPENNY


def one_mpv_behind(book, side, price):
    """The next valid price that is less aggressive: lower for a buy, higher for a sell."""
    price -= side
    return price - side * (side * price % mpv(book, price))


def guideline_price(book, side, reference):
    """`reference` moved by its numerical guideline (up for a buy), and scaled by 10,000."""
    bps = next(bps for up_to, bps in book.rules.guidelines if up_to is None or reference <= up_to)
    return reference * 10_000 + side * max(reference * bps, book.rules.guideline_floor * 10_000)


def last_price_in_collar(book, side):
    if book.last_sale is None:
        return None
    collar = guideline_price(book, side, book.last_sale) // 10_000
    return one_mpv_behind(book, side, collar - collar % mpv(book, collar)) if collar > 0 else None


def is_short_restricted(book, order):
    return order.marking is Marking.SHORT and book.short_sale_test is not ShortSaleTest.OFF


def permitted_price(book, order):
    """The lowest price for a restricted short sale."""
    bid = short_sale_nbb(book)
    return (
        one_mpv_behind(book, SELL, bid)
        if is_short_restricted(book, order) and bid is not None
        else None
    )


def banded_limit(book, order):
    furthest = book.security.max_price if order.side is BUY else SUBPENNY
    return worst(order.side, order.limit, book.bands[order.side], furthest)


def price_cap(book, order):
    """The most that the order may pay, whatever the quotes."""
    collar = last_price_in_collar(book, order.side) if order.order_type is Type.MARKET else None
    return worst(order.side, banded_limit(book, order), permitted_price(book, order), collar)


def is_trade_at_in_force(book):
    return book.security.pilot_group == 3 and book.phase is Phase.CORE


def is_bound_by_trade_at(book, order):
    qty = order.filled + book.leaves(order)
    value = qty * (order.limit or book.prices.nbbo[-order.side] or 0)
    block = qty >= book.rules.block_qty or value >= book.rules.block_value
    return is_trade_at_in_force(book) and not block and not order.trade_at_iso


def away_cap(book, side):
    """Where an undisplayed buy stops: at the away offer, or under trade-at an MPV below it."""
    offer = away_price(book, -side)
    return one_mpv_behind(book, side, offer) if offer and is_trade_at_in_force(book) else offer


def pbbo_cap(book, side):
    return worst(side, away_cap(book, side), book.prices.bbo[-side])
