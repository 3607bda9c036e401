"""After every command: refill, re-price every order, match, route, and repeat until still."""

from bumpex.engine.order_events import Replenished
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Reason

from .arrival import routable, work
from .feed import publish
from .matching import uncross_once
from .quotes import away, beyond, judge_stability, look, reaches
from .seating import cancel, lift, rest


def settle(book):
    before = None
    while before != (before := (dict(book.counters), len(book.events), working_prices(book))):
        if book.trigger:
            book.short_sale_test = book.trigger.state
            book.emit(book.trigger)
            book.trigger = None
        if not book.halt:
            one_round(book)
    publish(book)


def working_prices(book):
    return [order.front and order.front.working for order in book.orders]


def one_round(book):
    finish_trades(book)
    look(book)
    for side in SIDES:
        if beyond(side, book.quote.price(side), book.view.bbo[side]):
            adjust_display_prices(book, side)
    judge_stability(book)
    marketable = []
    for order in sorted((o for o in book.orders if o.resting), key=lambda order: order.time):
        stepping = order.stepping or order.order_type is Type.MARKET
        rest(book, order)
        if order.front and must_route(book, order, stepping):
            marketable.append(order)
    while uncross_once(book):
        pass
    for order in marketable:
        finish_trades(book)
        if order.active:
            work(book, order)


def must_route(book, order, stepping):
    offer = away(book, -order.side)
    if not routable(book, order):
        return False
    if order.limit and order.stands_at is None:
        return order.proactive or offer != order.adjusted_for
    return (stepping or order.proactive) and reaches(order.side, order.front.price, offer)


def finish_trades(book):
    while book.traded:
        traded, book.traded = dict.fromkeys(book.traded), []
        for order in traded:
            showing = order.front.qty if order.front else 0
            if not order.active:
                lift(book, order)
            elif order.here < order.min_qty:
                cancel(book, order, Reason.BY_EXCHANGE)
            elif showing < min(order.display_qty, order.here):
                order.front, order.order_id = None, book.next("order")
                book.emit(Replenished(order.ref, order.order_id))
                work(book, order)
            elif not order.front:
                rest(book, order)


def adjust_display_prices(book, side):
    """Rule 7.31E(a)(2)(C)."""
    offer = away(book, -side)
    if reaches(side, book.view.bbo[side], offer):
        for part in book.parts(side):
            if reaches(side, part.display, offer):
                step_aside(part.order, offer)
                rest(book, part.order)
        look(book)


def step_aside(order, offer):
    order.front, order.stands_at, order.stepping, order.adjusted_for = None, None, False, offer
