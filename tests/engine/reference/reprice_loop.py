"""Runs after every command: replenishes, re-prices, matches and routes until nothing changes."""

from bumpex.engine.order_events import Replenished
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Reason

from .arrival import is_routable, match_route_and_rest
from .feed import publish_changes
from .matching import uncross_once
from .quotes import away_price, beyond, reaches, update_best_prices, update_instability
from .resting_orders import cancel_order, remove_from_book, rest_order


def reprice_and_uncross(book):
    before = None
    while before != (before := (dict(book.counters), len(book.events), working_prices(book))):
        if book.short_sale_trigger:
            book.short_sale_test = book.short_sale_trigger.state
            book.emit(book.short_sale_trigger)
            book.short_sale_trigger = None
        if not book.halt:
            run_pass(book)
    publish_changes(book)


def working_prices(book):
    return [order.entry and order.entry.working_price for order in book.orders]


def run_pass(book):
    process_traded_orders(book)
    update_best_prices(book)
    for side in SIDES:
        if beyond(side, book.quote.price(side), book.prices.bbo[side]):
            adjust_display_prices(book, side)
    update_instability(book)
    marketable = []
    for order in sorted((o for o in book.orders if o.resting), key=lambda order: order.time):
        stepping = order.stepping or order.order_type is Type.MARKET
        rest_order(book, order)
        if order.entry and must_route(book, order, stepping):
            marketable.append(order)
    while uncross_once(book):
        pass
    for order in marketable:
        process_traded_orders(book)
        if order.is_active:
            match_route_and_rest(book, order)


def must_route(book, order, stepping):
    offer = away_price(book, -order.side)
    if not is_routable(book, order):
        return False
    if order.limit and order.cleared_price is None:
        return order.proactive or offer != order.slid_from_price
    return (stepping or order.proactive) and reaches(order.side, order.entry.price, offer)


def process_traded_orders(book):
    while book.traded:
        traded, book.traded = dict.fromkeys(book.traded), []
        for order in traded:
            displayed = order.entry.qty if order.entry else 0
            if not order.is_active:
                remove_from_book(book, order)
            elif order.local_qty < order.min_qty:
                cancel_order(book, order, Reason.BY_EXCHANGE)
            elif displayed < min(order.display_qty, order.local_qty):
                order.entry, order.order_id = None, book.next_number("order")
                book.emit(Replenished(order.ref, order.order_id))
                match_route_and_rest(book, order)
            elif not order.entry:
                rest_order(book, order)


def adjust_display_prices(book, side):
    """Rule 7.31E(a)(2)(C): if the new BBO locks or crosses an away quote, slides those orders."""
    offer = away_price(book, -side)
    if reaches(side, book.prices.bbo[side], offer):
        for entry in book.entries(side):
            if reaches(side, entry.display_price, offer):
                slide_behind(entry.order, offer)
                rest_order(book, entry.order)
        update_best_prices(book)


def slide_behind(order, offer):
    order.entry = order.cleared_price = None
    order.stepping, order.slid_from_price = False, offer
