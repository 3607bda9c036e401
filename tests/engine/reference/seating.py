"""Rule 7.36E: putting an order on the book, and taking it off."""

from bumpex.engine.order_events import Cancelled, Recalled
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.reasons import Cause

from .bounds import ceiling
from .pricing import MustCancel, odd_lot_price, prices
from .quotes import worst
from .state import Part

CATEGORIES = {Type.MARKET: 1, Type.TRACKING: 4}


def rest(book, order):
    try:
        working, display = prices(book, order)
    except MustCancel as refusal:
        cancel(book, order, *refusal.args)
        return
    order.resting = True
    if working is None:
        order.front = None
        order.time = order.time or book.next("time")
        return
    seat(book, order, working, display, worst(order.side, working, ceiling(book, order)))
    if order.front.category == 2 and order.front.qty < book.security.round_lot:
        order.front.working = odd_lot_price(book, order.side, display)


def seat(book, order, working, display, reserve_price):
    def part(old, qty, price, display):
        category = CATEGORIES.get(order.order_type, 2 if display == price else 3)
        same = old and (old.price, old.display) == (price, display)
        time = old.time if same else book.next("time")
        return Part(order, qty, price, display, category, time, price)

    if display is not None and not 0 < display <= book.security.max_price:
        display = None
    qty = min(order.here, order.display_qty or order.here)
    if order.front and order.reserve:
        qty = min(qty, order.front.qty)
    order.front = part(order.front, qty, working, display)
    order.time = order.front.time
    hidden = order.here - qty
    order.reserve = part(order.reserve, hidden, reserve_price, None) if hidden else None


def resize(book, order):
    """Fits its parts to the shares that are here, at the prices that they have."""
    front = order.front
    if front:
        seat(book, order, front.price, front.display, (order.reserve or front).price)
        order.front.working = front.working
    elif order.reserve:
        order.reserve.qty = order.here


def lift(book, order):
    order.resting, order.front, order.reserve = False, None, None
    book.held = [each for each in book.held if each is not order]


def close(book, order):
    lift(book, order)
    order.here = 0
    book.orders.remove(order)


def recall(book, order):
    for route in book.routes:
        if route.order is order and route.quote is None and not route.recalled:
            route.recalled = True
            book.emit(Recalled(route.route_id, book.symbol))


def cancel(book, order, reason):
    if book.routed(order):
        lift(book, order)
        order.ending = order.ending or reason
        recall(book, order)
    else:
        close(book, order)
        book.emit(Cancelled(order.ref, Cause(reason, "")))
