"""Measures each execution's realized spread, against the NBBO of five minutes later."""

from collections.abc import Callable

from msgspec import Struct

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.engine import Engine
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.tick_pilot.categories import PilotCategory

HORIZON_NS = 300 * NS_PER_S
TIMER_SLACK_NS = NS_PER_S
TIMER_KEY = "realized spreads"


class PendingSpread(Struct, array_like=True, gc=False):
    due_ns: int
    symbol: str
    category: PilotCategory
    side: Side
    price: int
    qty: int


class RealizedSpreads:
    """Call `measure_due` before any quote can change, so that no execution needs its own timer."""

    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        max_pending: int,
        on_measured: Callable[[PendingSpread, int], None],
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._max_pending = max_pending
        self._on_measured = on_measured
        self._pending = state_store.table("pilot_spreads", int, PendingSpread)
        """A queue, whose keys count up from `_first`."""
        self._first = 0

    def resume(self) -> None:
        if self._pending:
            self._first = min(self._pending)
            self._schedule_timer()

    def clear(self) -> None:
        self._pending.clear()

    def add(self, symbol: str, category: PilotCategory, side: Side, price: int, qty: int) -> None:
        if len(self._pending) < self._max_pending:
            fill = PendingSpread(self._bus.time_ns + HORIZON_NS, symbol, category, side, price, qty)
            self._pending[self._first + len(self._pending)] = fill
            if TIMER_KEY not in self._scheduler:
                self._schedule_timer()

    def measure_due(self, until_ns: int) -> None:
        """Measures the executions that are due by a time, against the current quotes."""
        pending = self._pending
        while pending and (fill := pending[self._first]).due_ns <= until_ns:
            del pending[self._first]
            self._first += 1
            market = self._engine.markets[fill.symbol]
            bid, ask = market.nbbo[BUY], market.nbbo[SELL]
            if market.halt is None and bid is not None and ask is not None and bid <= ask:
                self._on_measured(fill, fill.side * (2 * fill.price - bid - ask))

    def _schedule_timer(self) -> None:
        """Without the timer, the first order after a lull would wait for the whole backlog."""
        due_ns = self._pending[self._first].due_ns + TIMER_SLACK_NS
        self._scheduler.schedule(TIMER_KEY, due_ns, self._on_timer)

    def _on_timer(self) -> None:
        self.measure_due(self._bus.time_ns)
        if self._pending:
            self._schedule_timer()
