"""Rules 7.37E and 7.31E(f) and (g): an arriving order trades, routes and rests."""

from bumpex.engine.order_events import Liquidity, Routed
from bumpex.engine.order_terms import Directed
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Reason
from bumpex.engine.states import DirectedWindow

from .matching import execute, fill_order, match_incoming, publish_trade
from .price_limits import is_bound_by_trade_at, is_short_restricted, price_cap
from .pricing import arrival_price
from .quotes import away_price, beyond, reaches, update_best_prices, venues_at, worst
from .resting_orders import cancel_order, remove_from_book, resize_entries, rest_order
from .state import ROUTABLE, ReferenceRoute


def belongs_at_primary(book, order):
    early, late = book.window is DirectedWindow.BEFORE_945, book.window is DirectedWindow.AFTER_355
    return {
        None: order.order_type is Type.MARKET and not book.listed and not book.primary_open,
        Directed.PRIMARY_ONLY: True,
        Directed.ATS: True,
        Directed.UNTIL_945: early,
        Directed.AFTER_355: late,
        Directed.UNTIL_945_AFTER_355: early or late,
    }[order.directed]


def is_live(book, order):
    return not book.halt and book.phase in order.sessions


def is_routable(book, order):
    plain_ioc = order.ioc and not order.routable_ioc
    return order.order_type in ROUTABLE and not plain_ioc and not is_short_restricted(book, order)


def process_order(book, order, resting_qty=0):
    """Routes, holds or matches an order. `resting_qty` shares already rest, and stay put."""
    if belongs_at_primary(book, order):
        remove_from_book(book, order)
        if not book.routed_qty(order):
            venue = "ATS" if order.directed is Directed.ATS else book.security.listing_market
            route_order(book, order, venue, order.limit, order.local_qty, None)
    elif not is_live(book, order):
        if not order.entry and order not in book.held:
            book.held.append(order)
            order.sweeping = False
        resize_entries(book, order)
    elif order.order_type is Type.CROSS:
        execute_cross(book, order)
    else:
        match_route_and_rest(book, order, resting_qty)


def match_route_and_rest(book, order, resting_qty=0):
    match_and_route(book, order, resting_qty)
    if order not in book.orders or order.cancel_reason:
        return
    if order.ioc:
        cancel_order(book, order, Reason.IOC)
    elif not order.local_qty:
        remove_from_book(book, order)
    elif order.local_qty < order.min_qty:
        cancel_order(book, order, Reason.BY_EXCHANGE)
    elif resting_qty:
        resize_entries(book, order)
    else:
        update_best_prices(book)
        if not order.entry or is_routable(book, order):
            # A routable order has swept the away quotes that it could lock, as has an ISO's sender.
            cleared = is_routable(book, order) or order.sweeping
            order.cleared_price = price_cap(book, order) if cleared else None
            order.slid_from_price = None
            order.stepping = cleared and order.order_type is Type.INSIDE_LIMIT
        order.sweeping = False
        rest_order(book, order)


def match_and_route(book, order, resting_qty):
    """Trades at each price in turn: with this book, a Tracking order, then the Away Markets."""
    side, cap = order.side, arrival_price(book, order)
    while cap is not None and order.is_active and order.local_qty > resting_qty:
        offer = None if order.sweeping else away_price(book, -side)
        furthest = offer
        odd_lot = order.local_qty + book.routed_qty(order) < book.security.round_lot
        if odd_lot and book.prices.crossed and beyond(side, book.prices.pbbo[side], offer):
            furthest = book.prices.pbbo[side]
        match_incoming(book, order, worst(side, cap, furthest), resting_qty)
        if not order.is_active or order.local_qty <= resting_qty:
            return
        if is_routable(book, order) and reaches(side, cap, offer):
            match_tracking_or_route(book, order, offer, resting_qty)
        elif order.order_type in (Type.MARKET, Type.INSIDE_LIMIT):
            update_best_prices(book)
            if arrival_price(book, order) == cap:
                return
            cap = arrival_price(book, order)
        else:
            return


def match_tracking_or_route(book, order, price, resting_qty):
    side, qty = order.side.contra, order.local_qty - resting_qty
    trackers = [entry for entry in book.entries(side) if entry.order.order_type is Type.TRACKING]
    for entry in sorted(trackers, key=lambda entry: entry.time):
        in_reach = reaches(side, price_cap(book, entry.order), price)
        idle = book.prices.locked_or_crossed or not in_reach
        if not idle and entry.order.min_qty <= qty <= entry.qty:
            execute(book, order, entry, price, qty)
            return
    for quote in venues_at(book, side, price):
        if size := min(order.local_qty - resting_qty, quote.unrouted_qty):
            quote.unrouted_qty -= size
            route_order(book, order, quote.venue, price, size, quote)


def route_order(book, order, venue, price, qty, quote):
    route = ReferenceRoute(book.next_number("route"), order, venue, qty, quote)
    book.routes.append(route)
    order.local_qty -= qty
    directed = quote is None
    ioc = order.ioc or not directed
    book.emit(Routed(route.route_id, book.symbol, venue, order.side, price, qty, directed, ioc))


def execute_cross(book, order):
    price, qty = order.limit, order.local_qty
    for side in SIDES:
        traded_at = away_price(book, side) == price and is_bound_by_trade_at(book, order)
        through = beyond(side, away_price(book, side), price)
        if reaches(side, book.prices.bbo[side], price) or through or traded_at:
            cancel_order(book, order, Reason.CROSS_BLOCKED)
            return
    trade_id, order.local_qty = book.next_number("trade"), 0
    fill_order(book, order, price, qty, trade_id, Liquidity.CROSSED, book.rules.venue)
    publish_trade(book, trade_id, price, qty, None, False)
