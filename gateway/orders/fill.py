"""One order's part in a trade, as a bust needs it."""

from __future__ import annotations

from bumpex.gateway.orders.order_state import OrderState


class FillRecord:
    __slots__ = ("earlier", "exec_id", "order", "price", "qty", "trade_id")

    def __init__(
        self, trade_id: int, order: OrderState, exec_id: int, price: int, qty: int
    ) -> None:
        self.trade_id = trade_id
        self.order = order
        self.exec_id = exec_id
        self.price = price
        self.qty = qty
        self.earlier: FillRecord | None = None
        """The trade's other fill, if that was reported first."""
