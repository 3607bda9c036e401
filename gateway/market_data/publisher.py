"""Answers MarketDataRequests, and turns each command's market events into updates.

Only a symbol that somebody subscribes to has a book here. It starts from the displayed orders, as
a feed does after a failover, and from then on follows the market events.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Protocol

from bumpex.engine import market_events as events
from bumpex.engine.states import Phase
from bumpex.gateway.market_data.displayed_book import NEW, BookRow, DisplayedBook
from bumpex.gateway.market_data.requests import (
    DUPLICATE_ID,
    INSUFFICIENT_BANDWIDTH,
    UNSUPPORTED_DEPTH,
    MarketDataRejectError,
    parse_market_data_request,
)
from bumpex.gateway.market_data.subscription import MarketDataSubscription, send_market_data_reject
from bumpex.gateway.market_data.trades import TradeUpdate, trade_updates
from bumpex.gateway.orders.field_values import quote_value
from bumpex.gateway.reference_data.securities import NamedSecurity, SecurityDirectory
from bumpex.gateway.session.responder import Responder
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.subscription_table import SUBSCRIBE, UNSUBSCRIBE, SubscriptionTable
from bumpex.gateway.wire.message import ParsedMessage

MAX_SNAPSHOT_ENTRIES = 20_000
"""The limit on the book entries that answer one request, over all of its symbols."""
MAX_FULL_REFRESH_ENTRIES = 500
"""The limit on one symbol's book entries, where every change sends them all again."""
_BOOK_AND_TRADE_EVENTS = (
    events.OrderAdded,
    events.OrderModified,
    events.OrderReplaced,
    events.OrderRemoved,
    events.Traded,
    events.TradeBusted,
    events.TradeCorrected,
    events.AuctionPrint,
    events.AuctionFill,
    events.CrossCorrected,
)
_SMALLER_VIEW = "ask for fewer levels in MarketDepth (264)"


class PublishedState(Protocol):
    """What the feeds have shown so far."""

    def displayed_orders(self, symbol: str) -> Iterable[BookRow]: ...

    def last_trade(self, symbol: str) -> TradeUpdate | None: ...

    def time_ns(self) -> int: ...


class MarketDataPublisher:
    """Before any other call, `publish` must have been given all the events so far."""

    def __init__(
        self,
        directory: SecurityDirectory,
        state: PublishedState,
        table: SubscriptionTable,
        max_unread_bytes: int,
    ) -> None:
        self._directory = directory
        self._state = state
        self._table = table
        self._max_unread_bytes = max_unread_bytes
        self._books: dict[str, DisplayedBook] = {}
        self._by_symbol: dict[str, dict[MarketDataSubscription, NamedSecurity]] = {}
        self._subscriptions: dict[MarketDataSubscription, None] = {}

    def handle(self, responder: Responder, message: ParsedMessage) -> None:
        try:
            self._handle(responder, message)
        except MarketDataRejectError as error:
            send_market_data_reject(responder, error)

    def publish(self, market_events: Iterable[events.MarketEvent], time_ns: int) -> None:
        """Sends the updates for one command's events."""
        by_symbol: defaultdict[str, list[events.MarketEvent]] = defaultdict(list)
        for event in market_events:
            if isinstance(event, _BOOK_AND_TRADE_EVENTS):
                if event.symbol in self._books:
                    by_symbol[event.symbol].append(event)
            elif _empties_books(event):
                for symbol in self._books:
                    by_symbol[symbol].append(event)
        for symbol, own_events in by_symbol.items():
            if symbol in self._books:  # Its last subscriber may just have been dropped.
                self._update(symbol, own_events, time_ns)

    def on_resend(self, session: FixSession, first_seq: int) -> None:
        """A resend gap fills market data, so each subscription that lost some starts afresh."""
        for each in list(self._subscriptions):
            if each.responder.session is session and each.last_seq >= first_seq:
                try:
                    self._send_snapshots(each, self._books, with_last_trade=False)
                except MarketDataRejectError as error:
                    self._drop(each, str(error))

    def _handle(self, responder: Responder, message: ParsedMessage) -> None:
        request_type, quoted_id = message.fields[263], quote_value(responder.request_id)
        if request_type == UNSUBSCRIBE:
            if not self._table.end(responder):
                raise MarketDataRejectError(None, f"No subscription has the MDReqID {quoted_id}")
            return
        if self._table.has(responder):
            raise MarketDataRejectError(DUPLICATE_ID, f"A subscription has the MDReqID {quoted_id}")
        terms = parse_market_data_request(message, self._directory)
        symbols, subscribes = [each.symbol for each in terms.securities], request_type == SUBSCRIBE
        if not subscribes:
            terms = terms._replace(is_full_refresh=False)
        elif limit := self._table.exceeded_limit(responder.session, symbols):
            raise MarketDataRejectError(INSUFFICIENT_BANDWIDTH, limit)
        subscription = MarketDataSubscription(responder, terms)
        books = {
            symbol: self._books.get(symbol) or DisplayedBook(self._state.displayed_orders(symbol))
            for symbol in symbols
        }
        self._send_snapshots(subscription, books, with_last_trade=terms.wants_trades)
        if subscribes:
            self._books |= books
            self._subscriptions[subscription] = None
            for security in terms.securities:
                self._by_symbol.setdefault(security.symbol, {})[subscription] = security
            self._table.add(responder, symbols, partial(self._remove, subscription))

    def _send_snapshots(
        self,
        subscription: MarketDataSubscription,
        books: dict[str, DisplayedBook],
        with_last_trade: bool,
    ) -> None:
        """Sends one for every symbol, or else raises and sends none."""
        if lag := self._describe_lag(subscription):
            raise MarketDataRejectError(INSUFFICIENT_BANDWIDTH, lag)
        snapshots, room = [], MAX_SNAPSHOT_ENTRIES
        for security in subscription.terms.securities:
            rows = _snapshot_rows(subscription, books[security.symbol], room)
            snapshots.append((security, rows))
            room -= len(rows)
        for security, rows in snapshots:
            trade = self._state.last_trade(security.symbol) if with_last_trade else None
            trades = [trade] if trade else []
            subscription.send_snapshot(security, rows, trades, self._state.time_ns())

    def _update(self, symbol: str, own_events: Sequence[events.MarketEvent], time_ns: int) -> None:
        book, subscribers = self._books[symbol], list(self._by_symbol[symbol].items())
        views = {subscription.terms.view for subscription, _ in subscribers}
        old_limits = {view: book.depth_limits(view.depth) for view in views}
        for event in own_events:
            book.clear() if _empties_books(event) else book.apply(event)
        changes_by_view = {view: book.changes(view, old_limits[view]) for view in views}
        book.end_update()
        all_trades = trade_updates(own_events)
        for subscription, security in subscribers:
            terms = subscription.terms
            changes, trades = changes_by_view[terms.view], all_trades if terms.wants_trades else []
            if not (changes or trades):
                continue
            if lag := self._describe_lag(subscription):
                self._drop(subscription, lag)
            elif not terms.is_full_refresh:
                subscription.send_update(security, changes, trades, time_ns)
            else:
                self._send_full_refresh(subscription, security, book, changes, trades, time_ns)

    def _send_full_refresh(
        self,
        subscription: MarketDataSubscription,
        security: NamedSecurity,
        book: DisplayedBook,
        changes: Sequence[tuple[int, BookRow]],
        trades: Sequence[TradeUpdate],
        time_ns: int,
    ) -> None:
        """Only an incremental refresh can express a bust or a correction."""
        if amendments := [trade for trade in trades if trade.action != NEW]:
            subscription.send_update(security, (), amendments, time_ns)
        prints = [trade for trade in trades if trade.action == NEW]
        if changes or prints:
            try:
                rows = _snapshot_rows(subscription, book, MAX_SNAPSHOT_ENTRIES)
            except MarketDataRejectError as error:
                self._drop(subscription, str(error))
            else:
                subscription.send_snapshot(security, rows, prints, time_ns, dates_trades=True)

    def _describe_lag(self, subscription: MarketDataSubscription) -> str | None:
        protocol, limit = subscription.responder.session.protocol, self._max_unread_bytes
        if protocol is None or protocol.link.unread_bytes <= limit:
            return None
        return f"Over {limit} bytes wait to be read; catch up, and then send a new request"

    def _drop(self, subscription: MarketDataSubscription, why: str) -> None:
        self._table.end(subscription.responder)
        error = MarketDataRejectError(INSUFFICIENT_BANDWIDTH, f"The subscription has ended. {why}")
        send_market_data_reject(subscription.responder, error)

    def _remove(self, subscription: MarketDataSubscription) -> None:
        del self._subscriptions[subscription]
        for symbol, _ in subscription.terms.securities:
            del self._by_symbol[symbol][subscription]
            if not self._by_symbol[symbol]:
                del self._by_symbol[symbol], self._books[symbol]


def _snapshot_rows(
    subscription: MarketDataSubscription, book: DisplayedBook, room: int
) -> list[BookRow]:
    terms = subscription.terms
    rows = list(islice(book.rows(terms.view), room + 1))
    if terms.is_full_refresh and len(rows) > MAX_FULL_REFRESH_ENTRIES:
        text = f"A full refresh holds at most {MAX_FULL_REFRESH_ENTRIES} entries; {_SMALLER_VIEW}"
        raise MarketDataRejectError(UNSUPPORTED_DEPTH, f"{text}, or use 265=1")
    if len(rows) > room:
        text = f"A request's snapshots hold at most {MAX_SNAPSHOT_ENTRIES} entries; {_SMALLER_VIEW}"
        raise MarketDataRejectError(UNSUPPORTED_DEPTH, f"{text}, or for fewer symbols")
    return rows


def _empties_books(event: events.MarketEvent) -> bool:
    """As on XDP, no book is shown while the market is closed."""
    return isinstance(event, events.DayStarted) or (
        isinstance(event, events.PhaseChanged) and event.phase is Phase.CLOSED
    )
