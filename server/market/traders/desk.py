"""The simulated traders' line to the exchange: requests go through the delay, and so do reports."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from bumpex.engine.commands import Cancel, Command, Enter
from bumpex.engine.engine import Engine
from bumpex.engine.reports import Cancelled, Filled, Liquidity, Rejected, Report, RequestRejected
from bumpex.engine.terms import Terms
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine, Path
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.order_refs import TRADER_REFS_BELOW, is_simulated_trader_order


@dataclass(slots=True)
class Working:
    ref: int
    terms: Terms
    cancelling: bool = False


class Desk:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        delay: DelayLine,
        clock: Clock,
        on_fill: Callable[[str, int, int, bool], None],
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._lane = delay.to_work
        self._inward, self._outward = delay.paths[Path.FROM_MEMBER], delay.paths[Path.TO_MEMBER]
        self._now_ns = clock.now_ns
        self._on_fill = on_fill
        self._by_ref: dict[int, Working] = {}
        self.by_symbol: defaultdict[str, dict[int, Working]] = defaultdict(dict)
        self.last_ref = TRADER_REFS_BELOW

    def __len__(self) -> int:
        return len(self._by_ref)

    def listen(self) -> None:
        """Not done until they first trade, because every member's report would pay for it."""
        for kind in (Filled, Cancelled, Rejected, RequestRejected):
            self._bus.listen(kind, self._report)

    def enter(self, terms: Terms) -> None:
        self.last_ref -= 1
        self._note(Working(self.last_ref, terms))
        self._send(Enter(terms.symbol, self.last_ref, terms))

    def cancel(self, order: Working) -> None:
        if not order.cancelling:
            order.cancelling = True
            self._send(Cancel(order.terms.symbol, order.ref))

    def take_up_open_orders(self) -> None:
        """After a restart, the engine's books are the record of what is open."""
        for symbol, market in self._engine.markets.items():
            for ref, order in market.orders.items():
                if is_simulated_trader_order(ref):
                    qty = order.leaves + order.executed
                    terms = Terms(symbol, order.side, qty, order.limit, order.instructions)
                    self._note(Working(ref, terms))

    def _note(self, order: Working) -> None:
        self._by_ref[order.ref] = self.by_symbol[order.terms.symbol][order.ref] = order

    def _send(self, command: Command) -> None:
        self._lane.hold(self._inward, self._now_ns(), self._bus.apply, command)

    def _report(self, report: Report) -> None:
        if is_simulated_trader_order(report.ref):
            self._lane.hold(self._outward, self._now_ns(), self._learn, report)

    def _learn(self, report: Report) -> None:
        order = self._by_ref.get(report.ref)
        if order is None:
            return
        if isinstance(report, RequestRejected):
            order.cancelling = False
            return
        symbol = order.terms.symbol
        if isinstance(report, Filled):
            if not order.terms.instructions.ioc:
                auction = report.liquidity is Liquidity.AUCTION
                self._on_fill(symbol, report.price, report.qty, auction)
            if report.leaves:
                return
        del self._by_ref[report.ref], self.by_symbol[symbol][report.ref]
