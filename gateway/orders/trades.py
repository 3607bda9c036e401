"""Today's most recent trades, which can still be busted."""

from bisect import bisect_left
from collections import deque
from operator import attrgetter

from bumpex.gateway.orders.fill import Fill


class Trades:
    """A queue in order of TradeID. A dict would swell to several times the size as it churned."""

    def __init__(self, window: int) -> None:
        self._window = window
        self.latest_fills: deque[Fill] = deque()
        """One for each trade."""

    def add(self, fill: Fill) -> Fill | None:
        """Gives the latest fill of the trade that this pushes out of the window."""
        latest = self.latest_fills
        newest_id = latest[-1].trade_id if latest else 0
        if fill.trade_id == newest_id:
            fill.earlier, latest[-1] = latest[-1], fill
        elif fill.trade_id > newest_id:
            latest.append(fill)
        else:  # A router before the book holds some reports back.
            place = self._place(fill.trade_id)
            if latest[place].trade_id == fill.trade_id:
                fill.earlier, latest[place] = latest[place], fill
            else:
                latest.insert(place, fill)
        return latest.popleft() if len(latest) > self._window else None

    def take(self, trade_id: int) -> Fill | None:
        latest, place = self.latest_fills, self._place(trade_id)
        if place == len(latest) or (fill := latest[place]).trade_id != trade_id:
            return None
        del latest[place]
        return fill

    def find(self, trade_id: int | None, exec_id: int | None) -> Fill | None:
        """The first fill of the trade that has that TradeID, or a fill with that ExecID."""
        for latest in reversed(self.latest_fills):
            fills = fills_up_to(latest)
            if latest.trade_id == trade_id or exec_id in [fill.exec_id for fill in fills]:
                return fills[0]
        return None

    def _place(self, trade_id: int) -> int:
        return bisect_left(self.latest_fills, trade_id, key=attrgetter("trade_id"))


def fills_up_to(latest: Fill | None) -> list[Fill]:
    """Those of one trade, in the order of their reports."""
    fills: list[Fill] = []
    while latest is not None:
        fills.insert(0, latest)
        latest = latest.earlier
    return fills
