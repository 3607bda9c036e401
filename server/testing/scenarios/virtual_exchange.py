"""Drives the same exchange as the live server in virtual time, jumping from event to event."""

from collections.abc import Callable

from bumpex.config.field_types import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.server.control.activity import idle_skip_ns, next_activity_ns, next_release_ns
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay_line import NEVER
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal

MAX_DRAIN_LEGS = 100
"""Bounds `drain_delay`: with a delay of a second or more, heartbeats never let the line empty."""


class VirtualExchange:
    """Starts early with the market clock paused, which leaves time to log on."""

    def __init__(
        self,
        settings: Settings,
        transport: ExchangeTransport,
        start_ns: int,
        clock: VirtualClock,
        journal: Journal | None = None,
        logon_round_trips: int = 1,
    ) -> None:
        self.clock = clock
        self._start_ns = start_ns
        clock.time_ns = start_ns - 2 * logon_round_trips * settings.delay_us * 1000
        self.exchange = Exchange(settings, clock, transport, start_ns, journal=journal)
        self.exchange.market_clock.set_speed(0)
        self.leg_ns = settings.site_delay_us * NS_PER_US
        self.next_client_wake_ns: Callable[[], int] = lambda: NEVER
        """Returns the time of the clients' next timer, such as a heartbeat."""
        self.wake_clients: Callable[[], object] = bool
        self.skips_idle_feed = False
        """Whether `run_until` may leave out the heartbeats that the feeds send in idle time."""

    def start(self) -> None:
        """Runs to the start time, and unpauses the market clock so that both clocks agree."""
        self.run_until(self._start_ns)
        self.exchange.market_clock.set_speed(1)

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool:
        """Runs to `end_ns`, or returns True early if `done` holds after an instant's events."""
        exchange, clock = self.exchange, self.clock
        while True:
            while exchange.next_wake_ns <= clock.time_ns:
                exchange.run()
            if (clients_ns := self.next_client_wake_ns()) <= clock.time_ns:
                self.wake_clients()
                continue
            if done():
                return True
            if clock.time_ns >= end_ns:
                return False
            limit_ns = min(clients_ns, end_ns)
            skip_ns = idle_skip_ns(exchange, limit_ns) if self.skips_idle_feed else 0
            clock.time_ns = min(exchange.next_wake_ns + skip_ns, limit_ns)

    def skip_to(self, end_ns: int) -> None:
        """Like `run_until`, but skips the feeds' heartbeats during idle periods."""
        exchange, clock = self.exchange, self.clock
        self.run_until(clock.time_ns)
        while clock.time_ns < end_ns:
            clock.time_ns = min(next_activity_ns(exchange), self.next_client_wake_ns(), end_ns)
            self.run_until(clock.time_ns)

    def drain_delay(self) -> None:
        """Runs until the delay line is empty, apart from the replies of a late away market."""
        exchange, clock = self.exchange, self.clock
        end_ns = clock.time_ns + MAX_DRAIN_LEGS * self.leg_ns
        self.run_until(end_ns, lambda: next_release_ns(exchange) > clock.time_ns + self.leg_ns)
