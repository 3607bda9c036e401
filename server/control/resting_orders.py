"""A session's resting orders, as a contra party needs to know them in order to trade with one."""

from itertools import islice
from typing import NamedTuple

from bumpex.engine.prices import SIDES, Side
from bumpex.gateway.orders.order_state import OrderState
from bumpex.server.control.session_operation import require_session
from bumpex.server.exchange.exchange import Exchange

MAX_SEARCHED = 50
"""How many of the newest orders, and of the entries on a side of the book, are looked at."""


class TradableOrder(NamedTuple):
    cl_ord_id: str
    symbol: str
    side: Side
    price: int
    """The working price."""
    leaves: int
    cum_qty: int
    shares_ahead: int


def find_tradable_order(exchange: Exchange, comp_id: str, cl_ord_id: str) -> TradableOrder | None:
    """Returns None if the order is not on the book, or is too far down it."""
    session = require_session(exchange, comp_id)
    order = exchange.order_entry.registry.find_by_session(session, cl_ord_id.encode())
    return None if order is None else locate_order(exchange, order)


def first_ranked_orders(exchange: Exchange, comp_id: str) -> list[TradableOrder]:
    """The session's orders that are first on their side, in the symbols of the newest orders."""
    session, by_ref = require_session(exchange, comp_id), exchange.order_entry.registry.by_ref
    symbols = dict.fromkeys(each.symbol for each in islice(reversed(by_ref.values()), MAX_SEARCHED))
    markets = [exchange.engine.markets[each] for each in symbols if each in exchange.engine.markets]
    firsts = (next(market.books[side].ranked(), None) for market in markets for side in SIDES)
    orders = (by_ref.get(entry.order.ref) for entry in firsts if entry is not None)
    found = (locate_order(exchange, each) for each in orders if each and each.session is session)
    return [each for each in found if each is not None]


def open_order_ids(exchange: Exchange, comp_id: str) -> list[str]:
    """The ClOrdIDs of the session's newest open orders, the newest first."""
    session, by_ref = require_session(exchange, comp_id), exchange.order_entry.registry.by_ref
    newest = islice(reversed(by_ref.values()), MAX_SEARCHED)
    return [each.cl_ord_id.decode(errors="replace") for each in newest if each.session is session]


def locate_order(
    exchange: Exchange, order: OrderState, qty: int = 1, max_entries: int = MAX_SEARCHED
) -> TradableOrder | None:
    """Finds what ranks ahead of the order's first `qty` shares.

    The shares of a Reserve order have two places, and other orders may rank between them.
    """
    market = exchange.engine.markets.get(order.symbol)
    if market is None or market.suspended or (booked := market.orders.get(order.ref)) is None:
        return None
    ahead = 0
    for entry in islice(market.books[booked.side].ranked(), max_entries):
        if entry.order is not booked:
            ahead += entry.qty
        elif (qty := qty - entry.qty) <= 0:
            cl_ord_id, price = order.cl_ord_id.decode(errors="replace"), entry.working_price
            if not 0 < price <= market.max_price:
                return None
            return TradableOrder(
                cl_ord_id, order.symbol, booked.side, price, order.leaves, order.cum_qty, ahead
            )
    return None
