"""The simulated traders' order entry. Their requests and reports go through the delay."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from bumpex.engine.commands import Cancel, Command, Enter
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import (
    Cancelled,
    Filled,
    Liquidity,
    OrderEvent,
    Rejected,
    RequestRejected,
)
from bumpex.engine.order_terms import Terms
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine, DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.order_refs import TRADER_REFS_BELOW, is_simulated_trader_order


@dataclass(slots=True)
class WorkingOrder:
    ref: int
    terms: Terms
    cancel_pending: bool = False


class TraderOrderEntry:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        delay: DelayLine,
        clock: RealTimeClock,
        on_fill: Callable[[str, int, int, bool], None],
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._queue = delay.work_queue
        self._inbound_path, self._outbound_path = (
            delay.paths[DelayPath.FROM_MEMBER],
            delay.paths[DelayPath.TO_MEMBER],
        )
        self._now_ns = clock.now_ns
        self._on_fill = on_fill
        self._by_ref: dict[int, WorkingOrder] = {}
        self.by_symbol: defaultdict[str, dict[int, WorkingOrder]] = defaultdict(dict)
        self.last_ref = TRADER_REFS_BELOW

    def __len__(self) -> int:
        return len(self._by_ref)

    def subscribe(self) -> None:
        """Subscribes to order events. It slows every report, so wait until the traders start."""
        for event_type in (Filled, Cancelled, Rejected, RequestRejected):
            self._bus.subscribe(event_type, self._on_order_event)

    def send_order(self, terms: Terms) -> None:
        self.last_ref -= 1
        self._track(WorkingOrder(self.last_ref, terms))
        self._send(Enter(terms.symbol, self.last_ref, terms))

    def send_cancel(self, order: WorkingOrder) -> None:
        if not order.cancel_pending:
            order.cancel_pending = True
            self._send(Cancel(order.terms.symbol, order.ref))

    def restore_open_orders(self) -> None:
        """After a restart, the engine's books are the record of what is open."""
        for symbol, market in self._engine.markets.items():
            for ref, order in market.orders.items():
                if is_simulated_trader_order(ref):
                    qty = order.leaves + order.cum_qty
                    terms = Terms(symbol, order.side, qty, order.limit, order.instructions)
                    self._track(WorkingOrder(ref, terms))

    def _track(self, order: WorkingOrder) -> None:
        self._by_ref[order.ref] = self.by_symbol[order.terms.symbol][order.ref] = order

    def _send(self, command: Command) -> None:
        self._queue.enqueue(self._inbound_path, self._now_ns(), self._bus.apply, command)

    def _on_order_event(self, report: OrderEvent) -> None:
        if is_simulated_trader_order(report.ref):
            self._queue.enqueue(
                self._outbound_path, self._now_ns(), self._apply_order_event, report
            )

    def _apply_order_event(self, report: OrderEvent) -> None:
        order = self._by_ref.get(report.ref)
        if order is None:
            return
        if isinstance(report, RequestRejected):
            order.cancel_pending = False
            return
        symbol = order.terms.symbol
        if isinstance(report, Filled):
            if not order.terms.instructions.ioc:
                auction = report.liquidity is Liquidity.AUCTION
                self._on_fill(symbol, report.price, report.qty, auction)
            if report.leaves:
                return
        del self._by_ref[report.ref], self.by_symbol[symbol][report.ref]
