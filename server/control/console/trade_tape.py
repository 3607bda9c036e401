"""The latest trades in every symbol. Recording them costs the order path one call per trade."""

from collections import deque
from itertools import islice
from typing import get_args

from bumpex.engine.market_events import (
    AuctionPrint,
    AwayTraded,
    DayStarted,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from bumpex.server.core.send_times import FeedSendTimes
from bumpex.server.exchange.exchange import Exchange

MAX_PRINTS = 10_000

TradePrint = Traded | AwayTraded | AuctionPrint | TradeBusted | TradeCorrected
TapeEntry = tuple[int, TradePrint, FeedSendTimes]
"""The market time, the event, and when the feeds sent it."""


class RecentTradeTape:
    def __init__(self, exchange: Exchange) -> None:
        self._bus, self._market_data = exchange.bus, exchange.market_data
        self._entries: deque[TapeEntry] = deque(maxlen=MAX_PRINTS)
        self.run_id = str(exchange.clock.wall_ns())
        """Distinguishes this run of the exchange from the one before a reset or a restart."""
        self.count = 0
        """How many entries have ever been added. Readers use it as a cursor."""
        self.day_count = 0
        """How many times a new trading day has emptied the tape."""
        for event_type in get_args(TradePrint):
            self._bus.subscribe(event_type, self._on_print)
        self._bus.subscribe(DayStarted, self._on_day_started)

    def newest(self, after: int = 0, limit: int = MAX_PRINTS) -> list[TapeEntry]:
        """Returns the entries added since `count` equalled `after`, newest first."""
        return list(islice(reversed(self._entries), min(limit, self.count - after)))

    def _on_print(self, event: TradePrint) -> None:
        self.count += 1
        self._entries.append((self._bus.time_ns, event, self._market_data.send_times))

    def _on_day_started(self, event: DayStarted) -> None:
        self.day_count += 1
        self._entries.clear()
