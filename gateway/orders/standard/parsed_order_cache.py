"""Caches parsed orders, so that one that differs only in its ids and times is not parsed again."""

from typing import Final

from bumpex.engine.order_terms import Terms
from bumpex.gateway.orders.order_registry import MAX_RETAINED_BYTES
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.message import ParsedMessage

MAX_CACHED_ORDERS: Final = 4096
MAX_CACHED_MESSAGE_BYTES: Final = MAX_RETAINED_BYTES // 2
"""A message this short cannot exceed `MAX_RETAINED_BYTES`, so a cache hit skips that check."""


class ParsedOrder:
    __slots__ = ("echo", "flags", "header", "own_fields", "side", "symbol", "terms")

    def __init__(self, order: OrderState, terms: Terms) -> None:
        self.header = order.header
        self.symbol = order.symbol
        self.side = order.side
        self.echo = order.echo
        self.own_fields = order.own_fields
        self.flags = order.flags
        self.terms = terms


class ParsedOrderCache:
    """All sessions share one cache, which is cleared when it is full."""

    def __init__(self) -> None:
        self.by_key: dict[object, ParsedOrder] = {}

    def add(self, key: object, order: OrderState, terms: Terms) -> None:
        """`key` comes from `order_cache_key`. An order whose key is None is not cached."""
        if key is None:
            return
        if len(self.by_key) >= MAX_CACHED_ORDERS:
            self.by_key.clear()
        self.by_key[key] = ParsedOrder(order, terms)


def order_cache_key(session: FixSession, message: ParsedMessage) -> object:
    """Everything that the parsing of an order depends on, or None if it cannot be cached."""
    if message.pattern is None or len(message.raw) > MAX_CACHED_MESSAGE_BYTES:
        return None
    # A pattern belongs to one session, and its other variable fields do not affect the terms.
    fields, mode = message.fields, session.day_settings.self_trade
    return message.pattern, mode, fields.get(55), fields.get(38), fields.get(44), fields.get(1)
