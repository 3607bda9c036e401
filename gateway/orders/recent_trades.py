"""The fills of today's most recent trades, which can still be busted or corrected."""

from bisect import bisect_left
from collections import deque
from operator import attrgetter

from bumpex.gateway.orders.order_state import OrderState


class FillRecord:
    """One order's side of a trade, with what a bust needs."""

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


class RecentTrades:
    """A queue in order of TradeID. A dict would swell to several times the size as it churned."""

    def __init__(self, window: int) -> None:
        self._window = window
        self.latest_fills: deque[FillRecord] = deque()
        """The last reported fill of each trade. Its `earlier` is the trade's other fill."""

    def add(self, fill: FillRecord) -> FillRecord | None:
        """Adds a fill, and returns the latest fill of the trade that it evicts, if any."""
        latest = self.latest_fills
        newest_id = latest[-1].trade_id if latest else 0
        if fill.trade_id == newest_id:
            fill.earlier, latest[-1] = latest[-1], fill
        elif fill.trade_id > newest_id:
            latest.append(fill)
        # Fills can arrive out of TradeID order, because IEX's router delays some reports.
        elif (earlier := self._latest_fill(fill.trade_id)) is not None:
            fill.earlier, latest[self._index_of(fill.trade_id)] = earlier, fill
        else:
            latest.insert(self._index_of(fill.trade_id), fill)
        return latest.popleft() if len(latest) > self._window else None

    def pop(self, trade_id: int) -> FillRecord | None:
        fill = self._latest_fill(trade_id)
        if fill is not None:
            del self.latest_fills[self._index_of(trade_id)]
        return fill

    def fills(self, trade_id: int) -> list[FillRecord]:
        return trade_fills(self._latest_fill(trade_id))

    def find(self, trade_id: int | None, exec_id: int | None) -> FillRecord | None:
        """The first fill of a trade, found by TradeID or, without one, by either fill's ExecID."""
        if trade_id is not None:
            fill = self._latest_fill(trade_id)
            return None if fill is None else fill.earlier or fill
        for latest in reversed(self.latest_fills):
            first = latest.earlier or latest
            if exec_id in (first.exec_id, latest.exec_id):
                return first
        return None

    def _latest_fill(self, trade_id: int) -> FillRecord | None:
        latest, index = self.latest_fills, self._index_of(trade_id)
        return latest[index] if index < len(latest) and latest[index].trade_id == trade_id else None

    def _index_of(self, trade_id: int) -> int:
        return bisect_left(self.latest_fills, trade_id, key=attrgetter("trade_id"))


def trade_fills(latest: FillRecord | None) -> list[FillRecord]:
    """The fills of one trade, in the order of their reports."""
    if latest is None:
        return []
    return [latest] if latest.earlier is None else [latest.earlier, latest]
