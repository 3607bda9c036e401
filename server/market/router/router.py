"""Stands between the gateway and the book. Only routable orders stop here.

The book is told of the whole order, and of how many of its shares are away. It then hears what
became of them as if it had routed them itself, so that its rules for requests apply unchanged.
"""

from bumpex.engine.commands import Cancel, Command, Enter, Replace, Split
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.publications import TradeBusted
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import Rejected, Report
from bumpex.engine.trading.admission import refusal
from bumpex.gateway.orders.entry import OrderEntry
from bumpex.server.core.errands import Errands
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.router.link import BookLink
from bumpex.server.market.router.order import RoutableOrder
from bumpex.server.market.router.reporting import Narrator
from bumpex.server.market.router.splitting import is_routable
from bumpex.server.market.router.sweeping import Sweeper


class Router:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        state_store: Kept,
        callbacks: Errands,
        link: BookLink,
        away: AwayMarkets,
        gateway: OrderEntry,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._link = link
        self._reporter, self._tickets = gateway.reporter, gateway.registry.by_ref
        self._narrator = Narrator(state_store, callbacks, gateway.reporter)
        self._sweeper = Sweeper(bus, engine, callbacks, away, link, self._narrator)
        self.orders = self._narrator.orders
        bus.listen(TradeBusted, self._busted)

    def submit(self, command: Command) -> None:
        """Takes a command from the gateway, which has its first answer before this returns."""
        markets = self._engine.markets
        match command:
            case Enter(symbol) if symbol in markets and is_routable(command.terms.instructions):
                self._enter(markets[symbol], command)
            case Cancel(ref=ref) | Replace(ref=ref) if ref in self.orders:
                if self._narrator.take_request(self.orders[ref], command):
                    self._link.to_book(command, self.orders[ref].terms)
            case _:
                self._bus.apply(command)

    def report(self, report: Report) -> None:
        """Takes a report from the book. One about an order that the router has ended is dropped."""
        if report.ref in self.orders:
            self._link.to_router(self._narrator.from_book, report)
        elif report.ref in self._tickets:
            self._reporter.report(report)

    def _enter(self, market: Market, command: Enter) -> None:
        day, ref, terms = market.day, command.ref, command.terms
        if cause := self._refusal(market, command):
            self._reporter.report(Rejected(ref, cause))
            return
        order = RoutableOrder(ref, terms, day.next_route_id(), leaves=terms.qty)
        order_id = day.next_order_id()
        self._narrator.accept(order, order_id)
        division = self._sweeper.sweep(market, order, terms.qty)
        split = Split(order_id, order.route_id, division.away)
        self._link.to_book(Enter(market.symbol, ref, terms, split), terms, division.counted_on)

    def _refusal(self, market: Market, command: Enter) -> Cause | None:
        """The book's own checks, made before any share has gone."""
        day, terms = market.day, command.terms
        kind, cause = classify(terms.instructions)
        cause = cause or refusal(market, Order(command.ref, terms, kind), terms)
        count = day.open_orders + self._link.entering.value
        if cause is None and count >= day.rules.max_open_orders:
            return Cause(Reason.SYSTEM_FULL, f"{count} orders are open, the limit")
        return cause

    def _busted(self, event: TradeBusted) -> None:
        self._narrator.busted[event.trade_id] = True
        self._link.to_router(self._narrator.forget_bust, event.trade_id)
