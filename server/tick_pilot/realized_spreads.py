"""Measures each execution's realized spread, against the NBBO of five minutes later."""

from collections import deque

from msgspec import Struct

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.tick_pilot.mean import WeightedMean

HORIZON_NS = 300 * NS_PER_S
TIMER_SLACK_NS = NS_PER_S
TIMER_KEY = "realized spreads"


class _PendingSpread(Struct, gc=False):
    due_ns: int
    market: SymbolBook
    side: Side
    price: int
    qty: int
    spread: WeightedMean


class RealizedSpreads:
    """Call `measure_due` before any quote can change, so that no execution needs its own timer."""

    def __init__(self, bus: EventBus, scheduler: Scheduler, max_pending: int) -> None:
        self._bus = bus
        self._scheduler = scheduler
        self._max_pending = max_pending
        self._pending: deque[_PendingSpread] = deque()

    def add(
        self, market: SymbolBook, side: Side, price: int, qty: int, spread: WeightedMean
    ) -> None:
        if len(self._pending) < self._max_pending:
            due_ns = self._bus.time_ns + HORIZON_NS
            self._pending.append(_PendingSpread(due_ns, market, side, price, qty, spread))
            if TIMER_KEY not in self._scheduler:
                self._schedule_timer()

    def measure_due(self, until_ns: int) -> None:
        """Measures the executions that are due by a time, against the current quotes."""
        pending = self._pending
        while pending and pending[0].due_ns <= until_ns:
            fill = pending.popleft()
            market = fill.market
            bid, ask = market.nbbo[BUY], market.nbbo[SELL]
            if market.halt is None and bid is not None and ask is not None and bid <= ask:
                fill.spread.add(fill.side * (2 * fill.price - bid - ask), fill.qty)

    def _schedule_timer(self) -> None:
        """Without the timer, the first order after a lull would wait for the whole backlog."""
        self._scheduler.schedule(
            TIMER_KEY, self._pending[0].due_ns + TIMER_SLACK_NS, self._on_timer
        )

    def _on_timer(self) -> None:
        self.measure_due(self._bus.time_ns)
        if self._pending:
            self._schedule_timer()
