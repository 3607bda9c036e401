"""Joins FIX market data, reference data and mass requests to the sessions and the engine.

Market events are collected only while somebody has a subscription. The run loop has them published
at the end of a slice, after the members' reports and the feeds, so they hold up neither.
"""

from collections.abc import Iterable
from functools import partial

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import MarketEvent
from bumpex.engine.order_events import EngineEvent
from bumpex.engine.states import Phase
from bumpex.feeds.snapshot import take_snapshot
from bumpex.gateway.market_data.displayed_book import NEW, BookRow
from bumpex.gateway.market_data.publisher import MarketDataPublisher
from bumpex.gateway.market_data.trades import TradeUpdate
from bumpex.gateway.orders.mass_requests import MassRequests
from bumpex.gateway.orders.order_entry import OrderEntry
from bumpex.gateway.reference_data.securities import SecurityDirectory
from bumpex.gateway.reference_data.security_lists import SecurityLists
from bumpex.gateway.reference_data.trading_status import TradingStatus
from bumpex.gateway.session.acceptor import FixAcceptor
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.responder import BusinessRejectError, Responder
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.subscription_table import UNSUBSCRIBE, SubscriptionTable
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.msg_types import REQUEST_ID_TAGS
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.settings import option_series


class FixServices:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        low_priority_timers: Scheduler,
        acceptor: FixAcceptor,
        order_entry: OrderEntry,
        feeds: MarketData,
    ) -> None:
        self.pending: list[tuple[list[EngineEvent], int]] = []
        """The events of each command that has yet to be published, with its market time."""
        self.has_unflushed = False
        """Whether the acceptor's output may hold market data, which must not pass the feeds."""
        self._bus = bus
        self._is_collecting = False
        self._table = table = SubscriptionTable(settings.fix.max_subscriptions)
        directory = SecurityDirectory(engine, option_series(settings), settings.auto_list)
        # A subscriber is told that it lags well before its connection would be closed for that.
        self._market_data = MarketDataPublisher(
            directory, _FeedState(bus, engine, feeds), table, settings.fix.max_backlog_bytes // 4
        )
        self._lists = SecurityLists(directory, table, settings.venue.encode())
        self._status = TradingStatus(engine, directory, table)
        self._mass_requests = MassRequests(
            order_entry,
            directory,
            lambda work: low_priority_timers.schedule(MassRequests, bus.time_ns, work),
        )
        acceptor.state_listeners.append(self._on_session_transition)

    def handle(self, session: FixSession, message: ParsedMessage) -> None:
        responder = Responder(session, message, REQUEST_ID_TAGS[message.msg_type])
        try:
            responder.check_size()
            if message.msg_type == b"q":
                self._mass_requests.cancel(responder, message.fields)
            elif message.msg_type == b"AF":
                self._mass_requests.report_status(responder, message.fields)
            else:
                self._handle_data_request(responder, message)
        except BusinessRejectError as error:
            responder.reject(error)

    def publish(self) -> None:
        """Writes the updates for the events so far. Call between commands."""
        pending, self.pending = self.pending, []
        for engine_events, time_ns in pending:
            events = [each for each in engine_events if isinstance(each, MarketEvent)]
            self._lists.publish(events)
            self._status.publish(events, time_ns)
            self._market_data.publish(events, time_ns)
        self.has_unflushed = True
        self._collect_if_subscribed()

    def _handle_data_request(self, responder: Responder, message: ParsedMessage) -> None:
        self.publish()
        if message.msg_type == b"V":
            self._market_data.handle(responder, message)
            responder.session.on_resend = partial(self._on_resend, responder.session)
        elif message.fields.get(263) == UNSUBSCRIBE:
            self._table.unsubscribe(responder)
        elif message.msg_type in (b"x", b"c"):
            self._lists.handle(responder, message.fields)
        else:
            self._status.handle(responder, message.fields, self._bus.time_ns)
        self._collect_if_subscribed()

    def _on_resend(self, session: FixSession, first_seq: int) -> None:
        self.publish()
        self._market_data.on_resend(session, first_seq)

    def _on_session_transition(self, session: FixSession, transition: SessionTransition) -> None:
        if transition is not SessionTransition.LOGGED_ON:
            self._table.end_session(session)

    def _collect_if_subscribed(self) -> None:
        if self._is_collecting != bool(self._table):
            self._is_collecting = not self._is_collecting
            observers = self._bus.command_observers
            (observers.append if self._is_collecting else observers.remove)(self._on_command)

    def _on_command(self, command: Command, events: list[EngineEvent]) -> None:
        self.pending.append((events, self._bus.time_ns))


class _FeedState:
    def __init__(self, bus: EventBus, engine: Engine, feeds: MarketData) -> None:
        self._bus = bus
        self._engine = engine
        self._feeds = feeds

    def displayed_orders(self, symbol: str) -> Iterable[BookRow]:
        market = self._engine.markets.get(symbol)
        if market is None or self._engine.state.phase is Phase.CLOSED:
            return ()
        orders = take_snapshot(market).orders.items()
        return (BookRow(each.side, each.price, each.qty, None, key) for key, each in orders)

    def last_trade(self, symbol: str) -> TradeUpdate | None:
        found = self._feeds.last_trade(symbol)
        return found and TradeUpdate(NEW, found[0], found[1].price, found[1].qty)

    def time_ns(self) -> int:
        return self._bus.time_ns
