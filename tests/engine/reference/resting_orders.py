"""Rule 7.36E: putting an order on the book, and taking it off."""

from bumpex.engine.order_events import Cancelled, Recalled
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.reasons import Cause

from .price_limits import price_cap
from .pricing import MustCancel, odd_lot_price, working_and_display_prices
from .quotes import worst
from .state import ReferenceEntry

CATEGORIES = {Type.MARKET: 1, Type.TRACKING: 4}


def rest_order(book, order):
    try:
        working, display = working_and_display_prices(book, order)
    except MustCancel as error:
        cancel_order(book, order, *error.args)
        return
    order.resting = True
    if working is None:
        order.entry = None
        order.time = order.time or book.next_number("time")
        return
    place_entries(book, order, working, display, worst(order.side, working, price_cap(book, order)))
    if order.entry.category == 2 and order.entry.qty < book.security.round_lot:
        order.entry.working_price = odd_lot_price(book, order.side, display)


def place_entries(book, order, working, display, reserve_price):
    def make_entry(old, qty, price, display):
        category = CATEGORIES.get(order.order_type, 2 if display == price else 3)
        same = old and (old.price, old.display_price) == (price, display)
        time = old.time if same else book.next_number("time")
        return ReferenceEntry(order, qty, price, display, category, time, price)

    if display is not None and not 0 < display <= book.security.max_price:
        display = None
    qty = min(order.local_qty, order.display_qty or order.local_qty)
    if order.entry and order.reserve:
        qty = min(qty, order.entry.qty)
    order.entry = make_entry(order.entry, qty, working, display)
    order.time = order.entry.time
    hidden = order.local_qty - qty
    order.reserve = make_entry(order.reserve, hidden, reserve_price, None) if hidden else None


def resize_entries(book, order):
    """Resizes the order's entries to its local shares, without re-pricing them."""
    entry = order.entry
    if entry:
        place_entries(book, order, entry.price, entry.display_price, (order.reserve or entry).price)
        order.entry.working_price = entry.working_price
    elif order.reserve:
        order.reserve.qty = order.local_qty


def remove_from_book(book, order):
    order.resting, order.entry, order.reserve = False, None, None
    book.held = [each for each in book.held if each is not order]


def close_order(book, order):
    remove_from_book(book, order)
    order.local_qty = 0
    book.orders.remove(order)


def recall_from_primary(book, order):
    for route in book.routes:
        if route.order is order and route.quote is None and not route.recalled:
            route.recalled = True
            book.emit(Recalled(route.route_id, book.symbol))


def cancel_order(book, order, reason):
    if book.routed_qty(order):
        remove_from_book(book, order)
        order.cancel_reason = order.cancel_reason or reason
        recall_from_primary(book, order)
    else:
        close_order(book, order)
        book.emit(Cancelled(order.ref, Cause(reason, "")))
