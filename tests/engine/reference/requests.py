"""Orders, cancels and replaces, and the Away Markets' replies that they may wait for."""

from msgspec import structs

from bumpex.engine import order_events
from bumpex.engine.commands import Cancel
from bumpex.engine.reasons import Cause, Reason

from .admission import refusal
from .arrival import arrive, for_primary
from .matching import fill
from .quotes import look, reaches
from .seating import cancel, lift, recall, resize
from .state import Order


def enter(book, command):
    order = Order(command.ref, command.terms)
    full = len(book.orders) >= book.rules.max_open_orders
    if reason := refusal(book, order) or (full and Reason.SYSTEM_FULL):
        book.emit(order_events.Rejected(order.ref, Cause(reason, "")))
        return
    order.order_id = book.next("order")
    book.orders.append(order)
    book.emit(order_events.Accepted(order.ref, order.order_id))
    arrive(book, order)


def refuse(book, ref, reason):
    book.emit(order_events.RequestRejected(ref, Cause(reason, "")))


def request(book, command):
    order = next((order for order in book.orders if order.ref == command.ref), None)
    if order is None:
        refuse(book, command.ref, Reason.TOO_LATE)
    elif isinstance(order.request, Cancel):
        refuse(book, order.ref, Reason.CANCEL_PENDING)
    elif order.request:
        refuse(book, order.ref, Reason.REPLACE_PENDING)
    elif isinstance(command, Cancel):
        wait(book, order, command)
        cancel(book, order, Reason.REQUESTED)
    elif order.ending:
        refuse(book, order.ref, Reason.TOO_LATE)
    elif command.terms.side != order.side:
        refuse(book, order.ref, Reason.INVALID_SIDE)
    else:
        replace(book, order, command)


def wait(book, order, command):
    if book.routed(order):
        order.request = command
        book.emit(order_events.RequestPending(order.ref))


def replace(book, order, command):
    """Returns whether it was refused."""
    terms = command.terms
    successor = Order(order.ref, terms, order.filled)
    keeps_time = (
        terms.limit == order.limit
        and structs.replace(terms.instructions, marking=order.marking) == order.instructions
        and successor.here <= book.leaves(order)
    )
    only_cancels = book.halt and not book.listed and not for_primary(book, order)
    if successor.here <= 0 or only_cancels:
        wait(book, order, command)
        cancel(book, order, Reason.REQUESTED if successor.here <= 0 else Reason.HALTED)
    elif keeps_time and successor.here >= book.routed(order):
        reduce(book, order, terms)
    elif not keeps_time and (reason := refusal(book, successor)):
        refuse(book, order.ref, reason)
        return True
    elif book.routed(order):
        wait(book, order, command)
        lift(book, order)
        recall(book, order)
    else:
        lift(book, order)
        book.orders[book.orders.index(order)] = successor
        if order in book.on_feed and order.attributed == successor.attributed:
            book.on_feed[successor] = book.on_feed.pop(order)
        successor.order_id = book.next("order")
        book.emit(order_events.Replaced(order.ref, successor.order_id, successor.here))
        look(book)
        arrive(book, successor)
    return False


def reduce(book, order, terms):
    order.adopt(terms)
    order.here = terms.qty - order.filled - book.routed(order)
    book.emit(order_events.Replaced(order.ref, order.order_id, book.leaves(order)))
    if not order.here:
        lift(book, order)
    elif order.here < order.min_qty:
        cancel(book, order, Reason.BY_EXCHANGE)
    elif order.resting:
        resize(book, order)
    else:
        arrive(book, order)


def route_reply(book, reply):
    route = next((route for route in book.routes if route.route_id == reply.route_id), None)
    if route is None:
        return
    order = route.order
    route.qty -= reply.filled + reply.returned
    order.here += reply.returned
    if not route.qty:
        book.routes.remove(route)
    if reply.filled:
        fill(book, order, reply.price, reply.filled, 0, order_events.Liquidity.ROUTED, route.venue)
    if reply.returned and route.quote:
        route.quote.untaken, route.quote.refused = 0, True
        look(book)
    elif reply.returned and not route.recalled:
        order.ending = order.ending or Reason.BY_PRIMARY

    if order.request or order.ending:
        if not book.routed(order):
            conclude(book, order)
    elif reply.returned:
        rejoin(book, order, reply.returned)
    elif order.here and not order.resting and not book.routed(order):
        arrive(book, order)


def conclude(book, order):
    waiting, order.request = order.request, None
    if not order.here:
        if waiting:
            refuse(book, order.ref, Reason.TOO_LATE)
    elif order.ending:
        cancel(book, order, order.ending)
    elif replace(book, order, waiting):
        arrive(book, order)


def rejoin(book, order, returned):
    front, side = order.front, order.side
    completes_a_lot = front and front.category == 2 and front.qty < book.security.round_lot
    sets_the_bbo = front and not reaches(side, book.view.bbo[side], front.price)
    if completes_a_lot and sets_the_bbo and order.here >= book.security.round_lot:
        order.front = None  # Rule 7.38E: both get a new working time.
    arrive(book, order, order.here - returned if order.front else 0)
