"""Appendix C: one market maker's profit in one security, last in first out, from a flat start."""

from msgspec import Struct

from bumpex.engine.prices import Side
from bumpex.server.tick_pilot.csv_cells import Cell, dollars

MAX_LOTS = 1_000


class MakerProfit(Struct, array_like=True):
    shares: int = 0
    position: int = 0
    realized: int = 0
    cash: int = 0
    lots: list[tuple[int, int]] = []
    """The shares and the total value of each lot in the position, oldest first."""

    def add_trade(self, side: Side, price: int, qty: int) -> None:
        closing = min(qty, abs(self.position)) if side * self.position < 0 else 0
        self.realized += side * (self._pop_lots(closing) - closing * price)
        if qty > closing:
            self._push_lot(qty - closing, price)
        self.shares += qty
        self.position += side * qty
        self.cash -= side * qty * price

    def cells(self, close: int) -> dict[str, Cell]:
        total = self.cash + self.position * close
        return {
            "executed_shares": self.shares,
            "position": self.position,
            "closing_price": dollars(close),
            "realized_profit": dollars(self.realized),
            "unrealized_profit": dollars(total - self.realized),
            "total_profit": dollars(total),
        }

    def _pop_lots(self, qty: int) -> int:
        """Removes the newest shares, and returns what they were traded for."""
        total_value = 0
        while qty:
            shares, value = self.lots.pop()
            closed = min(qty, shares)
            # Only a pooled lot can leave a remainder here, and the lot keeps it.
            closed_value = value * closed // shares
            if closed < shares:
                self.lots.append((shares - closed, value - closed_value))
            total_value += closed_value
            qty -= closed
        return total_value

    def _push_lot(self, qty: int, price: int) -> None:
        lots = self.lots
        if lots and lots[-1][0] * price == lots[-1][1]:
            qty += lots.pop()[0]
        lots.append((qty, qty * price))
        if len(lots) > MAX_LOTS:
            # Pool the two oldest lots, which are the least likely to be closed out.
            first, second = lots[:2]
            lots[:2] = [(first[0] + second[0], first[1] + second[1])]
