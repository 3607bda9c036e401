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
from bumpex.engine.market_events import BandsChanged, DayStarted, PhaseChanged, Quote, Resumed
from bumpex.engine.order_events import Recalled, Routed
from bumpex.engine.prices import Side
from bumpex.engine.states import Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.in_flight import InFlightMessages
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore

_TRADABLE_PHASES: dict[Phase | None, tuple[Phase, ...]] = {
    None: (Phase.CORE, Phase.LATE),
    Phase.CORE: (Phase.CORE, Phase.LATE),
    Phase.LATE: (Phase.LATE,),
}
"""The phases in which a directed order may trade, by the session that it waits for."""


class Answer(Enum):
    FILL = "fill"
    PART_FILL = "part_fill"
    REJECT = "reject"


@dataclass(frozen=True, slots=True)
class AwayResponseMode:
    """How a venue treats a routed order."""

    answer: Answer = Answer.FILL
    fill_percent: int = 50
    late_ns: int = 0


DEFAULT_RESPONSE_MODE = AwayResponseMode()


class RouterSweepTag(NamedTuple):
    """Marks an order from a router that stands before the book, so that the reply returns to it."""

    ref: int
    venue: str
    quote_seq: int


@dataclass(slots=True)
class AwayOrder:
    """A routed order as the Away Market holds it."""

    route: Routed
    leaves: int
    sweep: RouterSweepTag | None = None


class AwayMarkets:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        in_flight: InFlightMessages,
        clock: RealTimeClock,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._in_flight = in_flight
        self._clock = clock
        self.response_modes = state_store.table("away_manners", str, AwayResponseMode)
        self.last_reply_due_ns = 0
        """The real time at which the last reply that a venue is holding back will be sent."""
        self.on_router_reply: Callable[[RouterSweepTag, RouteReply], None] | None = None
        self._quotes = state_store.table("away_quotes", tuple[str, str], Quote)
        self._directed_by_route = state_store.table("directed_orders", int, AwayOrder)
        """Directed orders resting at a venue, by route id. Each is still open in the engine."""
        self._directed_by_symbol: dict[str, dict[int, AwayOrder]] = {}
        """The same orders, by symbol and then by route id."""
        callbacks.register(self)
        state_store.on_resume(self._on_resume)
        bus.subscribe(Routed, self.send_order)
        bus.subscribe(
            Recalled,
            lambda recall: in_flight.send(DelayPath.TO_AWAY_MARKET, self._forward_recall, recall),
        )
        bus.subscribe(DayStarted, self._on_day_started)
        bus.subscribe(PhaseChanged, lambda event: self._schedule_match(*self._directed_by_symbol))
        bus.subscribe(Resumed, lambda event: self._schedule_match(event.symbol))
        bus.subscribe(BandsChanged, lambda event: self._schedule_match(event.symbol))

    def set_quote(self, symbol: str, venue: str, quote: Quote) -> None:
        self._quotes[symbol, venue] = quote
        self._bus.apply(AwayQuote(symbol, venue, quote))
        self._match_resting(symbol)

    def reset_responses(self) -> None:
        """Makes every venue answer routed orders in the default way."""
        self.response_modes.clear()

    def send_order(self, route: Routed, sweep: RouterSweepTag | None = None) -> None:
        self._in_flight.send(
            DelayPath.TO_AWAY_MARKET, self._forward_order, AwayOrder(route, route.qty, sweep)
        )

    @persistent_callback("carry_route")
    def _forward_order(self, order: AwayOrder) -> None:
        self._in_flight.send(None, self._on_order, order)

    @persistent_callback("carry_recall")
    def _forward_recall(self, recall: Recalled) -> None:
        self._in_flight.send(None, self._on_recall, recall)

    def _send_reply(self, order: AwayOrder, filled: int, price: int, returned: int) -> None:
        route = order.route
        reply = RouteReply(route.symbol, route.route_id, filled, price, returned)
        late_ns = self.response_modes.get(route.venue, DEFAULT_RESPONSE_MODE).late_ns
        self.last_reply_due_ns = max(self.last_reply_due_ns, self._clock.now_ns() + late_ns)
        send = partial(self._in_flight.send, DelayPath.FROM_AWAY_MARKET, late_ns=late_ns)
        if order.sweep is None or self.on_router_reply is None:
            send(self._bus.apply, reply)
        else:
            send(self.on_router_reply, order.sweep, reply)

    @persistent_callback("route_arrives")
    def _on_order(self, order: AwayOrder) -> None:
        route = order.route
        if self.response_modes.get(route.venue, DEFAULT_RESPONSE_MODE).answer is Answer.REJECT:
            self._send_reply(order, 0, 0, route.qty)
        elif route.ioc and route.waits_for is None:
            self._execute(order, return_rest=True)
        else:
            self._rest_order(order)
            self._match_order(order)

    def _rest_order(self, order: AwayOrder) -> None:
        route = order.route
        self._directed_by_symbol.setdefault(route.symbol, {})[route.route_id] = order
        self._directed_by_route[route.route_id] = order

    def _on_resume(self) -> None:
        for order in self._directed_by_route.values():
            self._rest_order(order)

    @persistent_callback("recall_arrives")
    def _on_recall(self, recall: Recalled) -> None:
        if (order := self._directed_by_route.discard(recall.route_id)) is not None:
            del self._directed_by_symbol[recall.symbol][recall.route_id]
            self._send_reply(order, 0, 0, order.leaves)

    def _schedule_match(self, *symbols: str) -> None:
        for symbol in filter(self._directed_by_symbol.get, symbols):
            self._scheduler.schedule(
                ("directed", symbol), self._bus.time_ns, self._match_resting, symbol
            )

    @persistent_callback("work_directed")
    def _match_resting(self, symbol: str) -> None:
        for order in list(self._directed_by_symbol.get(symbol, {}).values()):
            self._match_order(order)

    def _match_order(self, order: AwayOrder) -> None:
        route, engine = order.route, self._engine
        return_rest = route.waits_for is not None
        if engine.state.phase not in _TRADABLE_PHASES[route.waits_for]:
            return
        if return_rest and engine.markets[route.symbol].halt is not None:
            return
        self._execute(order, return_rest)
        if return_rest or not order.leaves:
            del (
                self._directed_by_symbol[route.symbol][route.route_id],
                self._directed_by_route[route.route_id],
            )

    def _execute(self, order: AwayOrder, return_rest: bool) -> None:
        """Fills against the venue's quoted size. With `return_rest`, unfilled shares go back."""
        route = order.route
        side, mode = route.side.contra, self.response_modes.get(route.venue, DEFAULT_RESPONSE_MODE)
        quote = self._quotes.get((route.symbol, route.venue), Quote())
        price, size = quote.price(side) or 0, quote.size(side)
        marketable = price and (route.price is None or side * price >= side * route.price)
        allowed = _can_trade_at(self._engine.markets[route.symbol], price)
        filled = min(order.leaves, size) if marketable and allowed else 0
        size_left = size - filled
        if filled and mode.answer is Answer.PART_FILL:
            # The rest of the quote had gone by the time that the order arrived.
            filled, size_left = max(1, filled * mode.fill_percent // 100), 0
        order.leaves -= filled
        if filled:
            self._directed_by_route.mark_dirty(route.route_id)
            self._bus.apply(AwayTrade(route.symbol, route.venue, price, filled, not route.directed))
            quote = self._quotes[route.symbol, route.venue] = _with_size(quote, side, size_left)
            self._bus.apply(AwayQuote(route.symbol, route.venue, quote))
        if filled or return_rest:
            self._send_reply(order, filled, price, order.leaves if return_rest else 0)

    def _on_day_started(self, event: DayStarted) -> None:
        self._quotes.clear()
        self._directed_by_route.clear()
        self._directed_by_symbol.clear()


def _can_trade_at(market: SymbolBook, price: int) -> bool:
    """Halts and the price bands bind every venue."""
    return market.halt is None and all(
        band is None or side * price <= side * band for side, band in market.bands.items()
    )


def _with_size(quote: Quote, side: Side, size: int) -> Quote:
    price = quote.price(side) if size else None
    if side > 0:
        return replace(quote, bid=price, bid_size=size)
    return replace(quote, ask=price, ask_size=size)
