"""How an order leaves the book, for a while or for good."""

from msgspec.structs import replace

from bumpex.engine.market import Market
from bumpex.engine.notes import Ended
from bumpex.engine.noting import remark
from bumpex.engine.order import Entry, Order
from bumpex.engine.reasons import Cause
from bumpex.engine.reports import Cancelled
from bumpex.engine.trading.directed import recall


def drop(market: Market, entry: Entry | None) -> None:
    """Takes one entry off the book, and with it the place in the queue."""
    if entry is None:
        return
    order = entry.order
    market.touched[order.ref] = market
    market.books[order.side].remove(entry)
    if entry is order.entry:
        if entry.display is not None:
            market.will_show(order)
        order.entry = None
    else:
        order.reserve = None


def withdraw(market: Market, order: Order) -> None:
    """Stops an order from trading here. It stays open."""
    market.touched[order.ref] = market
    if order.entry is not None:
        drop(market, order.entry)
    if order.reserve is not None:
        drop(market, order.reserve)
    if order.following:
        market.followers.follow(order, ())
    if market.held:
        market.held.pop(order, None)


def close(market: Market, order: Order) -> None:
    """The caller has touched it."""
    if order.entry is not None or order.reserve is not None or order.following or market.held:
        withdraw(market, order)
    order.leaves = 0
    del market.orders[order.ref]
    market.day.open_orders -= 1


def cancel(market: Market, order: Order, cause: Cause) -> None:
    """Rule 7.37E: shares at an Away Market are cancelled only if and when they return."""
    market.touched[order.ref] = market
    queued = market.call.queued.pop(order, None)  # The cancel report will answer it.
    if order.routed:
        withdraw(market, order)
        if order.waits.ending is None:
            text = f"Withdrawn from this book. Its cancel waits for the {order.routed} routed away"
            remark(market, order.ref, "pending", text, "7.37E(b)")
        request, ending = order.waits.request or queued, order.waits.ending or cause
        order.waits = replace(order.waits, request=request, ending=ending)
        recall(market, order)
    else:
        if order.ref >= market.day.noted_from:
            bid, ask = market.prices
            market.note(Ended(order.ref, bid, ask, cause.reason.code, cause.detail, order.leaves))
        close(market, order)
        market.events.append(Cancelled(order.ref, cause))
