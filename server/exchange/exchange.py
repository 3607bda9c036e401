"""The whole exchange: gateway, delay line, engine, feeds and the market around it.

A driver passes on what its connections do, and calls `run` whenever `next_wake_ns` comes.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from bumpex.config.fields import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.commands import Command
from bumpex.engine.engine import Engine
from bumpex.engine.reports import Report
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.message import Message
from bumpex.server.audit.history import History
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.clocks import Clock, MarketClock
from bumpex.server.core.delay import DELAYED_PATHS, DelayLine, Path
from bumpex.server.core.errands import Errands
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.order_refs import is_member_order
from bumpex.server.core.part import Part
from bumpex.server.core.spare_time import SpareTime
from bumpex.server.core.transit import Transit
from bumpex.server.core.wire import Wire
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.exchange.order_desk import OrderDesk
from bumpex.server.exchange.slices import Slices
from bumpex.server.journal.books import Books
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.market.router.link import BookLink
from bumpex.server.market.router.router import Router
from bumpex.server.market.simulation import Simulation
from bumpex.server.tick_pilot.collector import Collector


class Exchange:
    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        wire: Wire,
        start_ns: int,
        away_latency_ns: int = 0,
        journal: Journal | None = None,
    ) -> None:
        """With a journal that holds a state, it carries on from there, whatever `start_ns` is."""
        start = ClockRecord(start_ns, 1.0, settings.time is None)
        if journal is not None and journal.clock is not None:
            start = journal.clock
        self.settings = settings
        self.clock = clock
        self.market_clock = MarketClock(clock, start.time_ns, start.speed)
        self.follows_wall_clock = start.follows_wall_clock
        delays_ns = dict.fromkeys(DELAYED_PATHS[settings.router], settings.leg_us * NS_PER_US)
        self.delay = delay = DelayLine(clock, delays_ns, away_latency_ns)
        self.engine = engine = Engine(settings.engine_rules())
        self.bus = bus = EventBus(engine, start.time_ns)
        self._state_store = state_store = Kept(storing=journal is not None)
        callbacks = Errands()
        callbacks.offer(bus)
        self.scheduler = scheduler = Agenda("agenda", state_store, callbacks)
        """Its timers run before any order that reaches the book at the same market time."""
        self.low_priority_timers = low_priority_timers = Agenda("chores", state_store, callbacks)
        """These take turns with the orders in the delay line instead of going first."""
        self.idle_tasks = idle_tasks = SpareTime()
        transit = Transit(state_store, callbacks, delay, clock)

        stores = None if journal is None else journal.sent.store_for
        self.fix = FixGateway(settings, bus, idle_tasks, delay, clock, wire, self._handle, stores)
        self.acceptor = self.fix.acceptor
        router_first = Path.TO_BOOK in delays_ns
        submit = self._submit_to_router if router_first else bus.apply
        self.desk = OrderDesk(
            settings, bus, engine, scheduler, low_priority_timers, self.fix, submit
        )
        self.orders = self.desk.entry
        self.market_data = MarketData(settings, bus, engine, delay, clock, wire)
        self.market = Simulation(
            settings,
            bus,
            engine,
            scheduler,
            low_priority_timers,
            state_store,
            callbacks,
            delay,
            clock,
            transit,
        )
        self.router: Router | None = None
        self._pass_on: Callable[[Report], None] = self.orders.reporter.report
        if router_first:
            link = BookLink(bus, state_store, callbacks, transit)
            self.router = Router(
                bus, engine, state_store, callbacks, link, self.market.away, self.orders
            )
            self._pass_on = self.router.report
        # It listens first, so that it can still name an order that a report is about to close.
        self.pilot = Collector(
            settings, bus, engine, scheduler, state_store, self.orders.registry.by_ref
        )
        bus.listen(Report, self._report)
        self.history = History(
            settings,
            clock,
            bus,
            engine,
            state_store,
            idle_tasks,
            self.orders.registry,
            self.fix.tap,
            delay.to_send,
        )
        self.slices = Slices(
            bus,
            scheduler,
            low_priority_timers,
            idle_tasks,
            delay,
            clock,
            self.market_clock,
            self.fix,
            self.market_data,
            self.market.traders,
            journal,
            self.history.tape,
            self._beat,
        )
        self._begin(journal, start.time_ns)

    def connect(self, connection: int, peer: str) -> None:
        self.fix.connect(connection, peer)
        self.slices.end()

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        self.fix.receive(connection, data, at_ns)

    def disconnect(self, connection: int) -> None:
        self.fix.disconnect(connection)

    @property
    def next_wake_ns(self) -> int:
        return min(self.delay.due_ns, self.slices.next_timer_ns)

    @property
    def next_event_ns(self) -> int | None:
        """The market time of the next scheduled event, if there is one."""
        return self.slices.next_event_ns

    def run(self) -> None:
        """Does one bounded slice of what is due."""
        self.slices.run()

    @contextmanager
    def acting(self) -> Iterator[None]:
        """Wraps an operator's action, or news from outside. Neither is delayed."""
        self.slices.catch_up()
        try:
            yield
        finally:
            self.slices.end(store_clock=True)

    def hop_toward(self, market_ns: int) -> bool:
        """Moves the market clock to the next event on the way to a time. Is there more to do?"""
        event_ns = self.next_event_ns
        if event_ns is None or event_ns > market_ns:
            self.market_clock.move_to(market_ns)
            return False
        self.market_clock.move_to(event_ns)
        self.slices.run_next_event()
        return True

    def stop(self, why: str) -> None:
        """Logs every session out. The driver goes on until the delay line is empty."""
        self.slices.stopped = True
        self.bus.time_ns = self.market_clock.now_ns()
        self.acceptor.log_out_all(why)
        self.slices.end(store_clock=True)

    def close(self) -> None:
        """Frees the temporary files."""
        self.fix.close()
        self.market_data.close()
        self.pilot.close()
        self.history.close()

    def _begin(self, journal: Journal | None, start_ns: int) -> None:
        """Starts a day, or takes up the stored one."""
        resuming = journal is not None and journal.clock is not None
        parts = () if journal is None else self._attach(journal)
        if resuming:
            for part in parts:
                part.resume()
        else:
            self.market.day.start()
        self.slices.end(store_clock=True)
        self.market_clock.start_at(start_ns)  # Setting up is no part of the day.
        if resuming and self.follows_wall_clock:
            self.market_clock.move_to(self.clock.wall_ns())  # Before yesterday's orders can trade.

    def _attach(self, journal: Journal) -> Iterable[Part]:
        """Hands the parts to the journal, which restores them."""
        books = Books(self.engine, self.settings.securities())
        self.bus.command_observers.append(books.note)
        parts: dict[str, Part] = {"books": books, "market": self._state_store}
        for owner in (self.fix, self.desk, self.market.traders, self.market_data):
            parts |= owner.parts
        journal.attach(
            parts,
            lambda: ClockRecord(self.bus.time_ns, self.market_clock.speed, self.follows_wall_clock),
            self.idle_tasks,
        )
        return parts.values()

    def _beat(self) -> None:
        self.market_data.beat()
        self.history.beat()
        for path in self.delay.paths.values():
            path.check_drift(self.settings.drift_warning_us * NS_PER_US)
        if self.follows_wall_clock:
            self.market_clock.move_to(self.clock.wall_ns())  # The machine may have slept.

    def _handle(self, session: Session, message: Message) -> None:
        self.orders.handle(session, message)

    def _submit_to_router(self, command: Command) -> None:
        assert self.router is not None
        self.router.submit(command)

    def _report(self, report: Report) -> None:
        if is_member_order(report.ref):
            self._pass_on(report)
