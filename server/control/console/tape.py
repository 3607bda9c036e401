"""The latest trades in every symbol. A trade costs the order path one call, and an order none."""

from collections import deque
from itertools import islice
from typing import get_args

from bumpex.engine.publications import Auctioned, AwayTraded, DayStarted, TradeBusted, Traded
from bumpex.server.core.departure import Departure
from bumpex.server.exchange.exchange import Exchange

MOST_KEPT = 10_000

Print = Traded | AwayTraded | Auctioned | TradeBusted
Line = tuple[int, Print, Departure]
"""The market time, the event, and when it left on the feeds."""


class Tape:
    def __init__(self, exchange: Exchange) -> None:
        self._bus, self._market_data = exchange.bus, exchange.market_data
        self._lines: deque[Line] = deque(maxlen=MOST_KEPT)
        self.run = str(exchange.clock.wall_ns())
        """Tells this exchange from the one before a reset or a restart."""
        self.count = 0
        """Of all the lines that it has had."""
        self.days = 0
        """How often a new trading day has emptied it."""
        for kind in get_args(Print):
            self._bus.listen(kind, self._add)
        self._bus.listen(DayStarted, self._start_day)

    def newest(self, after: int = 0, most: int = MOST_KEPT) -> list[Line]:
        """Those that came since `count` was `after`, newest first."""
        return list(islice(reversed(self._lines), min(most, self.count - after)))

    def _add(self, event: Print) -> None:
        self.count += 1
        self._lines.append((self._bus.time_ns, event, self._market_data.departure))

    def _start_day(self, event: DayStarted) -> None:
        self.days += 1
        self._lines.clear()
