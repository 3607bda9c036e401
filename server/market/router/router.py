"""The router between the gateway and the book. Only routable orders stop here.

The book receives the whole order, with the number of shares that the router has sent away. It then
gets replies for them as if it had routed them itself, so its cancel and replace rules still apply.
"""

from bumpex.engine.commands import Cancel, Command, Enter, Replace, RouterSplit
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import TradeBusted, TradeCorrected
from bumpex.engine.order import Order
from bumpex.engine.order_events import OrderEvent, Rejected
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.validation import validate_order
from bumpex.gateway.orders.order_entry import OrderEntry
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.away_markets import AwayMarkets
from bumpex.server.market.router.book_link import BookLink
from bumpex.server.market.router.order_split import is_routable
from bumpex.server.market.router.reporter import RoutableOrder, RouterReporter
from bumpex.server.market.router.sweeper import AwaySweeper


class OrderRouter:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        link: BookLink,
        away: AwayMarkets,
        gateway: OrderEntry,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._link = link
        self._gateway_reporter, self._gateway_orders = gateway.reporter, gateway.registry.by_ref
        self._router_reporter = RouterReporter(state_store, callbacks, gateway.reporter)
        self._sweeper = AwaySweeper(bus, engine, callbacks, away, link, self._router_reporter)
        self.orders = self._router_reporter.orders
        bus.subscribe(TradeBusted, self._on_trade_busted)
        bus.subscribe(TradeCorrected, self._on_trade_corrected)

    def submit(self, command: Command) -> None:
        """Takes a command from the gateway, and gives the first answer before it returns."""
        markets = self._engine.markets
        match command:
            case Enter(symbol) if symbol in markets and is_routable(command.terms.instructions):
                self._handle_new_order(markets[symbol], command)
            case Cancel(ref=ref) | Replace(ref=ref) if ref in self.orders:
                if self._router_reporter.accept_request(self.orders[ref], command):
                    self._link.send_to_book(command, self.orders[ref].terms)
            case _:
                self._bus.apply(command)

    def on_order_event(self, report: OrderEvent) -> None:
        """Takes an event from the book, and drops it if the router has already closed the order."""
        if report.ref in self.orders:
            self._link.send_to_router(self._router_reporter.on_book_event, report)
        elif report.ref in self._gateway_orders:
            self._gateway_reporter.on_event(report)

    def _handle_new_order(self, market: SymbolBook, command: Enter) -> None:
        state, ref, terms = market.engine_state, command.ref, command.terms
        if cause := self._validate_order(market, command):
            self._gateway_reporter.on_event(Rejected(ref, cause))
            return
        order = RoutableOrder(ref, terms, state.next_route_id(), leaves=terms.qty)
        order_id = state.next_order_id()
        self._router_reporter.accept(order, order_id)
        plan = self._sweeper.sweep(market, order, terms.qty)
        split = RouterSplit(order_id, order.route_id, plan.away_qty)
        self._link.send_to_book(Enter(market.symbol, ref, terms, split), terms, plan.claimed_qty)

    def _validate_order(self, market: SymbolBook, command: Enter) -> Cause | None:
        """Makes the book's own checks, before any share is routed."""
        state, terms = market.engine_state, command.terms
        type_rules, cause = resolve_order_type(terms.instructions, state.rules.min_qty_types)
        cause = cause or validate_order(market, Order(command.ref, terms, type_rules), terms)
        count = state.open_orders + self._link.orders_in_flight.value
        if cause is None and count >= state.rules.max_open_orders:
            return Cause(Reason.SYSTEM_FULL, f"{count} orders are open, the limit")
        return cause

    def _on_trade_busted(self, event: TradeBusted) -> None:
        self._router_reporter.busted[event.trade_id] = True
        self._link.send_to_router(self._router_reporter.clear_bust, event.trade_id)

    def _on_trade_corrected(self, event: TradeCorrected) -> None:
        self._router_reporter.corrected[event.trade_id] = event.price, event.qty
        self._link.send_to_router(self._router_reporter.clear_bust, event.trade_id)
