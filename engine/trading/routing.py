"""Rule 7.37E(b): sends an order's shares to the best away quotes, as intermarket sweeps."""

from bumpex.engine.market import Market
from bumpex.engine.noting import note_sweep
from bumpex.engine.order import Order, Route
from bumpex.engine.reports import Routed
from bumpex.engine.safeguards import cap_of, restricted
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.trading.execution import meet


def may_route(market: Market, order: Order) -> bool:
    asked = order.instructions
    if not order.kind.routes or asked.ioc != asked.routable_ioc:
        return False
    return market.short_sale_test is UNRESTRICTED or not restricted(market, order)


def route(market: Market, order: Order, price: int, qty: int) -> None:
    """Routes up to `qty` shares to the venues that quote `price`, each for its own size."""
    away = market.away[order.side.contra]
    for quote in away.at(price):
        size = min(qty, quote.untaken)
        away.take(quote, size)
        route_id = market.day.next_route_id()
        market.add_route(route_id, Route(order, quote.venue, size, quote.number))
        market.events.append(Routed(route_id, market.symbol, quote.venue, order.side, price, size))
        note_sweep(market, order, quote.venue, price, size, "7.37E(b)")
        qty -= size
        if not qty:
            return


def offer_to_tracking(market: Market, incoming: Order, price: int, qty: int) -> bool:
    """Rule 7.31E(d)(4): one Tracking order may take all that is about to route. Did one meet it?"""
    side = incoming.side.contra
    if market.locked_or_crossed:
        return False
    tracking = market.books[side].tracking
    willing = [each for each in tracking if side * price <= side * cap_of(market, each.order)]
    pooled = sum(each.qty for each in willing if each.order.kind.pools)
    for entry in willing:
        size = pooled if entry.order.kind.pools else entry.qty
        if entry.order.instructions.min_qty <= qty <= size:
            meet(market, incoming, entry, price, min(qty, entry.qty))
            return True
    return False
