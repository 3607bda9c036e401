"""Turns the engine's market events into ITCH packets."""

from collections.abc import Callable, Sequence
from typing import Any

from bumpex.engine import market_events as events
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, Phase, ShortSaleTest
from bumpex.feeds import codes, eastern
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.moldudp64 import MoldPosition, MoldSession
from bumpex.feeds.itch.status import ItchStock
from bumpex.feeds.layout import MAX_U64
from bumpex.feeds.opening_states import OpeningStateFinder
from bumpex.feeds.snapshot import FeedSnapshot

_START_OF_MESSAGES, _START_OF_SYSTEM_HOURS, _END_OF_MESSAGES = "O", "S", "C"
_SYSTEM_EVENTS = {Phase.CORE: "Q", Phase.LATE: "M", Phase.CLOSED: "E"}
_CROSS_TYPES = {
    Auction.EARLY_OPEN: "O",
    Auction.CORE_OPEN: "O",
    Auction.HALT: "H",
    Auction.IPO: "H",
    Auction.CLOSING: "C",
}


class ItchPublisher:
    """Publishes one session a day, named for its date. Times are epoch ns on the market clock."""

    def __init__(self) -> None:
        self._session = MoldSession()
        self._stocks: dict[str, ItchStock] = {}
        self._opening = OpeningStateFinder()
        self._in_system_hours = False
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
        }

    def publish(self, market_events: Sequence[events.MarketEvent], time_ns: int) -> None:
        self._opening.start_batch(market_events)
        handlers = self._handlers
        for event in market_events:
            # An ended session takes no message, and the next one announces every symbol afresh.
            if (handler := handlers.get(type(event))) and (
                not self.position.ended or type(event) is events.DayStarted
            ):
                handler(event, time_ns)

    def flush(self, time_ns: int) -> list[bytes]:
        """Returns the packets made since the last flush. Unlike XDP's, they have no send time."""
        return self._session.flush()

    def heartbeat(self, time_ns: int) -> bytes:
        return self._session.heartbeat()

    @property
    def position(self) -> MoldPosition:
        return self._session.position

    def fail_over(
        self,
        snapshots: Sequence[FeedSnapshot],
        phase: Phase | None,
        position: MoldPosition | None,
        time_ns: int,
    ) -> None:
        """Takes over a day that another process began.

        MoldUDP64 has no reset, so the session continues and repeats each symbol's state.
        """
        if position is None:
            self._on_day_started(events.DayStarted(()), time_ns)
        else:
            self._session.restore(position)
            if position.ended:
                return
        for snapshot in snapshots:
            self._restate(snapshot, time_ns)
        self._in_system_hours = phase is not None
        for snapshot in snapshots:
            if snapshot.imbalance:
                self._on_imbalance(snapshot.imbalance, time_ns)

    def _on_day_started(self, event: events.DayStarted, time_ns: int) -> None:
        self._session.start(f"{eastern.to_datetime(time_ns):%Y%m%d}")
        self._in_system_hours = False
        self._stocks.clear()
        self._send_system_event(_START_OF_MESSAGES, time_ns)
        self._announce(event.securities, time_ns)

    def _on_listed(self, event: events.SecurityListed, time_ns: int) -> None:
        self._announce([event.security], time_ns)

    def _announce(self, securities: Sequence[Security], time_ns: int) -> None:
        """Sends the directory and the spins. What starts restricted is left to its own event."""
        halts, short_sale_tests = self._opening.states()
        timestamp, add = eastern.since_midnight_ns(time_ns), self._session.add
        stocks = [self._add_stock(security) for security in securities]
        for stock in stocks:
            add(stock.pack_directory(timestamp))
        for stock in stocks:
            if stock.security.symbol not in halts:
                add(stock.pack_trading_action(None, timestamp))
            if stock.on_nasdaq and stock.security.symbol not in short_sale_tests:
                add(stock.pack_reg_sho(ShortSaleTest.OFF, timestamp))

    def _restate(self, snapshot: FeedSnapshot, time_ns: int) -> None:
        stock, timestamp = self._add_stock(snapshot.security), eastern.since_midnight_ns(time_ns)
        self._session.add(stock.pack_directory(timestamp))
        self._session.add(stock.pack_trading_action(snapshot.halt, timestamp))
        if stock.on_nasdaq or snapshot.short_sale_restricted:
            self._session.add(stock.pack_reg_sho(snapshot.short_sale_test, timestamp))

    def _add_stock(self, security: Security) -> ItchStock:
        stocks = self._stocks
        return stocks.setdefault(security.symbol, ItchStock.of(security, len(stocks) + 1))

    def _on_trading_action(self, event: events.Halted | events.Resumed, time_ns: int) -> None:
        halt = event.reason if isinstance(event, events.Halted) else None
        timestamp = eastern.since_midnight_ns(time_ns)
        self._session.add(self._stocks[event.symbol].pack_trading_action(halt, timestamp))

    def _on_short_sale_test(self, event: events.ShortSaleTestChanged, time_ns: int) -> None:
        timestamp = eastern.since_midnight_ns(time_ns)
        self._session.add(self._stocks[event.symbol].pack_reg_sho(event.state, timestamp))

    def _on_circuit_breaker(self, event: events.CircuitBreakerTripped, time_ns: int) -> None:
        timestamp, level = eastern.since_midnight_ns(time_ns), str(event.level)
        self._session.add(layouts.BREAKER_STATUS.pack(Timestamp=timestamp, BreachedLevel=level))

    def _on_day_ended(self, _: events.DayEnded, time_ns: int) -> None:
        self._send_system_event(_END_OF_MESSAGES, time_ns)
        self._session.end()

    def _on_phase_changed(self, event: events.PhaseChanged, time_ns: int) -> None:
        if not self._in_system_hours:  # System hours start with the first phase that takes orders.
            self._in_system_hours = True
            self._send_system_event(_START_OF_SYSTEM_HOURS, time_ns)
        if code := _SYSTEM_EVENTS.get(event.phase):
            self._send_system_event(code, time_ns)

    def _send_system_event(self, code: str, time_ns: int) -> None:
        timestamp = eastern.since_midnight_ns(time_ns)
        self._session.add(layouts.SYSTEM_EVENT.pack(Timestamp=timestamp, EventCode=code))

    def _on_imbalance(self, event: events.ImbalanceChanged, time_ns: int) -> None:
        stock, indication = self._stocks[event.symbol], event.indication
        message = layouts.IMBALANCE.pack(
            StockLocate=stock.locate,
            Timestamp=eastern.since_midnight_ns(time_ns),
            PairedShares=min(indication.paired, MAX_U64),
            ImbalanceShares=min(indication.imbalance, MAX_U64),
            ImbalanceDirection=_direction(indication),
            Stock=stock.stock,
            FarPrice=_price(indication.far_price),
            NearPrice=_price(indication.price),
            CurrentReferencePrice=_price(indication.reference),
            CrossType=_CROSS_TYPES[indication.auction],
            PriceVariation=_variation(indication.price, indication.reference),
        )
        self._session.add(message)

    def _on_auction(self, event: events.AuctionPrint, time_ns: int) -> None:
        stock = self._stocks[event.symbol]
        message = layouts.CROSS.pack(
            StockLocate=stock.locate,
            Timestamp=eastern.since_midnight_ns(time_ns),
            Shares=min(event.qty, MAX_U64),
            Stock=stock.stock,
            CrossPrice=_price(event.price),
            MatchNumber=event.cross_id,
            CrossType=_CROSS_TYPES[event.auction],
        )
        self._session.add(message)


def _price(price: int | None) -> int:
    return min(price or 0, layouts.MAX_PRICE) // layouts.PRICE_UNIT


def _direction(indication: events.Indication) -> str:
    if indication.side and indication.imbalance:
        return codes.SIDES[indication.side]
    return "N" if indication.paired else "O"


def _variation(near: int | None, reference: int | None) -> str:
    """The PriceVariation code: the near price's distance from the reference, in whole percent."""
    if not near or not reference:
        return " "
    percent = abs(near - reference) * 100 // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
