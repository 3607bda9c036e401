"""What the console reads from the tape: a symbol's trades, and how far the SIP leads."""

from bisect import bisect_left
from typing import Literal

from msgspec import Struct

from bumpex.config.fields import NS_PER_US
from bumpex.engine.prices import format_price
from bumpex.engine.publications import Auctioned, AwayTraded, TradeBusted, Traded
from bumpex.server.audit.sliced import Sliced
from bumpex.server.control.console.tape import Print, Tape
from bumpex.server.control.delay_views import Bucket

SLICE_COST = 600
VIEW_COST = 12
"""Writing a trade out takes about this many times as long as passing over it."""
MOST_AT_FIRST = 1000
MOST_LATER = 100
MOST_LEADS = 500
LEAD_BOUNDS_US = (0, 5, 10, 15, 20, 30, 50, 75, 100, 150, 250, 500, 1000)
"""Beyond the delay. The proprietary feed is packed after the SIP's blocks have gone."""


class Trade(Struct, array_like=True):
    time_us: int
    """The market time, since the epoch."""
    kind: Literal["local", "away", "auction", "bust"]
    venue: str
    price: str | None
    qty: int
    trade_id: int | None


class Trades(Struct):
    trades: list[Trade]
    """Oldest first."""
    fresh: bool
    """Whether they replace those that were sent before."""
    count: int


class TradeReader:
    """Follows one symbol. Where trades come faster than it reads, it keeps the newest."""

    def __init__(self, tape: Tape, symbol: str, venue: str) -> None:
        self._tape, self._symbol, self._venue = tape, symbol, venue
        self._read = 0
        self._days = -1
        self._last = Trades([], True, 0)

    def read(self) -> Sliced[Trades]:
        tape = self._tape
        fresh, self._days = self._days != tape.days, tape.days
        lines, self._read = tape.newest(0 if fresh else self._read), tape.count
        found: list[Trade] = []
        cost = 0
        for time_ns, event, _ in lines:
            cost += 1
            if event.symbol == self._symbol and (trade := self._view(time_ns // NS_PER_US, event)):
                found.append(trade)
                cost += VIEW_COST
                if len(found) == (MOST_AT_FIRST if fresh else MOST_LATER):
                    break
            if cost >= SLICE_COST:
                cost = 0
                yield
        if found or fresh:
            self._last = Trades(found[::-1], fresh, self._last.count + len(found))
        elif self._last.trades:
            self._last = Trades([], False, self._last.count)
        return self._last

    def _view(self, time_us: int, event: Print) -> Trade | None:
        if isinstance(event, TradeBusted):
            return Trade(time_us, "bust", self._venue, None, 0, event.trade_id)
        price, qty = format_price(event.price), event.qty
        if isinstance(event, AwayTraded):
            return Trade(time_us, "away", event.venue, price, qty, None)
        if isinstance(event, Auctioned):
            return Trade(time_us, "auction", self._venue, price, qty, None) if qty else None
        return Trade(time_us, "local", self._venue, price, qty, event.trade_id)


class Lead(Struct):
    """In microseconds, from a trade leaving on the SIP to its leaving on the proprietary feed."""

    target: float
    count: int
    min: float | None
    p50: float | None
    p99: float | None
    max: float | None
    buckets: list[Bucket]


def lead_view(tape: Tape, target_us: float) -> Sliced[Lead]:
    leads: list[float] = []
    for place, (_, event, left) in enumerate(tape.newest(most=4 * MOST_LEADS), 1):
        if isinstance(event, Traded) and left.sip_ns and left.proprietary_ns:
            leads.append((left.proprietary_ns - left.sip_ns) / NS_PER_US)
            if len(leads) == MOST_LEADS:
                break
        if place % SLICE_COST == 0:
            yield
    yield
    leads.sort()
    ends = [target_us + each for each in LEAD_BOUNDS_US]
    below = [0, *(bisect_left(leads, end) for end in ends), len(leads)]
    buckets = [
        Bucket(up_to=end, count=below[n + 1] - below[n]) for n, end in enumerate([*ends, None])
    ]
    places = (0, len(leads) // 2, len(leads) * 99 // 100, -1)
    least, p50, p99, most = (leads[n] if leads else None for n in places)
    return Lead(target_us, len(leads), least, p50, p99, most, buckets)
