"""Views of the trade tape: one symbol's trades, and the SIP's lead over the proprietary feed."""

from bisect import bisect_left
from typing import Literal

from msgspec import Struct

from bumpex.config.field_types import NS_PER_US
from bumpex.engine.market_events import (
    AuctionPrint,
    AwayTraded,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from bumpex.engine.prices import format_price
from bumpex.server.control.console.trade_tape import RecentTradeTape, TradePrint
from bumpex.server.control.delay_views import Bucket
from bumpex.server.core.incremental import Incremental

SLICE_COST = 600
VIEW_COST = 12
"""The cost of rendering a trade, where skipping one costs 1."""
MAX_SNAPSHOT_TRADES = 1000
MAX_UPDATE_TRADES = 100
MAX_LEAD_SAMPLES = 500
LEAD_BOUNDS_US = (0, 5, 10, 15, 20, 30, 50, 75, 100, 150, 250, 500, 1000)
"""Bucket bounds, on top of the delay. The proprietary feed is packed after the SIP is sent."""


class TapeTradeView(Struct, array_like=True):
    time_us: int
    """The market time, since the epoch."""
    kind: Literal["local", "away", "auction", "bust", "correction"]
    venue: str
    price: str | None
    qty: int
    trade_id: int | None


class TapeUpdate(Struct):
    trades: list[TapeTradeView]
    """Oldest first."""
    fresh: bool
    """Whether these trades replace all those sent before, rather than follow them."""
    count: int


class TapeReader:
    """Reads one symbol's new trades. If there are too many for one update, it keeps the newest."""

    def __init__(self, tape: RecentTradeTape, symbol: str, venue: str) -> None:
        self._tape, self._symbol, self._venue = tape, symbol, venue
        self._cursor = 0
        self._day_count = -1
        self._last_update = TapeUpdate([], True, 0)

    def read(self) -> Incremental[TapeUpdate]:
        tape = self._tape
        fresh, self._day_count = self._day_count != tape.day_count, tape.day_count
        entries, self._cursor = tape.newest(0 if fresh else self._cursor), tape.count
        found: list[TapeTradeView] = []
        cost = 0
        for time_ns, event, _ in entries:
            cost += 1
            if event.symbol == self._symbol and (
                trade := self._trade_view(time_ns // NS_PER_US, event)
            ):
                found.append(trade)
                cost += VIEW_COST
                if len(found) == (MAX_SNAPSHOT_TRADES if fresh else MAX_UPDATE_TRADES):
                    break
            if cost >= SLICE_COST:
                cost = 0
                yield
        if found or fresh:
            self._last_update = TapeUpdate(found[::-1], fresh, self._last_update.count + len(found))
        elif self._last_update.trades:
            self._last_update = TapeUpdate([], False, self._last_update.count)
        return self._last_update

    def _trade_view(self, time_us: int, event: TradePrint) -> TapeTradeView | None:
        if isinstance(event, TradeBusted):
            return TapeTradeView(time_us, "bust", self._venue, None, 0, event.trade_id)
        price, qty = format_price(event.price), event.qty
        if isinstance(event, TradeCorrected):
            return TapeTradeView(time_us, "correction", self._venue, price, qty, event.trade_id)
        if isinstance(event, AwayTraded):
            return TapeTradeView(time_us, "away", event.venue, price, qty, None)
        if isinstance(event, AuctionPrint):
            return TapeTradeView(time_us, "auction", self._venue, price, qty, None) if qty else None
        return TapeTradeView(time_us, "local", self._venue, price, qty, event.trade_id)


class SipLeadView(Struct):
    """How many microseconds earlier the SIP sends a trade than the proprietary feed does."""

    target: float
    count: int
    min: float | None
    p50: float | None
    p99: float | None
    max: float | None
    buckets: list[Bucket]


def sip_lead_view(tape: RecentTradeTape, target_us: float) -> Incremental[SipLeadView]:
    leads: list[float] = []
    for scanned, (_, event, send_times) in enumerate(tape.newest(limit=4 * MAX_LEAD_SAMPLES), 1):
        if isinstance(event, Traded) and send_times.sip_ns and send_times.proprietary_ns:
            leads.append((send_times.proprietary_ns - send_times.sip_ns) / NS_PER_US)
            if len(leads) == MAX_LEAD_SAMPLES:
                break
        if scanned % SLICE_COST == 0:
            yield
    yield
    leads.sort()
    ends = [target_us + each for each in LEAD_BOUNDS_US]
    below = [0, *(bisect_left(leads, end) for end in ends), len(leads)]
    buckets = [
        Bucket(up_to=end, count=below[n + 1] - below[n]) for n, end in enumerate([*ends, None])
    ]
    ranks = (0, len(leads) // 2, len(leads) * 99 // 100, -1)
    min_us, p50, p99, max_us = (leads[n] if leads else None for n in ranks)
    return SipLeadView(target_us, len(leads), min_us, p50, p99, max_us, buckets)
