"""Rule 7.31E(f): orders that spend all or part of the day at the primary listing market."""

from msgspec.structs import replace

from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Order, Route
from bumpex.engine.reports import Recalled, Routed
from bumpex.engine.states import Auction, DirectedWindow, Phase
from bumpex.engine.terms import Directed

_WINDOWS = {
    Directed.PRIMARY_ONLY: tuple(DirectedWindow),
    Directed.UNTIL_945: (DirectedWindow.BEFORE_945,),
    Directed.AFTER_355: (DirectedWindow.AFTER_355,),
    Directed.UNTIL_945_AFTER_355: (DirectedWindow.BEFORE_945, DirectedWindow.AFTER_355),
}


def belongs_at_primary(market: Market, order: Order) -> bool:
    directed = order.instructions.directed
    if directed is None:
        if order.kind.only_in:
            return not market.has_auctions
        # Rule 7.34E: a Market order goes there until the primary's first core print.
        return order.limit is None and not (market.primary_open or market.has_auctions)
    return market.day.window in _WINDOWS[directed]


def send_to_primary(market: Market, order: Order) -> None:
    venue, qty = market.security.listing_market, order.here
    route_id = market.day.next_route_id()
    order.waits = replace(order.waits, directed_route=route_id)
    market.add_route(route_id, Route(order, venue, qty, quote_number=None))
    ioc, only_in = order.instructions.ioc, order.kind.only_in
    waits_for = (Phase.LATE if Auction.CLOSING in only_in else Phase.CORE) if only_in else None
    market.events.append(
        Routed(route_id, market.symbol, venue, order.side, order.limit, qty, True, ioc, waits_for)
    )
    if order.instructions.directed is not None:
        why, rule = "as it asked to be at this time of day", "7.31E(f)"
    elif only_in:
        why, rule = "which holds its auction", "7.34E"
    else:
        why, rule = "which has yet to open", "7.34E"
    text = f"Routed {qty} to {venue}, the primary listing market, {why}"
    remark(market, order.ref, "routed", text, rule)


def recall(market: Market, order: Order) -> None:
    """Asks for the order back, if it is at the primary market."""
    route_id = order.waits.directed_route
    if route_id is None:
        return
    route = market.routes[route_id]
    if not route.recalled:
        route.recalled = True
        market.touched[order.ref] = market
        market.events.append(Recalled(route_id, market.symbol))
        remark(market, order.ref, "routed", f"Asked {route.venue} to send it back", "7.31E(f)")
