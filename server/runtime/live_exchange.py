"""Joins the exchange to its sockets and its timer, and lets an operator wait for effects."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic_ns, time_ns

import structlog

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.receive_times import StampedReader
from bumpex.server.control.activity import next_release_ns
from bumpex.server.control.clock import SetClock
from bumpex.server.control.console.console_session import with_console_session
from bumpex.server.control.console.trade_tape import RecentTradeTape
from bumpex.server.control.driver import RuntimeStats
from bumpex.server.control.operation import Operation, OperationRefused
from bumpex.server.core.clocks import SystemClock
from bumpex.server.core.delay_line import AWAY_LATENCY_NS, NEVER
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.errors import JournalWriteError
from bumpex.server.journal.journal import Journal
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.runtime.arrival_holds import ArrivalHold, ArrivalHolds
from bumpex.server.runtime.feed_sender import FeedSender
from bumpex.server.runtime.gc_scheduler import GcScheduler
from bumpex.server.runtime.member_socket import MemberSocket
from bumpex.server.runtime.read_budget import ActiveClients
from bumpex.server.runtime.wakeup_timer import WakeupTimer

log = structlog.get_logger()

MAX_EFFECT_LEGS = 3
"""The most legs before an action shows: to an Away Market, back, and out to the member."""
MAX_HOPS = 8
"""The most trips through the delay line: an order that IEX routes, from its member and back."""
POLL_S = 0.001
STARTUP_WINDOW_NS = 200_000_000
"""How long `open` waits for the default liquidity. Later input counts as ordinary trading."""
WORK_PER_LEG_NS = 2_000_000


class LiveExchange:
    def __init__(
        self, settings: Settings, feeds: FeedSender, journal: Journal | None = None
    ) -> None:
        self.settings = settings
        self.journal = journal
        self.fix_port = settings.fix_port
        """The FIX port. Once the server is listening, this is the port that it bound."""
        self.binary_port: int | None = None
        """The binary gateway's port, once the server is listening on one."""
        self.feeds = feeds
        self.publish = feeds.publish
        self.sockets: dict[int, MemberSocket] = {}
        self.reader = StampedReader()
        self.holds = ArrivalHolds(self._hold_at)
        self.failure: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
        self.reads_paused = 0
        self.active_clients = ActiveClients()
        self.gc_scheduler = GcScheduler()
        self._last_connection_id = 0
        self._start_ns = start_time_ns(settings, time_ns())
        self._operation_lock = asyncio.Lock()
        self._accepting = False
        self.exchange = self._new_exchange()
        self.wakeup_timer = WakeupTimer(
            self.exchange.run_loop,
            self._on_failure,
            (settings.least_lead_us + settings.processing_us) * NS_PER_US,
            stay_awake_ns=settings.stay_awake_us * NS_PER_US,
        )

    def send(self, connection: int, data: bytes | None) -> None:
        if (socket := self.sockets.get(connection)) is not None:
            socket.send(data)

    def consumed(self, connection: int, size: int) -> None:
        if (socket := self.sockets.get(connection)) is not None:
            socket.consumed(size)

    def register_socket(self, socket: MemberSocket, peer: str) -> int:
        self._last_connection_id += 1
        if len(self.sockets) >= self.settings.fix.max_connections:
            log.warning("fix_connection_refused", peer=peer, why="fix.max_connections is reached")
            socket.send(None)
        elif not self._accepting:
            socket.send(None)
        else:
            self.sockets[self._last_connection_id] = socket
            with suppress(OperationRefused), self._journal_guard():
                socket.gateway().connect(self._last_connection_id, peer)
                self.exchange.run_loop.end_slice()
            self.wakeup_timer.rearm()
        return self._last_connection_id

    def connect_in_process(self, connection: int, peer: str) -> None:
        """Connects a client that has no socket. The caller picks a number that no socket gets."""
        self.exchange.connect(connection, peer)

    def receive_in_process(self, connection: int, data: bytes, at_ns: int) -> None:
        """Puts the bytes of a client that has no socket into the delay."""
        self.exchange.receive(connection, data, at_ns)
        self.wakeup_timer.rearm()

    def runtime_stats(self) -> RuntimeStats:
        return RuntimeStats(
            fix_connections=len(self.sockets),
            fix_reads_paused=self.reads_paused,
            feed_interface=self.feeds.interface,
            request_server=self.feeds.request_server,
            itch_request_server=self.feeds.itch_request_server,
            packets_sent=self.feeds.sent,
            packets_lost=self.feeds.lost,
            wake_lead_ns=self.wakeup_timer.lead.ns,
            unstamped_reads=self.reader.unstamped_reads,
        )

    async def open(self) -> None:
        """Starts accepting connections once the default liquidity is on the book."""
        with self.exchange.operator_action():
            pass
        self.wakeup_timer.rearm()
        deadline_ns = monotonic_ns() + STARTUP_WINDOW_NS + 2 * self._hop_ns()
        while (
            self.exchange.delay.work_queue.due_ns < min(deadline_ns, self._horizon_ns())
            and not self.failure.done()
        ):
            await asyncio.sleep(POLL_S)
        await self._wait_for_effects()
        for path in self.exchange.delay.monitors:
            path.clear()  # The start-up burst would distort the delay statistics.
        self._accepting = not self.failure.done()

    async def stop(self, reason: str) -> None:
        self._accepting = False
        self.exchange.stop(reason)
        await self._wait_for_effects()
        if self.journal is not None:
            await self._wait_for_logouts()
        for socket in list(self.sockets.values()):
            socket.send(None)
        self.exchange.close()

    async def reset(self, settings: Settings | None = None, speed: float = 1) -> None:
        """Erases the journal and starts a new exchange, with the original or the given settings."""
        async with self._operation_lock:
            with self._journal_guard():
                await self.stop("The exchange is being reset")
                if self.journal is not None:
                    self.journal.erase()
                self._replace_exchange(settings, speed)
                await self.open()

    async def simulate_failover(self) -> None:
        """Drops all connections with no Logout, and resumes from the journal as a backup would."""
        async with self._operation_lock:
            assert self.journal is not None
            self._accepting = False
            sockets, self.sockets = self.sockets, {}
            for socket in sockets.values():
                socket.send(None)
            self.exchange.close()
            self.journal.close()
            self.settings = self.settings.model_copy(update={"standby": True})
            self.journal = Journal(self.settings)
            self._replace_exchange()
            await self.open()

    def close(self) -> None:
        self.wakeup_timer.close()
        if self.journal is not None:
            self.journal.close()

    async def perform(self, operation: Operation, arrival: ArrivalHold | None = None) -> None:
        """With `arrival`, the action counts from then, unless later work has been done."""
        if arrival is not None:
            self.holds.release(arrival)
        async with self._operation_lock:
            with self._action_at(monotonic_ns() if arrival is None else arrival.arrived_ns):
                operation.perform(self.exchange)
        while (
            self._accepting and not self.failure.done() and operation.is_in_progress(self.exchange)
        ):
            self.wakeup_timer.rearm()
            await asyncio.sleep(POLL_S)
        await self._wait_for_effects()

    async def set_clock(self, request: SetClock) -> None:
        """Takes the lock for one scheduled event at a time, so other actions get their turns."""
        async with self._operation_lock:
            with self._action_at(monotonic_ns()):
                exchange, target_ns = self.exchange, request.prepare(self.exchange)
                is_moving = self._step_clock(target_ns)
        while is_moving:
            await self._wait_for_effects()
            async with self._operation_lock:
                if self.exchange is not exchange or not self._accepting:
                    cause = "a reset, a failover or a shutdown cut the move short"
                    raise OperationRefused("time", cause, 409)
                with self._action_at(monotonic_ns()):
                    is_moving = self._step_clock(target_ns)
        self.wakeup_timer.rearm()

    def _step_clock(self, target_ns: int | None) -> bool:
        """Runs the next event up to the target. Returns False once the clock is there."""
        if target_ns is not None and self.exchange.step_toward(target_ns):
            return True
        with self.exchange.operator_action():
            pass  # This stores the clock.
        return False

    @contextmanager
    def _journal_guard(self) -> Iterator[None]:
        """Stops the exchange if a journal write fails, and refuses the operation."""
        if self.failure.done():  # A command may be half done, and must not be stored.
            raise OperationRefused("exchange", "it has failed, and is stopping", 503)
        try:
            yield
        except JournalWriteError as error:
            self._on_failure(error)
            raise OperationRefused("data_dir", str(error), 507) from None

    @contextmanager
    def _action_at(self, at_ns: int) -> Iterator[None]:
        """As `_journal_guard`, and first handles the input that was due before `at_ns`."""
        run_loop = self.exchange.run_loop
        with self._journal_guard():
            run_loop.action_ns = at_ns
            try:
                run_loop.catch_up()
            except Exception as error:
                self._on_failure(error)
        try:
            with self._journal_guard():
                yield
        finally:
            run_loop.action_ns = NEVER

    def _hold_at(self, arrived_ns: int) -> None:
        self.exchange.run_loop.held_at_ns = arrived_ns

    def _hop_ns(self) -> int:
        """The longest that a message is in the delay line, unless an Away Market answers late."""
        settings = self.settings
        return (settings.processing_us + settings.site_delay_us) * NS_PER_US + AWAY_LATENCY_NS

    def _horizon_ns(self) -> int:
        return monotonic_ns() + MAX_EFFECT_LEGS * (self._hop_ns() + WORK_PER_LEG_NS)

    async def _wait_for_effects(self) -> None:
        """Waits for the messages in the delay and their effects, but not for later traffic."""
        self.wakeup_timer.rearm()
        horizon_ns = self._horizon_ns()
        await asyncio.sleep(0)
        # A stall can push the next hop past a deadline set earlier, so each hop gets its own.
        for _ in range(MAX_HOPS):
            await self._wait_for_release(monotonic_ns() + self._hop_ns())
        await self._wait_for_release(horizon_ns)

    async def _wait_for_logouts(self) -> None:
        """Waits for the clients' answers to a Logout, whose sequence numbers the journal keeps."""
        waits = self.exchange.acceptor.logout_waits
        deadline_ns = max((each.deadline_ns for each in waits.values()), default=0)
        while waits and monotonic_ns() < deadline_ns and not self.failure.done():
            await asyncio.sleep(POLL_S)

    async def _wait_for_release(self, horizon_ns: int) -> None:
        while (due_ns := next_release_ns(self.exchange)) <= horizon_ns and not self.failure.done():
            await asyncio.sleep(POLL_S if due_ns - monotonic_ns() > POLL_S * NS_PER_S else 0)

    def _replace_exchange(
        self, new_settings: Settings | None = None, speed: float | None = None
    ) -> None:
        replaced, self.exchange = self.exchange, self._new_exchange(new_settings)
        self.exchange.binary.follow(replaced.binary)
        del replaced  # The collection below must be able to free it.
        self.wakeup_timer.run_loop = self.exchange.run_loop
        market_clock = self.exchange.market_clock
        start_ns = market_clock.anchor[1]
        self.gc_scheduler.collect_full()
        market_clock.set_speed(market_clock.speed if speed is None else speed)
        market_clock.reset_to(start_ns)  # The collection uses no market time.

    def _new_exchange(self, new_settings: Settings | None = None) -> Exchange:
        start_ns = time_ns() if self.settings.time is None else self._start_ns
        if new_settings is not None:
            start_ns = start_time_ns(new_settings, time_ns())
        settings = with_console_session(new_settings or self.settings)
        processing_ns = self.settings.processing_us * NS_PER_US
        exchange = Exchange(
            settings, SystemClock(), self, start_ns, AWAY_LATENCY_NS, self.journal, processing_ns
        )
        self.console_tape = RecentTradeTape(exchange)
        self.gc_scheduler.attach(exchange.bus, exchange.idle_tasks)
        return exchange

    def _on_failure(self, error: Exception) -> None:
        self._accepting = False
        self.wakeup_timer.close()
        if not self.failure.done():
            self.failure.set_result(error)
