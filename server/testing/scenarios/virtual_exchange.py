"""The replay driver: the same exchange as the live one, in time that jumps from event to event."""

from collections.abc import Callable

from bumpex.config.field_types import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.server.control.activity import next_activity_ns, next_release_ns
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay_line import NEVER
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.exchange import Exchange

MAX_DRAIN_LEGS = 100
"""With a delay of a second or more, heartbeats alone would keep the line busy for ever."""


class VirtualExchange:
    """It starts with the market clock paused, one round trip early, which leaves time to log on."""

    def __init__(
        self, settings: Settings, transport: ExchangeTransport, start_ns: int, clock: VirtualClock
    ) -> None:
        self.clock = clock
        self._start_ns = start_ns
        clock.time_ns = start_ns - 2 * settings.delay_us * 1000
        self.exchange = Exchange(settings, clock, transport, start_ns)
        self.exchange.market_clock.set_speed(0)
        self.leg_ns = settings.site_delay_us * NS_PER_US
        self.members_wake_ns: Callable[[], int] = lambda: NEVER
        """When the other ends of the connections next have something to do."""
        self.wake_members: Callable[[], object] = bool

    def start(self) -> None:
        """From here on the two clocks agree."""
        self.run_until(self._start_ns)
        self.exchange.market_clock.set_speed(1)

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool:
        """Stops early, at the end of an instant, once `done` is true. Returns whether it was."""
        exchange, clock = self.exchange, self.clock
        while True:
            while exchange.next_wake_ns <= clock.time_ns:
                exchange.run()
            if (members_ns := self.members_wake_ns()) <= clock.time_ns:
                self.wake_members()
                continue
            if done():
                return True
            if clock.time_ns >= end_ns:
                return False
            clock.time_ns = min(exchange.next_wake_ns, members_ns, end_ns)

    def skip_to(self, end_ns: int) -> None:
        """As `run_until`, but leaves out the feeds' heartbeats where nothing happens."""
        exchange, clock = self.exchange, self.clock
        self.run_until(clock.time_ns)
        while clock.time_ns < end_ns:
            clock.time_ns = min(next_activity_ns(exchange), self.members_wake_ns(), end_ns)
            self.run_until(clock.time_ns)

    def drain_delay(self) -> None:
        """Lets time pass until the delay is empty, but for the replies of a venue that is late."""
        exchange, clock = self.exchange, self.clock
        end_ns = clock.time_ns + MAX_DRAIN_LEGS * self.leg_ns
        self.run_until(end_ns, lambda: next_release_ns(exchange) > clock.time_ns + self.leg_ns)
