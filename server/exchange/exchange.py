"""The whole exchange: gateway, delay line, engine, feeds and the market around it.

A driver calls `connect`, `receive` and `disconnect` for its connections, and `run` whenever
`next_wake_ns` comes.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from bumpex.config.field_types import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, Enter
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import OrderEvent, Rejected
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.msg_types import ORDER_ENTRY
from bumpex.server.audit.service import AuditService
from bumpex.server.core.clocks import MarketClock, RealTimeClock, SystemClock
from bumpex.server.core.delay_line import DELAYED_PATHS, DelayLine, DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.in_flight import InFlightMessages
from bumpex.server.core.order_refs import MemberEventFilter
from bumpex.server.core.persistent import Persistent
from bumpex.server.core.persistent_callbacks import CallbackRegistry
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.binary_gateway import BinaryGateway
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.fix_services import FixServices
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.exchange.order_entry_adapter import OrderEntryAdapter
from bumpex.server.exchange.run_loop import RunLoop
from bumpex.server.journal.engine_persistence import EnginePersistence
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.market.router.book_link import BookLink
from bumpex.server.market.router.router import OrderRouter
from bumpex.server.market.simulation import MarketSimulation, with_empty
from bumpex.server.tick_pilot.collector import PilotCollector


class Exchange:
    def __init__(
        self,
        settings: Settings,
        clock: RealTimeClock,
        transport: ExchangeTransport,
        start_ns: int,
        away_latency_ns: int = 0,
        journal: Journal | None = None,
        processing_ns: int = 0,
    ) -> None:
        """Starts a day at `start_ns`, or resumes from the journal if that holds a state.

        Components subscribe to the bus as they are built, so the order below is the order in which
        they receive each event.
        """
        # The clocks and the delay line.
        start = ClockRecord(start_ns, 1.0, settings.time is None)
        if journal is not None and journal.clock is not None:
            start = journal.clock
            if start.reset_to_empty is not None:
                settings = with_empty(settings, start.reset_to_empty)
        elif journal is not None and _market_of(settings) != _market_of(journal.settings):
            start.reset_to_empty = settings.empty
        self._reset_to_empty = start.reset_to_empty
        self.settings = settings
        self.clock = clock
        self.market_clock = MarketClock(clock, start.time_ns, start.speed)
        self.follows_wall_clock = start.follows_wall_clock
        delays_ns = dict.fromkeys(
            DELAYED_PATHS[settings.router], settings.site_delay_us * NS_PER_US
        )
        self.delay = delay = DelayLine(clock, delays_ns, away_latency_ns, processing_ns)

        # The engine, and the services that the other components share.
        self.engine = engine = Engine(settings.engine_rules())
        self.bus = bus = EventBus(engine, start.time_ns)
        self._state_store = state_store = StateStore(is_durable=journal is not None)
        callbacks = CallbackRegistry()
        callbacks.register_compiled("apply", bus.apply, Command)
        self.scheduler = scheduler = Scheduler("agenda", state_store, callbacks)
        """These timers run before any order that reaches the book at the same market time."""
        self.low_priority_timers = low_priority_timers = Scheduler("chores", state_store, callbacks)
        """These timers take turns with the orders in the delay line instead of going first."""
        self.idle_tasks = idle_tasks = IdleTasks()
        in_flight = InFlightMessages(state_store, callbacks, delay)

        # What members see: FIX sessions, order entry and the feeds.
        store_factory = None if journal is None else journal.message_stores.store_for
        self.fix = FixGateway(
            settings, bus, idle_tasks, delay, clock, transport, self._on_app_message, store_factory
        )
        self.acceptor = self.fix.acceptor
        self.binary = BinaryGateway(
            settings, bus, engine, state_store, self.fix, store_factory, self._find_order
        )
        is_router_before_book = DelayPath.TO_BOOK in delays_ns
        submit: Callable[[Command], None] = (
            self._submit_to_router if is_router_before_book else bus.apply
        )
        if settings.auto_list:
            submit = partial(self._list_and_submit, submit)
        self.order_entry_adapter = OrderEntryAdapter(
            settings, bus, engine, scheduler, low_priority_timers, self.fix, submit
        )
        self.order_entry = self.order_entry_adapter.order_entry
        self.market_data = MarketData(settings, bus, engine, delay, clock, transport)
        self.fix_services = FixServices(
            settings,
            bus,
            engine,
            low_priority_timers,
            self.acceptor,
            self.order_entry,
            self.market_data,
        )

        # The market outside the engine: the trading day, Away Markets and simulated members.
        self.simulation = MarketSimulation(
            settings,
            bus,
            engine,
            scheduler,
            low_priority_timers,
            state_store,
            callbacks,
            delay,
            clock,
            in_flight,
        )

        # Order events go to the gateway, through the router if that is in front of the book.
        self.router: OrderRouter | None = None
        forward_report: Callable[[OrderEvent], None] = self.order_entry.reporter.on_event
        if is_router_before_book:
            link = BookLink(bus, state_store, callbacks, in_flight)
            self.router = OrderRouter(
                bus, engine, state_store, callbacks, link, self.simulation.away, self.order_entry
            )
            forward_report = self.router.on_order_event
        # The pilot subscribes first, to look an order up before the gateway closes it.
        self.pilot = PilotCollector(
            settings, bus, engine, scheduler, state_store, self.order_entry.registry.by_ref
        )
        self.member_events = MemberEventFilter(forward_report)
        bus.subscribe(OrderEvent, self.member_events.on_event)

        # The audit trail, and the run loop that drives all of the above.
        self.audit = AuditService(
            settings,
            clock,
            bus,
            engine,
            state_store,
            idle_tasks,
            self.order_entry.registry,
            self.fix.tap,
            delay,
        )
        self.run_loop = RunLoop(
            bus,
            scheduler,
            low_priority_timers,
            idle_tasks,
            delay,
            clock,
            self.market_clock,
            self.fix,
            self.market_data,
            self.fix_services,
            self.simulation.traders,
            journal,
            self.audit.writer,
            self._on_second,
        )
        self._start_or_resume(journal, start.time_ns)

    def connect(self, connection: int, peer: str) -> None:
        self.fix.connect(connection, peer)
        self.run_loop.end_slice()

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        self.fix.receive(connection, data, at_ns)

    def disconnect(self, connection: int) -> None:
        self.fix.disconnect(connection)

    @property
    def next_wake_ns(self) -> int:
        return min(self.delay.due_ns, self.run_loop.next_timer_ns)

    @property
    def next_event_ns(self) -> int | None:
        """The market time of the next scheduled event, if there is one."""
        return self.run_loop.next_event_ns

    def run(self) -> None:
        """Does one bounded slice of what is due."""
        self.run_loop.run()

    @contextmanager
    def operator_action(self) -> Iterator[None]:
        """Runs an operator's action or outside market data as one slice, without the delay."""
        self.run_loop.begin_action()
        try:
            yield
        finally:
            self.run_loop.end_slice(store_clock=True)

    def step_toward(self, market_ns: int) -> bool:
        """Advances to the next timer up to `market_ns` and runs it. Returns False on arrival."""
        self.run_loop.catch_up()
        event_ns = self.next_event_ns
        if event_ns is None or event_ns > market_ns:
            self.market_clock.advance_to(market_ns)
            return False
        self.market_clock.advance_to(event_ns)
        self.run_loop.run_next_event()
        return True

    def stop(self, reason: str) -> None:
        """Logs every session out. The driver must keep running until the delay line is empty."""
        self.run_loop.stopped = True
        self.run_loop.begin_slice(self.clock.now_ns())
        self.acceptor.log_out_all(reason)
        self.run_loop.end_slice(store_clock=True)

    def close(self) -> None:
        """Closes the logs, the temporary files and the request server's connections."""
        self.fix.close()
        self.binary.close()
        self.market_data.close()
        self.pilot.close()
        self.audit.close()

    def _start_or_resume(self, journal: Journal | None, start_ns: int) -> None:
        is_resuming = journal is not None and journal.clock is not None
        components = () if journal is None else self._attach_journal(journal)
        if is_resuming:
            for component in components:
                component.resume()
        else:
            self.simulation.day.start()
        self.run_loop.end_slice(store_clock=True)
        self.market_clock.reset_to(start_ns)  # Start-up work uses no market time.
        if is_resuming and self.follows_wall_clock:
            # The clock catches up at once, before an earlier day's orders can trade.
            self.market_clock.advance_to(self.clock.wall_ns())

    def _attach_journal(self, journal: Journal) -> Iterable[Persistent]:
        """Gives the persistent components to the journal, which restores them, and returns them."""
        engine_persistence = EnginePersistence(self.engine, self.simulation.lister.reconfigure)
        self.bus.command_observers.append(engine_persistence.on_command)
        components: dict[str, Persistent] = {
            "books": engine_persistence,
            "market": self._state_store,
        }
        for owner in (
            self.fix,
            self.order_entry_adapter,
            self.simulation.traders,
            self.market_data,
        ):
            components |= owner.persistent_components
        journal.attach(
            components,
            lambda: ClockRecord(
                self.bus.time_ns,
                self.market_clock.speed,
                self.follows_wall_clock,
                self._reset_to_empty,
            ),
            is_live=isinstance(self.clock, SystemClock),
        )
        return components.values()

    def _on_second(self) -> None:
        self.market_data.on_second()
        self.audit.on_second()
        for path in self.delay.paths.values():
            path.check_drift(self.settings.drift_warning_us * NS_PER_US)
        if self.follows_wall_clock:
            self.market_clock.advance_to(self.clock.wall_ns())  # The machine may have slept.

    def _on_app_message(self, session: FixSession, message: ParsedMessage) -> None:
        self.delay.send_queue.release_due()  # Output does not wait for the rest of the order.
        if message.msg_type in ORDER_ENTRY:
            self.order_entry.handle(session, message)
        else:
            self.fix_services.handle(session, message)

    def _find_order(self, ref: int) -> OrderState | None:
        return self.order_entry.registry.find_by_ref(ref)

    def _list_and_submit(self, submit: Callable[[Command], None], command: Command) -> None:
        if type(command) is Enter and command.symbol not in self.engine.markets:
            if cause := self.simulation.lister.auto_list(command.terms):
                self.order_entry.reporter.on_event(Rejected(command.ref, cause))
                return
            self.simulation.traders.add_new_symbols()
        submit(command)

    def _submit_to_router(self, command: Command) -> None:
        assert self.router is not None
        self.router.submit(command)


def _market_of(settings: Settings) -> tuple[bool, bool]:
    return settings.empty, settings.simulation.traders
