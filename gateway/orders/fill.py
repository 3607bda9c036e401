"""One order's part in a trade, as a bust needs it."""

from __future__ import annotations

from bumpex.gateway.orders.ticket import Ticket


class Fill:
    __slots__ = ("earlier", "exec_id", "price", "qty", "ticket", "trade_id")

    def __init__(self, trade_id: int, ticket: Ticket, exec_id: int, price: int, qty: int) -> None:
        self.trade_id = trade_id
        self.ticket = ticket
        self.exec_id = exec_id
        self.price = price
        self.qty = qty
        self.earlier: Fill | None = None
        """The trade's other fill, if that was reported first."""
