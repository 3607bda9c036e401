"""Joins the exchange to its sockets and its timer, and lets an operator wait for effects."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic_ns, time_ns

import structlog

from bumpex.config.fields import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.server.control.activity import next_release_ns
from bumpex.server.control.clock import SetClock
from bumpex.server.control.console.seat import with_console_session
from bumpex.server.control.console.tape import Tape
from bumpex.server.control.driver import RuntimeStats
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.core.clocks import SystemClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.errors import CannotStore
from bumpex.server.journal.journal import Journal
from bumpex.server.market.calendar import starting_time
from bumpex.server.runtime.datagrams import FeedSender
from bumpex.server.runtime.fix_socket import FixSocket
from bumpex.server.runtime.garbage import Garbage
from bumpex.server.runtime.pace import Company
from bumpex.server.runtime.waker import Waker

log = structlog.get_logger()

LEGS_OF_AN_EFFECT = 3
"""The longest that an action takes to show: to an Away Market, back, and out to the member."""
MOST_HOPS = 8
"""Through the delay line, of an order that IEX routes, from its member and back."""
AWAY_LATENCY_NS = 30_000
"""A routed order's acknowledgement leaves in this time, before its simulated venue gets to work."""
POLL_S = 0.001
OPENING_NS = 200_000_000
"""What enters the delay later than this after the start is trading, not setting up."""
WORK_PER_LEG_NS = 2_000_000


class LiveExchange:
    def __init__(
        self, settings: Settings, feeds: FeedSender, journal: Journal | None = None
    ) -> None:
        self.settings = settings
        self.journal = journal
        self.fix_port = settings.fix_port
        """Where it listens, once it does."""
        self.feeds = feeds
        self.publish = feeds.publish
        self.sockets: dict[int, FixSocket] = {}
        self.failure: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
        self.reads_paused = 0
        self.company = Company()
        self.garbage = Garbage()
        self._last_number = 0
        self._resets_waiting = 0
        self._start_ns = starting_time(settings, time_ns())
        self._one_at_a_time = asyncio.Lock()
        self._accepting = False
        self.exchange = self._new_exchange()
        self.waker = Waker(
            self.exchange.slices,
            self._failed,
            settings.least_lead_us * NS_PER_US,
            stay_awake_ns=settings.stay_awake_us * NS_PER_US,
        )

    def send(self, connection: int, data: bytes | None) -> None:
        if (socket := self.sockets.get(connection)) is not None:
            socket.send(data)

    def consumed(self, connection: int, size: int) -> None:
        if (socket := self.sockets.get(connection)) is not None:
            socket.consumed(size)

    def connected(self, socket: FixSocket, peer: str) -> int:
        self._last_number += 1
        if len(self.sockets) >= self.settings.fix.max_connections:
            log.warning("fix_connection_refused", peer=peer, why="fix.max_connections is reached")
            socket.send(None)
        elif not self._accepting:
            socket.send(None)
        else:
            self.sockets[self._last_number] = socket
            with suppress(Refusal), self._storing():
                self.exchange.connect(self._last_number, peer)
            self.waker.poke()
        return self._last_number

    def connect_in_process(self, connection: int, peer: str) -> None:
        """Connects a client that has no socket, under a number that no socket gets."""
        self.exchange.connect(connection, peer)

    def receive_in_process(self, connection: int, data: bytes, at_ns: int) -> None:
        """Puts the bytes of a client that has no socket into the delay."""
        self.exchange.receive(connection, data, at_ns)
        self.waker.poke()

    def runtime_stats(self) -> RuntimeStats:
        return RuntimeStats(
            fix_connections=len(self.sockets),
            fix_reads_paused=self.reads_paused,
            feed_interface=self.feeds.interface,
            request_server=self.feeds.request_server,
            packets_sent=self.feeds.sent,
            packets_lost=self.feeds.lost,
            wake_lead_ns=self.waker.lead.ns,
        )

    async def open(self) -> None:
        """Returns once the default market stands, so that the first order finds it."""
        with self.exchange.acting():
            pass
        self.waker.poke()
        patience_ns = monotonic_ns() + OPENING_NS + 2 * self.settings.leg_us * NS_PER_US
        while (
            self.exchange.delay.to_work.due_ns < min(patience_ns, self._horizon_ns())
            and not self.failure.done()
        ):
            await asyncio.sleep(POLL_S)
        await self._until_effective()
        for path in self.exchange.delay.paths.values():
            path.clear()  # Setting the market up is one large burst, and no client's doing.
        self._accepting = not self.failure.done()

    async def stop(self, why: str) -> None:
        self._accepting = False
        self.exchange.stop(why)
        await self._until_effective()
        for socket in list(self.sockets.values()):
            socket.send(None)
        self.exchange.close()

    async def reset(self, settings: Settings | None = None, speed: float = 1) -> None:
        """Starts afresh, as the server did or with other settings. What was stored goes too."""
        self._resets_waiting += 1
        async with self._one_at_a_time:
            self._resets_waiting -= 1
            with self._storing():
                await self.stop("The exchange is being reset")
                if self.journal is not None:
                    self.journal.erase()
                self._replace_exchange(settings)
                self.exchange.market_clock.set_speed(speed)
                await self.open()

    async def crash_over(self) -> None:
        """Drops every line unannounced, and carries on from the journal as a backup site would."""
        async with self._one_at_a_time:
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
        self.waker.close()
        if self.journal is not None:
            self.journal.close()

    async def perform(self, operation: Operation) -> None:
        async with self._one_at_a_time:
            with self._storing():
                operation.perform(self.exchange)
        while self._accepting and not self.failure.done() and operation.is_under_way(self.exchange):
            self.waker.poke()
            await asyncio.sleep(POLL_S)
        await self._until_effective()

    async def set_clock(self, wish: SetClock) -> None:
        async with self._one_at_a_time:
            with self._storing():
                target_ns = wish.begin(self.exchange)
                while target_ns is not None and self.exchange.hop_toward(target_ns):
                    await self._until_effective()
                    if self._resets_waiting or not self._accepting:
                        raise Refusal("time", "a reset or a shutdown cut the move short", 409)
                with self.exchange.acting():
                    pass  # This stores the clock.
            self.waker.poke()

    @contextmanager
    def _storing(self) -> Iterator[None]:
        """A journal that cannot be written stops the exchange, whoever finds it out."""
        if self.failure.done():  # A command may be half done, and must not be stored so.
            raise Refusal("exchange", "it has failed, and is stopping", 503)
        try:
            yield
        except CannotStore as error:
            self._failed(error)
            raise Refusal("data_dir", str(error), 507) from None

    def _horizon_ns(self) -> int:
        leg_ns = self.settings.leg_us * NS_PER_US
        return monotonic_ns() + LEGS_OF_AN_EFFECT * (leg_ns + WORK_PER_LEG_NS)

    async def _until_effective(self) -> None:
        """Waits for what is now in the delay, and what it causes. Other traffic cannot hold it."""
        self.waker.poke()
        horizon_ns, hop_ns = self._horizon_ns(), self.settings.leg_us * NS_PER_US + AWAY_LATENCY_NS
        await asyncio.sleep(0)
        for _ in range(MOST_HOPS):  # A stall puts the next hop beyond any horizon set before it.
            await self._until_released(monotonic_ns() + hop_ns)
        await self._until_released(horizon_ns)

    async def _until_released(self, horizon_ns: int) -> None:
        while (due_ns := next_release_ns(self.exchange)) <= horizon_ns and not self.failure.done():
            await asyncio.sleep(POLL_S if due_ns - monotonic_ns() > POLL_S * NS_PER_S else 0)

    def _replace_exchange(self, other: Settings | None = None) -> None:
        self.exchange = self._new_exchange(other)
        self.waker.sleeper = self.exchange.slices
        start_ns = self.exchange.market_clock.now_ns()
        self.garbage.clear_out()
        self.exchange.market_clock.start_at(start_ns)  # That was no part of the day.

    def _new_exchange(self, other: Settings | None = None) -> Exchange:
        start_ns = time_ns() if self.settings.time is None else self._start_ns
        if other is not None:
            start_ns = starting_time(other, time_ns())
        settings = with_console_session(other or self.settings)
        exchange = Exchange(settings, SystemClock(), self, start_ns, AWAY_LATENCY_NS, self.journal)
        self.tape = Tape(exchange)
        self.garbage.watch(exchange.bus, exchange.idle_tasks)
        return exchange

    def _failed(self, error: Exception) -> None:
        self._accepting = False
        self.waker.close()
        if not self.failure.done():
            self.failure.set_result(error)
