"""Finds an order by OrderID (37), which FIX 5.0 lets a request give in place of a ClOrdID."""

from itertools import islice
from typing import Final

from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.order_state import OrderState, TradingMember
from bumpex.gateway.wire.integers import parse_unsigned

MAX_SEARCHED_CL_ORD_IDS: Final = 10_000
"""How far back among the past ClOrdIDs of all members a closed order is looked for."""


def find_by_order_id(
    registry: OrderRegistry, member: TradingMember, value: bytes
) -> OrderState | None:
    """Searches from the newest order back. An index would make every other order dearer."""
    order_id = parse_unsigned(value)
    if not order_id:
        return None
    for order in reversed(member.open_ids.values()):
        if order.order_id == order_id:
            return order
    for entry in islice(reversed(registry.recent_ids.entries), MAX_SEARCHED_CL_ORD_IDS):
        if isinstance(entry, OrderState) and entry.order_id == order_id and entry.member is member:
            return entry
    return None
