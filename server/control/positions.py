"""Each session's position in each symbol, added up from its orders."""

from collections import Counter, defaultdict
from itertools import batched

from pydantic import BaseModel

from bumpex.engine.prices import format_price
from bumpex.gateway.orders.order_state import average_price
from bumpex.server.control.order_export import is_current, remembered_orders
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange

ORDERS_PER_YIELD = 100
POSITIONS_PER_YIELD = 20
_DIRECTIONS = {b"1": ("buy",)} | dict.fromkeys((b"2", b"5", b"6"), ("sell",))
_CROSS = ("buy", "sell")


class SessionPosition(BaseModel):
    session: str
    symbol: str
    net: int
    bought: int
    average_buy: str | None
    sold: int
    average_sell: str | None
    open_buy: int
    open_sell: int


class SessionPositions(BaseModel):
    positions: list[SessionPosition]
    more: int
    """How many were left out, beyond the limit."""
    is_complete: bool
    """False once closed orders have been forgotten, and their fills with them."""


def positions_view(exchange: Exchange, limit: int) -> Incremental[SessionPositions]:
    """Counts the orders that are open, or were entered on this trading day."""
    remembered = yield from remembered_orders(exchange)
    totals: defaultdict[tuple[str, str], Counter[tuple[str, str]]] = defaultdict(Counter)
    for orders in batched(remembered.by_ref.values(), ORDERS_PER_YIELD, strict=False):
        for order in orders:
            leaves = order.leaves if order.final_status is None else 0
            if (order.cum_qty or leaves) and is_current(exchange, order):
                total = totals[order.session.comp_id, order.symbol]
                for side in _DIRECTIONS.get(order.side, _CROSS):
                    total[side, "qty"] += order.cum_qty
                    total[side, "notional"] += order.notional
                    total[side, "open"] += leaves
        yield
    positions = []
    for keys in batched(sorted(totals)[:limit], POSITIONS_PER_YIELD, strict=False):
        positions += [_position(*key, totals[key]) for key in keys]
        yield
    more = len(totals) - len(positions)
    return SessionPositions(positions=positions, more=more, is_complete=remembered.is_complete)


def _position(session: str, symbol: str, total: Counter[tuple[str, str]]) -> SessionPosition:
    def average(side: str) -> str | None:
        qty = total[side, "qty"]
        return format_price(average_price(total[side, "notional"], qty)) if qty else None

    return SessionPosition(
        session=session,
        symbol=symbol,
        net=total["buy", "qty"] - total["sell", "qty"],
        bought=total["buy", "qty"],
        average_buy=average("buy"),
        sold=total["sell", "qty"],
        average_sell=average("sell"),
        open_buy=total["buy", "open"],
        open_sell=total["sell", "open"],
    )
