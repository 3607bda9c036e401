"""Appendix C: one market maker's profit in one security, last in first out, from a flat start."""

from collections import deque

from bumpex.engine.prices import Side
from bumpex.server.tick_pilot.csv_cells import Cell, dollars

MAX_LOTS = 1_000


class MakerProfit:
    def __init__(self) -> None:
        self._shares = self._position = self._realized = 0
        self._cash = 0
        self._lots: deque[tuple[int, int]] = deque()
        """The shares and the total value of each lot in the position, oldest first."""

    def add_trade(self, side: Side, price: int, qty: int) -> None:
        closing = min(qty, abs(self._position)) if side * self._position < 0 else 0
        self._realized += side * (self._pop_lots(closing) - closing * price)
        if qty > closing:
            self._push_lot(qty - closing, price)
        self._shares += qty
        self._position += side * qty
        self._cash -= side * qty * price

    def cells(self, close: int) -> dict[str, Cell]:
        total = self._cash + self._position * close
        return {
            "executed_shares": self._shares,
            "position": self._position,
            "closing_price": dollars(close),
            "realized_profit": dollars(self._realized),
            "unrealized_profit": dollars(total - self._realized),
            "total_profit": dollars(total),
        }

    def _pop_lots(self, qty: int) -> int:
        """Removes the newest shares, and returns what they were traded for."""
        total_value = 0
        while qty:
            shares, value = self._lots.pop()
            closed = min(qty, shares)
            # Only a pooled lot can leave a remainder here, and the lot keeps it.
            closed_value = value * closed // shares
            if closed < shares:
                self._lots.append((shares - closed, value - closed_value))
            total_value += closed_value
            qty -= closed
        return total_value

    def _push_lot(self, qty: int, price: int) -> None:
        lots = self._lots
        if lots and lots[-1][0] * price == lots[-1][1]:
            qty += lots.pop()[0]
        lots.append((qty, qty * price))
        if len(lots) > MAX_LOTS:
            # Pool the two oldest lots, which are the least likely to be closed out.
            first, second = lots.popleft(), lots.popleft()
            lots.appendleft((first[0] + second[0], first[1] + second[1]))
