"""The scenario venue for an in-process exchange that runs in virtual time."""

from collections.abc import Callable, Mapping
from typing import Any

from bumpex.binary_streams import SILENCE_LIMIT_NS
from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.config.settings import Settings
from bumpex.feeds.pcap import Datagram
from bumpex.server.audit.trail import Story
from bumpex.server.control import views
from bumpex.server.control.activity import SkipBinaryHeartbeats
from bumpex.server.control.clock import SetClock
from bumpex.server.control.inbound_messages import watch_inbound
from bumpex.server.control.operation import ActionSpec, Operation, require_market
from bumpex.server.control.order_views import find_audit_trails
from bumpex.server.control.server_view import session_settings_view
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import start_time_ns, to_epoch_ns
from bumpex.server.testing.scenarios.heading import LAUNCH_DAY
from bumpex.server.testing.scenarios.venue import DatagramRecorder, ExchangeListener
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange

MAX_UNSKIPPED_WAIT_NS = 600 * NS_PER_S


class VirtualVenue:
    has_exact_timing = True
    skips_heartbeats = False
    _driver: VirtualExchange
    _listener: ExchangeListener

    def __init__(
        self,
        settings: Settings,
        record: DatagramRecorder | None = None,
        needs_idle_feed: bool = True,
    ) -> None:
        """Unless it is needed or recorded, what the feeds send in idle time is skipped."""
        self._skips_idle_feed = record is None and not needs_idle_feed
        self.settings, self.comp_id = settings, settings.comp_id
        self.fix_port, self.binary_port = settings.fix_port, settings.binary_port
        self.leg_ns = settings.delay_us * NS_PER_US
        self.sessions = [session_settings_view(each) for each in settings.sessions]
        self._clock = VirtualClock(0)
        self._record, self._addresses = record, settings.feeds.destinations()
        self._connection_count = self._send_time_ns = 0
        self._is_open = self._has_binary_party = False
        self._get_route: Callable[[str], Any] | None = None

    @property
    def exchange(self) -> Exchange:
        return self._driver.exchange

    def open(self, listener: ExchangeListener, logon_round_trips: int = 1) -> None:
        self.close()
        self._listener = listener
        start_ns = start_time_ns(self.settings, to_epoch_ns(LAUNCH_DAY, 0))
        self._driver = driver = VirtualExchange(
            self.settings, self, start_ns, self._clock, logon_round_trips=logon_round_trips
        )
        driver.next_client_wake_ns, driver.wake_clients = listener.next_wake_ns, listener.wake
        driver.skips_idle_feed = self._skips_idle_feed
        watch_inbound(driver.exchange, listener.on_read)
        self._is_open, self.leg_ns = True, driver.leg_ns

    def await_logons(self, logged_on: Callable[[], bool]) -> None:
        self._driver.start()

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self.exchange.close()

    def now_ns(self) -> int:
        return self._clock.time_ns

    def wall_ns(self) -> int:
        return self._clock.time_ns

    def mark_send_time(self) -> None:
        self._send_time_ns = self._clock.time_ns

    def elapsed_since_send_ns(self, time_ns: int) -> int:
        return time_ns - self._send_time_ns

    def initial_seq_nums(self, comp_id: str) -> tuple[int, int]:
        return 1, 1

    def connect(self, peer: str) -> int:
        self._connection_count += 1
        is_binary = any(each.comp_id == peer for each in self.settings.binary_sessions)
        self._has_binary_party |= is_binary
        gateway = self.exchange.binary if is_binary else self.exchange
        gateway.connect(self._connection_count, peer)
        return self._connection_count

    def transmit(self, connection: int, data: bytes | None) -> None:
        if data is None:
            self.exchange.disconnect(connection)
        else:
            self.exchange.receive(connection, data, self._clock.time_ns)

    def poll_reads(self) -> bool:
        return True

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool:
        return self._driver.run_until(end_ns, done)

    def wait(self, duration_ns: int) -> None:
        if duration_ns <= MAX_UNSKIPPED_WAIT_NS:
            self._driver.run_until(self.now_ns() + duration_ns)
        else:
            self._skip_to(self.now_ns() + duration_ns)

    def drain_delay(self) -> None:
        self._driver.drain_delay()

    def advance_to(self, request: SetClock) -> None:
        market_clock = self.exchange.market_clock
        if market_clock.speed != 1:
            self.set_clock(request)
        elif (market_ns := request.prepare(self.exchange)) is not None:
            self._skip_to(self.now_ns() + market_ns - market_clock.now_ns())

    def set_clock(self, request: SetClock) -> None:
        market_ns = request.prepare(self.exchange)
        while market_ns is not None and self.exchange.step_toward(market_ns):
            self.drain_delay()

    def perform(self, action: ActionSpec, operation: Operation, values: Mapping[str, Any]) -> None:
        operation.perform(self.exchange)

    def get(self, path: str) -> Any:
        if self._get_route is None:
            # The API is imported late: few scenarios use it, and it loads slower than most run.
            from bumpex.server.testing.scenarios.in_process_api import build_route_getter

            self._get_route = build_route_getter(self)
        return self._get_route(path)

    def audit_trails(self, cl_ord_id: str, session: str) -> list[Story]:
        return find_audit_trails(self.exchange, cl_ord_id, session)

    def symbol_view(self, symbol: str, view: str) -> dict[str, Any]:
        market = require_market(self.exchange, symbol)
        if view in ("book", "state"):
            return (views.book_view if view == "book" else views.symbol_view)(market).model_dump()
        build_view = views.queue_view if view == "queue" else views.auction_view
        return build_view(self.exchange, market).model_dump()

    def send(self, connection: int, data: bytes | None) -> None:
        self._listener.send(connection, data)

    def publish(self, feed: str, packet: bytes) -> None:
        if self._record is not None:
            for address in self._addresses[feed]:
                self._record(Datagram(self._clock.time_ns, address, packet))
        self._listener.publish(feed, packet)

    def consumed(self, connection: int, size: int) -> None:
        """Does nothing, because there is no socket to apply flow control to."""

    def _skip_to(self, end_ns: int) -> None:
        """Keeps binary heartbeats at each end, for long enough that a silent side is noticed."""
        timeout_ns = max(self.settings.binary.heartbeat_timeout_s * NS_PER_S, SILENCE_LIMIT_NS)
        margin_ns, driver = timeout_ns + NS_PER_S + 4 * self.leg_ns, self._driver
        if self._has_binary_party and end_ns - self.now_ns() > 3 * margin_ns:
            driver.skip_to(self.now_ns() + margin_ns)
            self.skips_heartbeats = True
            SkipBinaryHeartbeats(on=True).perform(self.exchange)
            driver.skip_to(end_ns - margin_ns)
            # The exchange restarts first, so that the parties have just heard from it.
            SkipBinaryHeartbeats(on=False).perform(self.exchange)
            driver.skip_to(self.now_ns() + self.leg_ns)
            self.skips_heartbeats = False
        driver.skip_to(end_ns)
