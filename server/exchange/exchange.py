"""The whole exchange: gateway, delay line, engine, feeds and the market around it.

A driver passes on what its connections do, and calls `run` whenever `next_wake_ns` comes.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.commands import Command
from bumpex.engine.engine import Engine
from bumpex.engine.reports import Report
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.message import Message
from bumpex.server.exchange.clocks import Clock, MarketClock
from bumpex.server.exchange.delay import DELAYED_PATHS, NEVER, DelayLine, Path
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.exchange.market_data import MarketData
from bumpex.server.exchange.order_desk import OrderDesk
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.exchange.transit import Transit
from bumpex.server.exchange.wire import Wire
from bumpex.server.history.history import History
from bumpex.server.journal.books import Books
from bumpex.server.journal.journal import ClockRecord, Journal
from bumpex.server.market.simulation import Simulation
from bumpex.server.pilot.collector import Collector
from bumpex.server.router.link import BookLink
from bumpex.server.router.router import Router

SLICE_SENDS = 64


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
        self._journal = journal
        stored = None if journal is None else journal.clock
        start_ns = start_ns if stored is None else stored.time_ns
        self.settings = settings
        self.clock = clock
        self.follows_wall_clock = settings.time is None
        delays_ns = dict.fromkeys(DELAYED_PATHS[settings.router], settings.leg_us * NS_PER_US)
        self.delay = DelayLine(clock, delays_ns, away_latency_ns)
        router_first = Path.TO_BOOK in delays_ns
        self.board = board = Switchboard(
            Engine(settings.engine_rules()), start_ns, journal is not None
        )
        transit = Transit(board, self.delay, clock)
        stores = None if journal is None else journal.sent.store_for
        self.fix = FixGateway(settings, board, self.delay, clock, wire, self._handle, stores)
        self.acceptor = self.fix.acceptor
        submit = self._submit_to_router if router_first else board.apply
        self.desk = OrderDesk(settings, board, self.fix, submit)
        self.orders = self.desk.entry
        self.market_data = MarketData(settings, board, self.delay, clock, wire)
        self._next_beat_ns = clock.now_ns() + NS_PER_S
        self._stopped = False

        self.market = Simulation(settings, board, self.delay, clock, transit)
        self.router: Router | None = None
        self._pass_on: Callable[[Report], None] = self.orders.reporter.report
        if router_first:
            link = BookLink(board, transit)
            self.router = Router(board, link, self.market.away, self.orders)
            self._pass_on = self.router.report
        # It listens first, so that it can still name an order that a report is about to close.
        self.pilot = Collector(settings, board, self.orders.registry.by_ref)
        board.listen(Report, self._report)
        self.history = History(self)
        speed = 1 if stored is None else stored.speed
        self.market_clock = MarketClock(clock, start_ns, speed)
        parts = self._parts(journal)
        if stored is None:
            self.market.day.start()
        else:
            self.follows_wall_clock = stored.follows_wall_clock
            for part in parts:
                part.resume()
        self._flush(store_clock=True)
        self.market_clock = MarketClock(clock, start_ns, speed)  # Setting up is no part of the day.
        if stored is not None and self.follows_wall_clock:
            self.market_clock.move_to(clock.wall_ns())  # Before yesterday's orders can trade.

    def _parts(self, journal: Journal | None) -> Iterable[Part]:
        """Hands them to the journal, which restores them."""
        if journal is None:
            return ()
        books = Books(self.board.engine, self.settings.securities())
        self.board.after.append(books.note)
        parts: dict[str, Part] = {"books": books, "market": self.board.kept}
        for owner in (self.fix, self.desk, self.market.traders, self.market_data):
            parts |= owner.parts
        journal.attach(
            parts,
            lambda: ClockRecord(
                self.board.time_ns, self.market_clock.speed, self.follows_wall_clock
            ),
            self.board.spare_time,
        )
        return parts.values()

    def connect(self, connection: int, peer: str) -> None:
        self.fix.connect(connection, peer)
        self._flush()

    def receive(self, connection: int, data: bytes, at_ns: int) -> None:
        self.fix.receive(connection, data, at_ns)

    def disconnect(self, connection: int) -> None:
        self.fix.disconnect(connection)

    @property
    def next_timer_ns(self) -> int:
        """When the next heartbeat or market event is due. These need no great precision."""
        if self._stopped:
            return NEVER
        wake_ns, session_ns = self._next_beat_ns, self.acceptor.next_wake_ns
        if session_ns is not None and session_ns < wake_ns:
            wake_ns = session_ns
        if (traders_ns := self.market.traders.due_ns) < wake_ns:
            wake_ns = traders_ns
        if self.board.spare_time.jobs and self.delay.due_ns == NEVER:
            return 0
        if (event_ns := self.board.next_ns) is not None:
            real_ns = self.market_clock.real_time_of(event_ns)
            if real_ns is not None and real_ns < wake_ns:
                wake_ns = real_ns
        return wake_ns

    @property
    def next_wake_ns(self) -> int:
        return min(self.delay.due_ns, self.next_timer_ns)

    def run(self) -> None:
        """Does one bounded slice of what is due."""
        delay, now_ns = self.delay, self.clock.now_ns()
        if now_ns < delay.due_ns:
            self.board.spare_time.use(delay.due_ns - now_ns)
            if now_ns >= self.next_timer_ns:
                self._run_timer(now_ns)
            return
        if now_ns >= delay.to_send.due_ns:
            self._send_due()
        if now_ns >= delay.to_work.due_ns:
            self._work()

    @contextmanager
    def acting(self) -> Iterator[None]:
        """Wraps an operator's action, or news from outside. Neither is delayed."""
        self._catch_up()
        try:
            yield
        finally:
            self._flush(store_clock=True)

    def hop_toward(self, market_ns: int) -> bool:
        """Moves the market clock to the next event on the way to a time. Is there more to do?"""
        event_ns = self.board.next_ns
        if event_ns is None or event_ns > market_ns:
            self.market_clock.move_to(market_ns)
            return False
        self.market_clock.move_to(event_ns)
        self._run_event(self.board.run_next)
        return True

    def stop(self, why: str) -> None:
        """Logs every session out. The driver goes on until the delay line is empty."""
        self._stopped = True
        self.board.time_ns = self.market_clock.now_ns()
        self.acceptor.log_out_all(why)
        self._flush(store_clock=True)

    def close(self) -> None:
        """Frees the temporary files."""
        self.fix.close()
        self.market_data.close()
        self.pilot.close()
        self.history.close()

    def _work(self) -> None:
        event_ns = self.board.agenda.next_ns
        self.board.time_ns = self.market_clock.now_ns()
        if event_ns is not None and event_ns <= self.board.time_ns:
            # The market's own events come before an order of the same instant.
            self._run_event(self.board.agenda.run_next)
            return
        self.delay.to_work.release_one()
        self._flush()
        self._send_due()
        # Under load the delay line always has work, and the timers must not starve.
        if (now_ns := self.clock.now_ns()) >= self.next_timer_ns:
            self._run_timer(now_ns)

    def _send_due(self) -> None:
        for _ in range(SLICE_SENDS):
            if not self.delay.to_send.release_one():
                return

    def _run_timer(self, now_ns: int) -> None:
        self.board.time_ns = self.market_clock.now_ns()
        event_ns = self.board.next_ns
        if event_ns is not None and event_ns <= self.board.time_ns:
            # Under load, one chore follows each slice of work.
            self._run_event(self.board.run_next)
        if beating := now_ns >= self._next_beat_ns:
            self._next_beat_ns = now_ns + NS_PER_S
            self._beat()
        if now_ns >= self.market.traders.due_ns and not self._stopped:
            self.market.traders.run(now_ns)
        self.fix.tick()
        self._flush(store_clock=beating)

    def _run_event(self, run_next: Callable[[], None]) -> None:
        self.board.time_ns = self.market_clock.now_ns()
        run_next()
        self._flush()

    def _catch_up(self) -> None:
        agenda = self.board.agenda
        self.board.time_ns = now_ns = self.market_clock.now_ns()
        while agenda.next_ns is not None and agenda.next_ns <= now_ns:
            self._run_event(agenda.run_next)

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
        if report.ref > 0:  # The simulated market numbers its own orders below zero.
            self._pass_on(report)

    def _flush(self, store_clock: bool = False) -> None:
        """Each outbound leg starts when its message is ready, so no work hides in the wait."""
        if self._journal is not None:
            self._journal.commit(store_clock)
        self.fix.flush()
        self._send_due()
        self.market_data.flush()
