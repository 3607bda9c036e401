"""Sends shares to the Away Markets with no delay, and splits again those that come back."""

from bumpex.engine.commands import Recheck, RouteReply
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.noting import note_return, note_sweep
from bumpex.engine.order import Order
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.reports import Filled, Liquidity, Routed
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.market.away import AwayMarkets, Sweep
from bumpex.server.market.router.link import BookLink
from bumpex.server.market.router.order import RoutableOrder
from bumpex.server.market.router.reporting import Narrator
from bumpex.server.market.router.splitting import Division, divide

RULE = "11.510"


class Sweeper:
    """The router and the book share one view of the away quotes, so neither repeats the other."""

    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        callbacks: Errands,
        away: AwayMarkets,
        link: BookLink,
        narrator: Narrator,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._away = away
        self._link = link
        self._narrator = narrator
        away.answer_router = self._replied
        callbacks.offer(self)

    def sweep(self, market: Market, order: RoutableOrder, qty: int) -> Division:
        """Routes those of `qty` shares that belong away. The caller sends the book the rest."""
        terms = order.terms
        probe = Order(order.ref, terms, classify(terms.instructions)[0])
        division = divide(market, probe, qty, self._link.spoken_for(terms))
        for quote, size in division.sweeps:
            route_id = market.day.next_route_id()
            route = Routed(route_id, terms.symbol, quote.venue, terms.side, quote.price, size)
            self._away.send(route, Sweep(order.ref, quote.venue, quote.number))
            note_sweep(market, probe, quote.venue, quote.price, size, RULE)
        if division.sweeps:
            self._bus.apply(Recheck(terms.symbol))  # The quotes that it took leave the PBBO.
        return division

    @errand("sweep_answered")
    def _replied(self, sweep: Sweep, reply: RouteReply) -> None:
        order = self._narrator.orders.get(sweep.ref)
        if order is None:
            return  # A new day has begun, and the book has given these shares up.
        self._narrator.orders.touch(order.ref)
        if reply.filled:
            fill = Filled(order.ref, reply.price, reply.filled, 0, 0, Liquidity.ROUTED, sweep.venue)
            self._narrator.fill(order, fill)
        home = counted_on = 0
        if reply.returned:
            division = self._take_back(order, sweep, reply.returned)
            home, counted_on = reply.returned - division.away, division.counted_on
        if reply.filled or home:
            news = RouteReply(reply.symbol, order.route_id, reply.filled, reply.price, home)
            self._link.to_book(news, order.terms, counted_on)
        if order.ending is not None and 0 < order.leaves == order.unwanted:
            self._narrator.cancel(order, order.ending)  # The book has none of it to answer for.

    def _take_back(self, order: RoutableOrder, sweep: Sweep, qty: int) -> Division:
        market = self._engine.markets[order.terms.symbol]
        market.away[order.terms.side.contra].disbelieve(sweep.venue, sweep.quote_number)
        note_return(market, order.ref, sweep.venue, qty, RULE)
        self._bus.apply(Recheck(market.symbol))
        at_book = market.orders.get(order.ref)
        # A cancel counts only once the book has acted on it, since an auction may hold it back.
        withdrawn = at_book is not None and at_book.withdrawn
        if order.terms.instructions.ioc or (withdrawn and order.ending is not None):
            order.unwanted += qty
        elif order.request is None and not withdrawn:
            return self.sweep(market, order, qty)
        return Division([], 0)
