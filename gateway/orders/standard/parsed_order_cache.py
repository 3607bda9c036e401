"""What recent orders were read as. One that differs only in its ids and times is not read again."""

from typing import Final

from bumpex.engine.order_terms import Terms
from bumpex.gateway.orders.order_registry import MAX_RETAINED_BYTES
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.message import ParsedMessage

MAX_CACHED_ORDERS: Final = 4096
MAX_CACHED_MESSAGE_BYTES: Final = MAX_RETAINED_BYTES // 2
"""So short an order cannot break that limit, whatever its ClOrdID."""


class ParsedOrder:
    __slots__ = ("echo", "flags", "header", "side", "symbol", "terms")

    def __init__(self, order: OrderState, terms: Terms) -> None:
        self.header = order.header
        self.symbol = order.symbol
        self.side = order.side
        self.echo = order.echo
        self.flags = order.flags
        self.terms = terms


class ParsedOrderCache:
    """All sessions share one, which starts afresh when it is full."""

    def __init__(self) -> None:
        self.by_key: dict[object, ParsedOrder] = {}

    def add(self, key: object, order: OrderState, terms: Terms) -> None:
        """`key` is the order's `substance`."""
        if key is None:
            return
        if len(self.by_key) >= MAX_CACHED_ORDERS:
            self.by_key.clear()
        self.by_key[key] = ParsedOrder(order, terms)


def order_cache_key(session: FixSession, message: ParsedMessage) -> object:
    """All that the reading of a standard order depends on, or None if that is too much to keep."""
    if message.pattern is None or len(message.raw) > MAX_CACHED_MESSAGE_BYTES:
        return None
    # A pattern is one session's, and its other blanks have no bearing on an order's terms.
    fields, mode = message.fields, session.day_settings.self_trade
    return message.pattern, mode, fields.get(55), fields.get(38), fields.get(44), fields.get(1)
