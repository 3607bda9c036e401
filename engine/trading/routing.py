"""Rule 7.37E(b): sends an order's shares to the best away quotes, as intermarket sweeps."""

from bumpex.engine.audit_writer import audit_route
from bumpex.engine.order import Order, Route
from bumpex.engine.order_events import Routed
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.short_sales import is_short_restricted
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.execution import execute


def can_route(market: SymbolBook, order: Order) -> bool:
    instructions = order.instructions
    if not order.type_rules.is_routable or instructions.ioc != instructions.routable_ioc:
        return False
    return market.short_sale_test is UNRESTRICTED or not is_short_restricted(market, order)


def route_away(market: SymbolBook, order: Order, price: int, qty: int) -> None:
    """Routes up to `qty` shares to the venues that quote `price`, each for its own size."""
    away = market.away[order.side.contra]
    for quote in away.routable_at(price):
        size = min(qty, quote.unrouted_qty)
        away.mark_routed(quote, size)
        route_id = market.engine_state.next_route_id()
        market.add_route(route_id, Route(order, quote.venue, size, quote.seq))
        market.events.append(Routed(route_id, market.symbol, quote.venue, order.side, price, size))
        audit_route(market, order, quote.venue, price, size, "7.37E(b)")
        qty -= size
        if not qty:
            return


def match_tracking_orders(market: SymbolBook, incoming: Order, price: int, qty: int) -> bool:
    """Rule 7.31E(d)(4): a Tracking order may trade with shares that are about to route.

    It must cover all `qty` of them, alone or, if its type aggregates sizes, with others of its
    type. Returns whether one matched.
    """
    side = incoming.side.contra
    if market.locked_or_crossed:
        return False
    tracking = market.books[side].tracking
    eligible = [
        each for each in tracking if side * price <= side * price_cap_of(market, each.order)
    ]
    aggregate_qty = sum(each.qty for each in eligible if each.order.type_rules.aggregates_size)
    for entry in eligible:
        size = aggregate_qty if entry.order.type_rules.aggregates_size else entry.qty
        if entry.order.instructions.min_qty <= qty <= size:
            execute(market, incoming, entry, price, min(qty, entry.qty))
            return True
    return False
