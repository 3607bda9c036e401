"""Rules 7.37E and 7.31E(f) and (g): an arriving order trades, routes and rests."""

from bumpex.engine.order_events import Liquidity, Routed
from bumpex.engine.order_terms import Directed
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import DirectedWindow

from .bounds import bound_by_trade_at, ceiling, restricted
from .matching import fill, meet, print_trade, take
from .pricing import arrival_price
from .quotes import away, beyond, look, reaches, venues_at, worst
from .seating import cancel, lift, resize, rest
from .state import ROUTABLE, Route


def for_primary(book, order):
    early, late = book.window is DirectedWindow.BEFORE_945, book.window is DirectedWindow.AFTER_355
    return {
        None: order.order_type is Type.MARKET and not book.listed and not book.primary_open,
        Directed.PRIMARY_ONLY: True,
        Directed.UNTIL_945: early,
        Directed.AFTER_355: late,
        Directed.UNTIL_945_AFTER_355: early or late,
    }[order.directed]


def live(book, order):
    return not book.halt and book.phase in order.sessions


def routable(book, order):
    plain_ioc = order.ioc and not order.routable_ioc
    return order.order_type in ROUTABLE and not plain_ioc and not restricted(book, order)


def arrive(book, order, staying=0):
    """`staying` shares already rest, and neither trade nor route now."""
    if for_primary(book, order):
        lift(book, order)
        if not book.routed(order):
            send(book, order, book.security.listing_market, order.limit, order.here, None)
    elif not live(book, order):
        if not order.front and order not in book.held:
            book.held.append(order)
            order.sweeping = False
        resize(book, order)
    elif order.order_type is Type.CROSS:
        cross(book, order)
    else:
        work(book, order, staying)


def work(book, order, staying=0):
    sweep(book, order, staying)
    if order not in book.orders or order.ending:
        return
    if order.ioc:
        cancel(book, order, Reason.IOC)
    elif not order.here:
        lift(book, order)
    elif order.here < order.min_qty:
        cancel(book, order, Reason.BY_EXCHANGE)
    elif staying:
        resize(book, order)
    else:
        look(book)
        if not order.front or routable(book, order):
            # It has taken the away quotes that it could lock, or its sender has.
            cleared = routable(book, order) or order.sweeping
            order.stands_at = ceiling(book, order) if cleared else None
            order.adjusted_for = None
            order.stepping = cleared and order.order_type is Type.INSIDE_LIMIT
        order.sweeping = False
        rest(book, order)


def sweep(book, order, staying):
    """A price at a time: this book, then a Tracking order, then the Away Markets."""
    side, top = order.side, arrival_price(book, order)
    while top is not None and order.active and order.here > staying:
        offer = None if order.sweeping else away(book, -side)
        furthest, odd_lot = offer, order.here + book.routed(order) < book.security.round_lot
        if odd_lot and book.view.crossed and beyond(side, book.view.pbbo[side], offer):
            furthest = book.view.pbbo[side]
        take(book, order, worst(side, top, furthest), staying)
        if not order.active or order.here <= staying:
            return
        if routable(book, order) and reaches(side, top, offer):
            track_or_route(book, order, offer, staying)
        elif order.order_type in (Type.MARKET, Type.INSIDE_LIMIT):
            look(book)
            if arrival_price(book, order) == top:
                return
            top = arrival_price(book, order)
        else:
            return


def track_or_route(book, order, price, staying):
    side, qty = order.side.contra, order.here - staying
    trackers = [part for part in book.parts(side) if part.order.order_type is Type.TRACKING]
    for part in sorted(trackers, key=lambda part: part.time):
        idle = book.view.locked_or_crossed or not reaches(side, ceiling(book, part.order), price)
        if not idle and part.order.min_qty <= qty <= part.qty:
            meet(book, order, part, price, qty)
            return
    for quote in venues_at(book, side, price):
        if size := min(order.here - staying, quote.untaken):
            quote.untaken -= size
            send(book, order, quote.venue, price, size, quote)


def send(book, order, venue, price, qty, quote):
    route = Route(book.next("route"), order, venue, qty, quote)
    book.routes.append(route)
    order.here -= qty
    directed = quote is None
    ioc = order.ioc or not directed
    book.emit(Routed(route.route_id, book.symbol, venue, order.side, price, qty, directed, ioc))


def cross(book, order):
    price, qty = order.limit, order.here
    for side in SIDES:
        traded_at = away(book, side) == price and bound_by_trade_at(book, order)
        through = beyond(side, away(book, side), price)
        if reaches(side, book.view.bbo[side], price) or through or traded_at:
            cancel(book, order, Reason.CROSS_BLOCKED)
            return
    trade_id, order.here = book.next("trade"), 0
    fill(book, order, price, qty, trade_id, Liquidity.CROSSED, book.rules.venue)
    print_trade(book, trade_id, price, qty, None, False)
