"""Executions that wait for the NBBO of five minutes later, which gives their realized spread."""

from collections import deque

from msgspec import Struct

from bumpex.config.fields import NS_PER_S
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.event_bus import EventBus
from bumpex.server.tick_pilot.mean import Mean

HORIZON_NS = 300 * NS_PER_S
SWEEP_NS = NS_PER_S
SWEEP_KEY = "realized spreads"


class _Waiting(Struct, gc=False):
    due_ns: int
    market: Market
    side: Side
    price: int
    qty: int
    spread: Mean


class RealizedSpreads:
    """Exact without a timer for each execution, if `settle` runs before any quote can change."""

    def __init__(self, bus: EventBus, scheduler: Agenda, limit: int) -> None:
        self._bus = bus
        self._scheduler = scheduler
        self._limit = limit
        self._waiting: deque[_Waiting] = deque()

    def add(self, market: Market, side: Side, price: int, qty: int, spread: Mean) -> None:
        if len(self._waiting) < self._limit:
            due_ns = self._bus.time_ns + HORIZON_NS
            self._waiting.append(_Waiting(due_ns, market, side, price, qty, spread))
            if SWEEP_KEY not in self._scheduler:
                self._plan_sweep()

    def settle(self, until_ns: int) -> None:
        """Measures what is due by a time against the quotes as they stand."""
        waiting = self._waiting
        while waiting and waiting[0].due_ns <= until_ns:
            fill = waiting.popleft()
            market = fill.market
            bid, ask = market.nbbo[BUY], market.nbbo[SELL]
            if market.halt is None and bid is not None and ask is not None and bid <= ask:
                fill.spread.add(fill.side * (2 * fill.price - bid - ask), fill.qty)

    def _plan_sweep(self) -> None:
        """Without it, the first order after a lull would wait for the whole backlog."""
        self._scheduler.set(SWEEP_KEY, self._waiting[0].due_ns + SWEEP_NS, self._sweep)

    def _sweep(self) -> None:
        self.settle(self._bus.time_ns)
        if self._waiting:
            self._plan_sweep()
