"""Follows each open order in a Pilot security, and enters what happens to it in the day's data."""

from bumpex.engine.commands import Command, Enter, Replace
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.reports import (
    Accepted,
    Cancelled,
    Decremented,
    Filled,
    Liquidity,
    Replaced,
    Replenished,
    Report,
    Routed,
)
from bumpex.engine.states import CORE
from bumpex.engine.terms import OrderType, Terms
from bumpex.server.core.event_bus import EventBus
from bumpex.server.tick_pilot.categories import categorize, is_special
from bumpex.server.tick_pilot.day import PilotDay
from bumpex.server.tick_pilot.orders import OpenOrder, Record
from bumpex.server.tick_pilot.quotes import Benchmark, benchmark, two_sided
from bumpex.server.tick_pilot.realized import RealizedSpreads


class Ledger:
    def __init__(
        self, bus: EventBus, engine: Engine, day: PilotDay, realized: RealizedSpreads
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._day = day
        self._realized = realized
        self.markets = {symbol: engine.markets[symbol] for symbol in day.stocks}
        self.orders: dict[int, OpenOrder] = {}
        self._quotes: dict[str, Benchmark] = {}
        """As they stood before the latest command. Its events come once the book has moved on."""

    def adopt_open_orders(self) -> None:
        """Follows orders whose receipt it did not see, and leaves them out of the order data."""
        for symbol, market in self.markets.items():
            self._quotes[symbol] = benchmark(market)
            for ref, order in market.orders.items():
                qty = order.leaves + order.executed
                terms = Terms(symbol, order.side, qty, order.limit, order.instructions)
                self.orders[ref] = OpenOrder(terms, order.order_id, order.leaves, self._bus.time_ns)
                request = order.waits.request or market.call.queued.get(order)
                if isinstance(request, Replace):
                    self.orders[ref].replacement = request.terms

    def before(self, market: Market, command: Command) -> None:
        self._quotes[market.symbol] = benchmark(market)
        if isinstance(command, Enter):
            terms = command.terms
            self.orders[command.ref] = OpenOrder(terms, 0, terms.qty, self._bus.time_ns)
        elif isinstance(command, Replace):
            target = market.orders.get(command.ref)
            if target is not None and target.waits.request is None:  # Otherwise it will be refused.
                self.orders[command.ref].replacement = command.terms

    def report(self, order: OpenOrder, report: Report) -> None:
        match report:
            case Accepted():
                self._receive(report.ref, order, report.order_id)
            case Filled():
                self._fill(order, report)
            case Cancelled():
                self._cancel(order, order.leaves)
            case Decremented():
                self._cancel(order, report.qty)
            case Replenished():
                order.order_id = report.order_id
            case Replaced() if report.order_id == order.order_id:
                self._cancel(order, order.leaves - report.leaves)
            case Replaced():
                self._replace(order, report)
                return
        if not order.leaves or not order.order_id:  # Without an id, it was rejected.
            self._end(report.ref, order)

    def routed(self, market: Market, route: Routed) -> None:
        record = self.orders[market.routes[route.route_id].order.ref].record
        if record is not None:
            record.routed += route.qty

    def mark_closes(self) -> None:
        """Rule 1.1E(gg): the close is the last round-lot sale in core hours, or stays as it was."""
        for symbol, market in self.markets.items():
            self._day.stocks[symbol].close = market.last_sale_or_close

    def _receive(self, ref: int, order: OpenOrder, order_id: int) -> None:
        order.order_id = order_id
        if self._engine.day.phase is not CORE:
            return
        terms, qty, quotes = order.terms, order.leaves, self._quotes[order.terms.symbol]
        category = categorize(terms, qty, quotes.nbbo)
        order.quality = self._day.stocks[terms.symbol].quality[category]
        order.quality.receive(qty, quotes, is_special(terms.instructions))
        if category.marketable:
            order.record = Record(ref, order_id, terms, qty, order.received_ns, quotes)
            self._day.open_records[order.record] = None

    def _replace(self, order: OpenOrder, report: Replaced) -> None:
        """A replace that loses its place in the queue is a cancel and a new order."""
        assert order.replacement is not None
        self._cancel(order, order.leaves)
        self._end(report.ref, order)
        successor = OpenOrder(order.replacement, 0, report.leaves, self._bus.time_ns)
        self.orders[report.ref] = successor
        self._receive(report.ref, successor, report.order_id)

    def _cancel(self, order: OpenOrder, qty: int) -> None:
        order.leaves -= qty
        if order.quality is not None:
            order.quality.cancel(qty, self._bus.time_ns - order.received_ns)
        if order.record is not None:
            order.record.cancelled += qty

    def _fill(self, order: OpenOrder, fill: Filled) -> None:
        terms, quality, record = order.terms, order.quality, order.record
        away, wait_ns = fill.liquidity is Liquidity.ROUTED, self._bus.time_ns - order.received_ns
        order.leaves -= fill.qty
        self._count_trade(terms, fill, away)
        if quality is None:
            return
        quality.execute(fill.qty, wait_ns, away)
        one_sided = terms.instructions.order_type is not OrderType.CROSS
        if one_sided and self._engine.day.phase is CORE:
            market = self.markets[terms.symbol]
            self._realized.add(market, terms.side, fill.price, fill.qty, quality.realized_spread)
        if record is None:
            return
        (record.away if away else record.here).add(fill.price, fill.qty)
        record.wait_ns.add(wait_ns, fill.qty)
        if (prices := two_sided(record.quotes.nbbo)) and not is_special(terms.instructions):
            quality.measure(terms.side, fill.price, fill.qty, wait_ns, *prices)

    def _count_trade(self, terms: Terms, fill: Filled, away: bool) -> None:
        stock, firm, side = self._day.stocks[terms.symbol], terms.instructions.firm, terms.side
        cross = terms.instructions.order_type is OrderType.CROSS
        if not away and (cross or side > 0):  # Each trade has one buyer.
            stock.volume += fill.qty
        if firm in stock.makers and not cross:
            stock.profit[firm].trade(side, fill.price, fill.qty)
            if not away:
                nbbo = self._quotes[terms.symbol].nbbo
                stock.participation[firm].trade(side, fill.price, fill.qty, nbbo)

    def _end(self, ref: int, order: OpenOrder) -> None:
        del self.orders[ref]
        if order.record is not None:
            self._day.finish(order.record)
