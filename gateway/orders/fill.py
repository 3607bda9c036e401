"""One order's part in a trade, as a bust needs it."""

from __future__ import annotations

from msgspec import Struct

from bumpex.gateway.orders.ticket import Ticket


class Fill(Struct):
    trade_id: int
    ticket: Ticket
    exec_id: int
    price: int
    qty: int
    earlier: Fill | None = None
    """The trade's other fill, if that was reported first."""
