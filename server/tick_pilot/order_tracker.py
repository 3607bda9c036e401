"""Follows each open order in a Pilot security, and enters what happens to it in the day's data."""

from bumpex.engine.commands import Command, Enter, Replace
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import (
    Accepted,
    Cancelled,
    Decremented,
    Filled,
    Liquidity,
    OrderEvent,
    Replaced,
    Replenished,
    Routed,
)
from bumpex.engine.order_terms import OrderType, Terms
from bumpex.engine.states import CORE
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.tick_pilot.categories import PilotCategory, categorize, has_special_handling
from bumpex.server.tick_pilot.day import PilotDay
from bumpex.server.tick_pilot.orders import MarketableOrderRecord, PilotOrder
from bumpex.server.tick_pilot.quality import MarketQuality
from bumpex.server.tick_pilot.quotes import BenchmarkQuotes, current_quotes, two_sided_prices
from bumpex.server.tick_pilot.realized_spreads import PendingSpread, RealizedSpreads
from bumpex.server.tick_pilot.storage import PilotStorage


class PilotOrderTracker:
    def __init__(
        self,
        bus: EventBus,
        engine: Engine,
        day: PilotDay,
        realized: RealizedSpreads,
        storage: PilotStorage,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self.day = day
        self._realized = realized
        self._storage = storage
        self.markets = {symbol: engine.markets[symbol] for symbol in day.stocks}
        self.orders = storage.orders
        self._quotes: dict[str, BenchmarkQuotes] = {}
        """The quotes before the latest command, whose events arrive after the book has changed."""

    def adopt_open_orders(self) -> None:
        """Follows the orders restored after a restart. One with no stored data is left out of B.I
        and B.II."""
        records = [order.record for order in self.orders.values() if order.record]
        records.sort(key=lambda record: record.order_id)
        self.day.open_records = dict.fromkeys(records)
        for symbol, market in self.markets.items():
            for ref, order in market.orders.items():
                if ref in self.orders:
                    continue
                qty = order.leaves + order.cum_qty
                terms = Terms(symbol, order.side, qty, order.limit, order.instructions)
                self.orders[ref] = PilotOrder(
                    terms, order.order_id, order.leaves, self._bus.time_ns
                )
                request = order.pending.request or market.auction_state.queued_requests.get(order)
                if isinstance(request, Replace):
                    self.orders[ref].replacement = request.terms

    def before_command(self, market: SymbolBook, command: Command) -> None:
        self._quotes[market.symbol] = current_quotes(market)
        if isinstance(command, Enter):
            terms = command.terms
            self.orders[command.ref] = PilotOrder(terms, 0, terms.qty, self._bus.time_ns)
        elif isinstance(command, Replace):
            target = market.orders.get(command.ref)
            # The engine refuses a replace while another request is pending.
            if target is not None and target.pending.request is None:
                self.orders[command.ref].replacement = command.terms
                self.orders.mark_dirty(command.ref)

    def on_report(self, order: PilotOrder, report: OrderEvent) -> None:
        self.orders.mark_dirty(report.ref)
        match report:
            case Accepted():
                self._record_receipt(report.ref, order, report.order_id)
            case Filled():
                self._record_fill(order, report)
            case Cancelled():
                self._record_cancel(order, order.leaves)
            case Decremented():
                self._record_cancel(order, report.qty)
            case Replenished():
                order.order_id = report.order_id
            case Replaced() if report.order_id == order.order_id:
                self._record_cancel(order, order.leaves - report.leaves)
            case Replaced():
                self._record_replace(order, report)
                return
        if not order.leaves or not order.order_id:  # An order with no id was rejected.
            self._finish_order(report.ref, order)

    def on_routed(self, market: SymbolBook, route: Routed) -> None:
        ref = market.routes[route.route_id].order.ref
        if (record := self.orders[ref].record) is not None:
            record.routed += route.qty
            self.orders.mark_dirty(ref)

    def on_spread_measured(self, fill: PendingSpread, spread: int) -> None:
        self._quality_to_update(fill.symbol, fill.category).realized_spread.add(spread, fill.qty)

    def update_closing_prices(self) -> None:
        """Rule 1.1E(gg): the close is the last round-lot sale in core hours, or stays as it was."""
        for symbol, market in self.markets.items():
            if self.day.stocks[symbol].close != market.last_sale_or_close:
                self.day.stocks[symbol].close = market.last_sale_or_close
                self._storage.save_stock(self.day, symbol)

    def _quality_to_update(self, symbol: str, category: PilotCategory) -> MarketQuality:
        self._storage.save_quality(self.day, symbol, category)
        return self.day.stocks[symbol].quality[category]

    def _record_receipt(self, ref: int, order: PilotOrder, order_id: int) -> None:
        order.order_id = order_id
        if self._engine.state.phase is not CORE:
            return
        terms, qty, quotes = order.terms, order.leaves, self._quotes[order.terms.symbol]
        order.category = category = categorize(terms, qty, quotes.nbbo)
        quality = self._quality_to_update(terms.symbol, category)
        quality.add_order(qty, quotes, has_special_handling(terms.instructions))
        if category.is_marketable:
            order.record = MarketableOrderRecord(
                ref, order_id, terms, qty, order.received_ns, quotes
            )
            self.day.open_records[order.record] = None

    def _record_replace(self, order: PilotOrder, report: Replaced) -> None:
        """A replace that loses its place in the queue is a cancel and a new order."""
        assert order.replacement is not None
        self._record_cancel(order, order.leaves)
        self._finish_order(report.ref, order)
        successor = PilotOrder(order.replacement, 0, report.leaves, self._bus.time_ns)
        self.orders[report.ref] = successor
        self._record_receipt(report.ref, successor, report.order_id)

    def _record_cancel(self, order: PilotOrder, qty: int) -> None:
        order.leaves -= qty
        if order.category is not None:
            quality = self._quality_to_update(order.terms.symbol, order.category)
            quality.add_cancel(qty, self._bus.time_ns - order.received_ns)
        if order.record is not None:
            order.record.cancelled += qty

    def _record_fill(self, order: PilotOrder, fill: Filled) -> None:
        terms, category, record = order.terms, order.category, order.record
        away, wait_ns = fill.liquidity is Liquidity.ROUTED, self._bus.time_ns - order.received_ns
        order.leaves -= fill.qty
        self._count_trade(terms, fill, away)
        if category is None:
            return
        quality = self._quality_to_update(terms.symbol, category)
        quality.add_execution(fill.qty, wait_ns, away)
        one_sided = terms.instructions.order_type is not OrderType.CROSS
        if one_sided and self._engine.state.phase is CORE:
            self._realized.add(terms.symbol, category, terms.side, fill.price, fill.qty)
        if record is None:
            return
        (record.executed_away if away else record.executed_here).add(fill.price, fill.qty)
        record.wait_ns.add(wait_ns, fill.qty)
        if (prices := two_sided_prices(record.quotes.nbbo)) and not has_special_handling(
            terms.instructions
        ):
            quality.compare_with_nbbo(terms.side, fill.price, fill.qty, wait_ns, *prices)

    def _count_trade(self, terms: Terms, fill: Filled, away: bool) -> None:
        stock, firm, side = self.day.stocks[terms.symbol], terms.instructions.firm, terms.side
        cross = terms.instructions.order_type is OrderType.CROSS
        if not away and (cross or side > 0):  # Counting only buys counts each trade once.
            stock.volume += fill.qty
            self._storage.save_stock(self.day, terms.symbol)
        if firm in stock.market_makers and not cross:
            self._storage.save_maker(self.day, terms.symbol, firm)
            stock.profit[firm].add_trade(side, fill.price, fill.qty)
            if not away:
                nbbo = self._quotes[terms.symbol].nbbo
                stock.participation[firm].add_trade(side, fill.price, fill.qty, nbbo)

    def _finish_order(self, ref: int, order: PilotOrder) -> None:
        del self.orders[ref]
        if order.record is not None:
            self.day.finish_record(order.record)
            self._storage.save_day(self.day)
