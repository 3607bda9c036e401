"""Turns the engine's market events into ITCH packets."""

from collections.abc import Callable, Sequence
from typing import Any

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds import eastern
from bumpex.feeds.busts import SaleLookup, is_auction_fill
from bumpex.feeds.itch import crosses, layouts
from bumpex.feeds.itch.moldudp64 import MoldPosition, MoldSession
from bumpex.feeds.itch.orders import ItchOrders
from bumpex.feeds.itch.session_names import next_session_name, session_name
from bumpex.feeds.itch.status import ItchStock
from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.opening_states import OpeningStateFinder
from bumpex.feeds.snapshot import FeedSnapshot

_START_OF_MESSAGES, _START_OF_SYSTEM_HOURS, _END_OF_MESSAGES = "O", "S", "C"
_SYSTEM_EVENTS = {Phase.CORE: "Q", Phase.LATE: "M", Phase.CLOSED: "E"}


class ItchPublisher:
    """Times are epoch ns on the market clock, and a `timestamp` is ns since midnight.

    Without `find_sale`, a cross is not restated when only some of its fills are busted.
    """

    def __init__(self, find_sale: SaleLookup | None = None) -> None:
        self._find_sale = find_sale
        self._session = MoldSession()
        self._stocks: dict[str, ItchStock] = {}
        self._orders = orders = ItchOrders(self._session, self._stocks)
        self._opening = OpeningStateFinder()
        self._batch: Sequence[events.MarketEvent] = ()
        self._in_system_hours = False
        self._second = self._midnight_ns = 0
        """The latest epoch second that was published in, and the start of its Eastern day."""
        self._handlers: dict[type[events.MarketEvent], Callable[[Any, int], None]] = {
            events.DayStarted: self._on_day_started,
            events.DayEnded: self._on_day_ended,
            events.SecurityListed: self._on_listed,
            events.PhaseChanged: self._on_phase_changed,
            events.Halted: self._on_trading_action,
            events.Resumed: self._on_trading_action,
            events.ShortSaleTestChanged: self._on_short_sale_test,
            events.CircuitBreakerTripped: self._on_circuit_breaker,
            events.ImbalanceChanged: self._on_imbalance,
            events.AuctionPrint: self._on_auction,
            events.AuctionCollarsSet: self._on_collars,
            events.OrderAdded: orders.on_added,
            events.OrderModified: orders.on_modified,
            events.OrderReplaced: orders.on_replaced,
            events.OrderRemoved: orders.on_removed,
            events.Traded: orders.on_trade,
            events.AuctionFill: orders.on_auction_fill,
            events.TradeBusted: self._on_trade_busted,
            events.TradeCorrected: self._on_trade_corrected,
            events.CrossCorrected: self._on_cross_corrected,
        }

    def publish(self, market_events: Sequence[events.MarketEvent], time_ns: int) -> None:
        self._batch = market_events
        self._opening.start_batch(market_events)
        handlers, timestamp = self._handlers, self._timestamp(time_ns)
        for event in market_events:
            kind = type(event)
            # An ended session takes no message, and the next one announces every symbol afresh.
            if kind in handlers and (not self._session.ended or kind is events.DayStarted):
                handlers[kind](event, timestamp)

    def flush(self, time_ns: int) -> list[bytes]:
        """Returns the packets made since the last flush. Unlike XDP's, they have no send time."""
        return self._session.flush()

    def heartbeat(self, time_ns: int) -> bytes:
        return self._session.heartbeat()

    @property
    def session(self) -> str:
        return self._session.name

    @property
    def stored_position(self) -> MoldPosition:
        """What `fail_over` needs. It changes only when a session starts or ends."""
        return self._session.stored_position

    def fail_over(
        self,
        snapshots: Sequence[FeedSnapshot],
        phase: Phase | None,
        position: MoldPosition | None,
        time_ns: int,
    ) -> None:
        """Takes over a day that another process began. `position` is its latest session's.

        ITCH has no message that clears a book, and what a receiver missed went with that process.
        So a new session starts, with every symbol's state and every displayed order.
        """
        if position and position.ended:
            self._session.restore(position)
            return
        timestamp, add = self._timestamp(time_ns), self._session.add
        name = next_session_name(position.name) if position else session_name(time_ns)
        self._start_session(name, timestamp)
        stocks = [self._add_stock(snapshot.security, timestamp) for snapshot in snapshots]
        for stock, snapshot in zip(stocks, snapshots, strict=True):
            add(stock.pack_trading_action(snapshot.halt, timestamp))
            if stock.on_nasdaq or snapshot.short_sale_restricted:
                add(stock.pack_reg_sho(snapshot.short_sale_test, timestamp))
        self._send_positions(stocks, timestamp)
        if phase:
            self._on_phase_changed(events.PhaseChanged(phase), timestamp)
        for snapshot in snapshots:
            self._orders.restate(snapshot.security.symbol, snapshot.orders, timestamp)
            if snapshot.imbalance:
                self._on_imbalance(snapshot.imbalance, timestamp)

    def _timestamp(self, time_ns: int) -> int:
        if (second := time_ns // SECOND_NS) != self._second:
            self._second, self._midnight_ns = second, time_ns - eastern.since_midnight_ns(time_ns)
        return time_ns - self._midnight_ns

    def _start_session(self, name: str, timestamp: int) -> None:
        self._session.start(name)
        self._in_system_hours = False
        self._stocks.clear()
        self._orders.clear()
        self._send_system_event(_START_OF_MESSAGES, timestamp)

    def _on_day_started(self, event: events.DayStarted, timestamp: int) -> None:
        self._start_session(session_name(self._midnight_ns + timestamp), timestamp)
        self._announce(event.securities, timestamp)

    def _on_listed(self, event: events.SecurityListed, timestamp: int) -> None:
        self._announce([event.security], timestamp)

    def _announce(self, securities: Sequence[Security], timestamp: int) -> None:
        """Sends the directory and the spins. What starts restricted is left to its own event."""
        halts, short_sale_tests = self._opening.states()
        add = self._session.add
        stocks = [self._add_stock(security, timestamp) for security in securities]
        for stock in stocks:
            if stock.security.symbol not in halts:
                add(stock.pack_trading_action(None, timestamp))
            if stock.on_nasdaq and stock.security.symbol not in short_sale_tests:
                add(stock.pack_reg_sho(ShortSaleTest.OFF, timestamp))
        self._send_positions(stocks, timestamp)

    def _add_stock(self, security: Security, timestamp: int) -> ItchStock:
        """Gives a symbol its locate code, and sends its directory entry."""
        stocks = self._stocks
        stock = stocks.setdefault(security.symbol, ItchStock.of(security, len(stocks) + 1))
        self._session.add(stock.pack_directory(timestamp))
        return stock

    def _send_positions(self, stocks: Sequence[ItchStock], timestamp: int) -> None:
        for stock in stocks:
            for message in stock.pack_positions(timestamp):
                self._session.add(message)

    def _on_trading_action(self, event: events.Halted | events.Resumed, timestamp: int) -> None:
        halt = event.reason if isinstance(event, events.Halted) else None
        self._session.add(self._stocks[event.symbol].pack_trading_action(halt, timestamp))

    def _on_short_sale_test(self, event: events.ShortSaleTestChanged, timestamp: int) -> None:
        self._session.add(self._stocks[event.symbol].pack_reg_sho(event.state, timestamp))

    def _on_circuit_breaker(self, event: events.CircuitBreakerTripped, timestamp: int) -> None:
        level = str(event.level)
        self._session.add(layouts.BREAKER_STATUS.pack(Timestamp=timestamp, BreachedLevel=level))

    def _on_day_ended(self, _: events.DayEnded, timestamp: int) -> None:
        self._send_system_event(_END_OF_MESSAGES, timestamp)
        self._session.end()

    def _on_phase_changed(self, event: events.PhaseChanged, timestamp: int) -> None:
        if not self._in_system_hours:  # System hours start with the first phase that takes orders.
            self._in_system_hours = True
            self._send_system_event(_START_OF_SYSTEM_HOURS, timestamp)
        if code := _SYSTEM_EVENTS.get(event.phase):
            self._send_system_event(code, timestamp)

    def _send_system_event(self, code: str, timestamp: int) -> None:
        self._session.add(layouts.SYSTEM_EVENT.pack(Timestamp=timestamp, EventCode=code))

    def _on_collars(self, event: events.AuctionCollarsSet, timestamp: int) -> None:
        self._session.add(self._stocks[event.symbol].pack_collars(event, timestamp))

    def _on_imbalance(self, event: events.ImbalanceChanged, timestamp: int) -> None:
        stock = self._stocks[event.symbol]
        self._session.add(crosses.pack_imbalance(stock, event.indication, timestamp))

    def _on_auction(self, event: events.AuctionPrint, timestamp: int) -> None:
        self._session.add(crosses.pack_cross(self._stocks[event.symbol], event, timestamp))

    def _on_trade_busted(self, event: events.TradeBusted, timestamp: int) -> None:
        if not is_auction_fill(event, self._batch):
            self._break_trade(event.symbol, event.trade_id, timestamp)

    def _on_trade_corrected(self, event: events.TradeCorrected, timestamp: int) -> None:
        """The feed has no correction, so the trade is broken and reported again."""
        self._break_trade(event.symbol, event.trade_id, timestamp)
        trade = events.Traded(event.symbol, event.trade_id, event.price, event.qty, None)
        self._orders.on_trade(trade, timestamp)

    def _on_cross_corrected(self, event: events.CrossCorrected, timestamp: int) -> None:
        """Breaks the print, and reports again the shares that stand."""
        symbol, cross_id = event.symbol, event.cross_id
        sale = self._find_sale(symbol, cross_id) if self._find_sale and event.qty else None
        if sale or not event.qty:
            self._break_trade(symbol, cross_id, timestamp)
        if sale:
            auction = crosses.auction_of(self._stocks[symbol], sale)
            rest = events.AuctionPrint(symbol, auction, cross_id, sale.price, event.qty)
            self._on_auction(rest, timestamp)

    def _break_trade(self, symbol: str, match: int, timestamp: int) -> None:
        locate = self._stocks[symbol].locate
        self._session.add(
            layouts.BROKEN_TRADE.pack(StockLocate=locate, Timestamp=timestamp, MatchNumber=match)
        )
