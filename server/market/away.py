"""Rule 1.1E(ff): the Away Markets. They quote, and answer the orders that we route to them.

Routed orders and their replies go through the delay, at a venue that delays those paths. Quotes
and trades come in without it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from bumpex.engine.commands import AwayQuote, AwayTrade, RouteReply
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.prices import Side
from bumpex.engine.publications import BandsChanged, DayStarted, PhaseChanged, Quote, Resumed
from bumpex.engine.reports import Recalled, Routed
from bumpex.engine.states import Phase
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import Path
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.transit import Transit

_TRADES_IN: dict[Phase | None, tuple[Phase, ...]] = {
    None: (Phase.CORE, Phase.LATE),
    Phase.CORE: (Phase.CORE, Phase.LATE),
    Phase.LATE: (Phase.LATE,),
}
"""When a directed order may trade, by the session that it waits for."""


class Answer(Enum):
    FILL = "fill"
    PART_FILL = "part_fill"
    REJECT = "reject"


@dataclass(frozen=True, slots=True)
class Manner:
    """How a venue treats a routed order."""

    answer: Answer = Answer.FILL
    fill_percent: int = 50
    late_ns: int = 0


USUAL = Manner()


class Sweep(NamedTuple):
    """Marks what a router before the book has sent, so that the reply finds its way there."""

    ref: int
    venue: str
    quote_number: int


@dataclass(slots=True)
class Visiting:
    """A routed order at the venue."""

    route: Routed
    leaves: int
    sweep: Sweep | None = None


class AwayMarkets:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        state_store: Kept,
        callbacks: Errands,
        transit: Transit,
        clock: Clock,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._transit = transit
        self._clock = clock
        self.manners = state_store.table("away_manners", str, Manner)
        self.late_until_ns = 0
        """In real time, when the last reply that a venue is holding back will be sent."""
        self.answer_router: Callable[[Sweep, RouteReply], None] | None = None
        self._quotes = state_store.table("away_quotes", tuple[str, str], Quote)
        self._waiting = state_store.table("directed_orders", int, Visiting)
        """Directed orders that wait, by route. Each is an open order of the engine's."""
        self._resting: dict[str, dict[int, Visiting]] = {}
        """The same, by symbol."""
        callbacks.offer(self)
        state_store.on_resume(self._resume)
        bus.listen(Routed, self.send)
        bus.listen(
            Recalled, lambda recall: transit.send(Path.TO_AWAY_MARKET, self._carry_recall, recall)
        )
        bus.listen(DayStarted, self._day_started)
        bus.listen(PhaseChanged, lambda event: self._work_soon(*self._resting))
        bus.listen(Resumed, lambda event: self._work_soon(event.symbol))
        bus.listen(BandsChanged, lambda event: self._work_soon(event.symbol))

    def quote(self, symbol: str, venue: str, quote: Quote) -> None:
        self._quotes[symbol, venue] = quote
        self._bus.apply(AwayQuote(symbol, venue, quote))
        self._work_resting(symbol)

    def reset_responses(self) -> None:
        """Makes every venue answer routed orders in the default way."""
        self.manners.clear()

    def send(self, route: Routed, sweep: Sweep | None = None) -> None:
        self._transit.send(Path.TO_AWAY_MARKET, self._carry, Visiting(route, route.qty, sweep))

    @errand("carry_route")
    def _carry(self, order: Visiting) -> None:
        self._transit.send(None, self._arrive, order)

    @errand("carry_recall")
    def _carry_recall(self, recall: Recalled) -> None:
        self._transit.send(None, self._recall, recall)

    def _reply(self, order: Visiting, filled: int, price: int, returned: int) -> None:
        route = order.route
        reply = RouteReply(route.symbol, route.route_id, filled, price, returned)
        late_ns = self.manners.get(route.venue, USUAL).late_ns
        self.late_until_ns = max(self.late_until_ns, self._clock.now_ns() + late_ns)
        send = partial(self._transit.send, Path.FROM_AWAY_MARKET, late_ns=late_ns)
        if order.sweep is None or self.answer_router is None:
            send(self._bus.apply, reply)
        else:
            send(self.answer_router, order.sweep, reply)

    @errand("route_arrives")
    def _arrive(self, order: Visiting) -> None:
        route = order.route
        if self.manners.get(route.venue, USUAL).answer is Answer.REJECT:
            self._reply(order, 0, 0, route.qty)
        elif route.ioc and route.waits_for is None:
            self._execute(order, once=True)
        else:
            self._rest(order)
            self._work(order)

    def _rest(self, order: Visiting) -> None:
        route = order.route
        self._resting.setdefault(route.symbol, {})[route.route_id] = order
        self._waiting[route.route_id] = order

    def _resume(self) -> None:
        for order in self._waiting.values():
            self._rest(order)

    @errand("recall_arrives")
    def _recall(self, recall: Recalled) -> None:
        if (order := self._waiting.take(recall.route_id)) is not None:
            del self._resting[recall.symbol][recall.route_id]
            self._reply(order, 0, 0, order.leaves)

    def _work_soon(self, *symbols: str) -> None:
        for symbol in filter(self._resting.get, symbols):
            self._scheduler.set(("directed", symbol), self._bus.time_ns, self._work_resting, symbol)

    @errand("work_directed")
    def _work_resting(self, symbol: str) -> None:
        for order in list(self._resting.get(symbol, {}).values()):
            self._work(order)

    def _work(self, order: Visiting) -> None:
        route, engine = order.route, self._engine
        once = route.waits_for is not None
        if engine.day.phase not in _TRADES_IN[route.waits_for]:
            return
        if once and engine.markets[route.symbol].halt is not None:
            return
        self._execute(order, once)
        if once or not order.leaves:
            del self._resting[route.symbol][route.route_id], self._waiting[route.route_id]

    def _execute(self, order: Visiting, once: bool) -> None:
        """Fills against the venue's quoted size. With `once`, the other shares go back."""
        route = order.route
        side, manner = route.side.contra, self.manners.get(route.venue, USUAL)
        quote = self._quotes.get((route.symbol, route.venue), Quote())
        price, size = quote.price(side) or 0, quote.size(side)
        marketable = price and (route.price is None or side * price >= side * route.price)
        allowed = _may_trade_at(self._engine.markets[route.symbol], price)
        filled = min(order.leaves, size) if marketable and allowed else 0
        left = size - filled
        if filled and manner.answer is Answer.PART_FILL:
            # The rest of the quote had gone by the time that the order arrived.
            filled, left = max(1, filled * manner.fill_percent // 100), 0
        order.leaves -= filled
        if filled:
            self._waiting.touch(route.route_id)
            self._bus.apply(AwayTrade(route.symbol, route.venue, price, filled, not route.directed))
            quote = self._quotes[route.symbol, route.venue] = _with_size(quote, side, left)
            self._bus.apply(AwayQuote(route.symbol, route.venue, quote))
        if filled or once:
            self._reply(order, filled, price, order.leaves if once else 0)

    def _day_started(self, event: DayStarted) -> None:
        self._quotes.clear()
        self._waiting.clear()
        self._resting.clear()


def _may_trade_at(market: Market, price: int) -> bool:
    """Halts and the price bands bind every venue."""
    return market.halt is None and all(
        band is None or side * price <= side * band for side, band in market.bands.items()
    )


def _with_size(quote: Quote, side: Side, size: int) -> Quote:
    price = quote.price(side) if size else None
    if side > 0:
        return replace(quote, bid=price, bid_size=size)
    return replace(quote, ask=price, ask_size=size)
