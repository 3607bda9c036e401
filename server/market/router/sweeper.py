"""Sends shares to the Away Markets with no delay, and splits again those that come back."""

from bumpex.engine.audit_writer import audit_route, audit_route_return
from bumpex.engine.commands import Recheck, RouteReply
from bumpex.engine.engine import Engine
from bumpex.engine.order import Order
from bumpex.engine.order_events import Filled, Liquidity, Routed
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.market.away_markets import AwayMarkets, RouterSweepTag
from bumpex.server.market.router.book_link import BookLink
from bumpex.server.market.router.order_split import SplitPlan, split_order
from bumpex.server.market.router.reporter import RoutableOrder, RouterReporter

RULE = "11.510"


class AwaySweeper:
    """The router shares the book's view of the away quotes, so no quoted share is routed twice."""

    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        callbacks: CallbackRegistry,
        away: AwayMarkets,
        link: BookLink,
        reporter: RouterReporter,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._away = away
        self._link = link
        self._reporter = reporter
        away.on_router_reply = self._on_route_reply
        callbacks.register(self)

    def sweep(self, market: SymbolBook, order: RoutableOrder, qty: int) -> SplitPlan:
        """Routes as many of `qty` shares as belong at Away Markets. The rest are for the book."""
        terms = order.terms
        probe = Order(order.ref, terms, resolve_order_type(terms.instructions)[0])
        plan = split_order(market, probe, qty, self._link.in_flight_qty(terms))
        for quote, size in plan.sweeps:
            route_id = market.engine_state.next_route_id()
            route = Routed(route_id, terms.symbol, quote.venue, terms.side, quote.price, size)
            self._away.send_order(route, RouterSweepTag(order.ref, quote.venue, quote.seq))
            audit_route(market, probe, quote.venue, quote.price, size, RULE)
        if plan.sweeps:
            self._bus.apply(Recheck(terms.symbol))  # The PBBO drops the swept quotes.
        return plan

    @persistent_callback("sweep_answered")
    def _on_route_reply(self, sweep: RouterSweepTag, reply: RouteReply) -> None:
        order = self._reporter.orders.get(sweep.ref)
        if order is None:
            return  # A new day has begun, and the book has dropped the order.
        self._reporter.orders.mark_dirty(order.ref)
        if reply.filled:
            fill = Filled(order.ref, reply.price, reply.filled, 0, 0, Liquidity.ROUTED, sweep.venue)
            self._reporter.report_fill(order, fill)
        book_qty = claimed_qty = 0
        if reply.returned:
            plan = self._handle_returned(order, sweep, reply.returned)
            book_qty, claimed_qty = reply.returned - plan.away_qty, plan.claimed_qty
        if reply.filled or book_qty:
            book_reply = RouteReply(
                reply.symbol, order.route_id, reply.filled, reply.price, book_qty
            )
            self._link.send_to_book(book_reply, order.terms, claimed_qty)
        if order.cancel_cause is not None and 0 < order.leaves == order.qty_to_cancel:
            # The book holds none of the open shares, so the router reports the cancel itself.
            self._reporter.report_cancel(order, order.cancel_cause)

    def _handle_returned(self, order: RoutableOrder, sweep: RouterSweepTag, qty: int) -> SplitPlan:
        market = self._engine.markets[order.terms.symbol]
        market.away[order.terms.side.contra].mark_stale(sweep.venue, sweep.quote_seq)
        audit_route_return(market, order.ref, sweep.venue, qty, RULE)
        self._bus.apply(Recheck(market.symbol))
        at_book = market.orders.get(order.ref)
        # A cancel counts only once the book has acted on it, since an auction may hold it back.
        withdrawn = at_book is not None and at_book.is_withdrawn
        if order.terms.instructions.ioc or (withdrawn and order.cancel_cause is not None):
            order.qty_to_cancel += qty
        elif order.request is None and not withdrawn:
            return self.sweep(market, order, qty)
        return SplitPlan([], 0)
