"""Rule 7.31E(f): orders that spend all or part of the day at the primary listing market.

A Directed order goes to an ATS in the same way, and never comes to this book.
"""

from msgspec.structs import replace

from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import Order, Route
from bumpex.engine.order_events import Recalled, Routed
from bumpex.engine.order_terms import Directed
from bumpex.engine.states import Auction, DirectedWindow, Phase
from bumpex.engine.symbol_book import SymbolBook

ATS_VENUE = "ATS"
"""No ATS is simulated. This venue has no quote, so it holds an order and never fills it."""

_WINDOWS_AT_PRIMARY = {
    Directed.ATS: tuple(DirectedWindow),
    Directed.PRIMARY_ONLY: tuple(DirectedWindow),
    Directed.UNTIL_945: (DirectedWindow.BEFORE_945,),
    Directed.AFTER_355: (DirectedWindow.AFTER_355,),
    Directed.UNTIL_945_AFTER_355: (DirectedWindow.BEFORE_945, DirectedWindow.AFTER_355),
}


def belongs_at_primary(market: SymbolBook, order: Order) -> bool:
    directed = order.instructions.directed
    if directed is None:
        if order.type_rules.only_auctions:
            return not market.has_auctions
        # Rule 7.34E: a Market order goes there until the primary's first core print.
        return order.limit is None and not (market.primary_open or market.has_auctions)
    return market.engine_state.directed_window in _WINDOWS_AT_PRIMARY[directed]


def route_to_primary(market: SymbolBook, order: Order) -> None:
    to_ats = order.instructions.directed is Directed.ATS
    venue, qty = ATS_VENUE if to_ats else market.security.listing_market, order.local_qty
    route_id = market.engine_state.next_route_id()
    order.pending = replace(order.pending, directed_route_id=route_id)
    market.add_route(route_id, Route(order, venue, qty, quote_seq=None))
    ioc, only_auctions = order.instructions.ioc, order.type_rules.only_auctions
    waits_for = (
        (Phase.LATE if Auction.CLOSING in only_auctions else Phase.CORE) if only_auctions else None
    )
    market.events.append(
        Routed(route_id, market.symbol, venue, order.side, order.limit, qty, True, ioc, waits_for)
    )
    if order.instructions.directed is not None:
        why, rule = "as it asked to be at this time of day", "7.31E(f)"
    elif only_auctions:
        why, rule = "which holds its auction", "7.34E"
    else:
        why, rule = "which has yet to open", "7.34E"
    text = f"Routed {qty} to {venue}, the primary listing market, {why}"
    if to_ats:
        text = f"Routed {qty} to an ATS, as it asked. None is simulated, so it will not be filled"
    audit_text(market, order.ref, "routed", text, rule)


def recall_from_primary(market: SymbolBook, order: Order) -> None:
    """Asks the primary market to return the order, if the order is there."""
    route_id = order.pending.directed_route_id
    if route_id is None:
        return
    route = market.routes[route_id]
    if not route.recalled:
        route.recalled = True
        market.dirty_orders[order.ref] = market
        market.events.append(Recalled(route_id, market.symbol))
        audit_text(market, order.ref, "routed", f"Asked {route.venue} to send it back", "7.31E(f)")
