"""Orders, cancels and replaces, and the Away Markets' replies that they may wait for."""

from msgspec import structs

from bumpex.engine import order_events
from bumpex.engine.commands import Cancel
from bumpex.engine.reasons import Cause, Reason

from .arrival import belongs_at_primary, process_order
from .matching import fill_order
from .quotes import reaches, update_best_prices
from .resting_orders import cancel_order, recall_from_primary, remove_from_book, resize_entries
from .state import ReferenceOrder
from .validation import reject_reason


def handle_new_order(book, command):
    order = ReferenceOrder(command.ref, command.terms)
    full = len(book.orders) >= book.rules.max_open_orders
    if reason := reject_reason(book, order) or (full and Reason.SYSTEM_FULL):
        book.emit(order_events.Rejected(order.ref, Cause(reason, "")))
        return
    order.order_id = book.next_number("order")
    book.orders.append(order)
    book.emit(order_events.Accepted(order.ref, order.order_id))
    process_order(book, order)


def reject_request(book, ref, reason):
    book.emit(order_events.RequestRejected(ref, Cause(reason, "")))


def handle_request(book, command):
    order = next((order for order in book.orders if order.ref == command.ref), None)
    if order is None:
        reject_request(book, command.ref, Reason.TOO_LATE)
    elif isinstance(order.request, Cancel):
        reject_request(book, order.ref, Reason.CANCEL_PENDING)
    elif order.request:
        reject_request(book, order.ref, Reason.REPLACE_PENDING)
    elif isinstance(command, Cancel):
        defer_if_routed(book, order, command)
        cancel_order(book, order, Reason.REQUESTED)
    elif order.cancel_reason:
        reject_request(book, order.ref, Reason.TOO_LATE)
    elif command.terms.side != order.side:
        reject_request(book, order.ref, Reason.INVALID_SIDE)
    else:
        apply_replace(book, order, command)


def defer_if_routed(book, order, command):
    if book.routed_qty(order):
        order.request = command
        book.emit(order_events.RequestPending(order.ref))


def apply_replace(book, order, command):
    """Applies a replace request, and returns True if it was rejected."""
    terms = command.terms
    replacement = ReferenceOrder(order.ref, terms, order.filled)
    keeps_time = (
        terms.limit == order.limit
        and structs.replace(terms.instructions, marking=order.marking) == order.instructions
        and replacement.local_qty <= book.leaves(order)
    )
    only_cancels = book.halt and not book.listed and not belongs_at_primary(book, order)
    if replacement.local_qty <= 0 or only_cancels:
        defer_if_routed(book, order, command)
        cancel_order(book, order, Reason.REQUESTED if replacement.local_qty <= 0 else Reason.HALTED)
    elif keeps_time and replacement.local_qty >= book.routed_qty(order):
        reduce_in_place(book, order, terms)
    elif not keeps_time and (reason := reject_reason(book, replacement)):
        reject_request(book, order.ref, reason)
        return True
    elif book.routed_qty(order):
        defer_if_routed(book, order, command)
        remove_from_book(book, order)
        recall_from_primary(book, order)
    else:
        remove_from_book(book, order)
        book.orders[book.orders.index(order)] = replacement
        if order in book.on_feed and order.attributed == replacement.attributed:
            book.on_feed[replacement] = book.on_feed.pop(order)
        replacement.order_id = book.next_number("order")
        book.emit(order_events.Replaced(order.ref, replacement.order_id, replacement.local_qty))
        update_best_prices(book)
        process_order(book, replacement)
    return False


def reduce_in_place(book, order, terms):
    order.set_terms(terms)
    order.local_qty = terms.qty - order.filled - book.routed_qty(order)
    book.emit(order_events.Replaced(order.ref, order.order_id, book.leaves(order)))
    if not order.local_qty:
        remove_from_book(book, order)
    elif order.local_qty < order.min_qty:
        cancel_order(book, order, Reason.BY_EXCHANGE)
    elif order.resting:
        resize_entries(book, order)
    else:
        process_order(book, order)


def handle_route_reply(book, reply):
    route = next((route for route in book.routes if route.route_id == reply.route_id), None)
    if route is None:
        return
    order = route.order
    route.qty -= reply.filled + reply.returned
    order.local_qty += reply.returned
    if not route.qty:
        book.routes.remove(route)
    if reply.filled:
        fill_order(
            book, order, reply.price, reply.filled, 0, order_events.Liquidity.ROUTED, route.venue
        )
    if reply.returned and route.quote:
        route.quote.unrouted_qty, route.quote.returned_shares = 0, True
        update_best_prices(book)
    elif reply.returned and not route.recalled:
        reason = Reason.IOC if route.venue == "ATS" else Reason.BY_PRIMARY
        order.cancel_reason = order.cancel_reason or reason

    if order.request or order.cancel_reason:
        if not book.routed_qty(order):
            resolve_pending(book, order)
    elif reply.returned:
        process_returned_shares(book, order, reply.returned)
    elif order.local_qty and not order.resting and not book.routed_qty(order):
        process_order(book, order)


def resolve_pending(book, order):
    waiting, order.request = order.request, None
    if not order.local_qty:
        if waiting:
            reject_request(book, order.ref, Reason.TOO_LATE)
    elif order.cancel_reason:
        cancel_order(book, order, order.cancel_reason)
    elif apply_replace(book, order, waiting):
        process_order(book, order)


def process_returned_shares(book, order, returned):
    entry, side = order.entry, order.side
    completes_a_lot = entry and entry.category == 2 and entry.qty < book.security.round_lot
    sets_the_bbo = entry and not reaches(side, book.prices.bbo[side], entry.price)
    if completes_a_lot and sets_the_bbo and order.local_qty >= book.security.round_lot:
        order.entry = None  # Rule 7.38E: all its shares get a new working time.
    process_order(book, order, order.local_qty - returned if order.entry else 0)
