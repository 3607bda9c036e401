"""The replay driver: the same exchange as the live one, in time that jumps from event to event."""

from collections.abc import Callable

from bumpex.config.settings import Settings
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay import NEVER, Path
from bumpex.server.core.wire import Wire
from bumpex.server.exchange.exchange import Exchange

MOST_LEGS = 100
"""With a delay of a second or more, heartbeats alone would keep the line busy for ever."""


class VirtualExchange:
    """It starts with the market clock paused, one round trip early, which leaves time to log on."""

    def __init__(self, settings: Settings, wire: Wire, start_ns: int, clock: VirtualClock) -> None:
        self.clock = clock
        self._start_ns = start_ns
        clock.time_ns = start_ns - 2 * settings.delay_us * 1000
        self.exchange = Exchange(settings, clock, wire, start_ns)
        self.exchange.market_clock.set_speed(0)
        self.leg_ns = self.exchange.delay.paths[Path.FROM_MEMBER].target_ns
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
            market_ns = exchange.next_event_ns
            event_ns = market_ns and exchange.market_clock.real_time_of(market_ns)
            sessions_ns = min(exchange.acceptor.next_wake_ns or NEVER, self.members_wake_ns())
            clock.time_ns = min(exchange.delay.due_ns, event_ns or NEVER, sessions_ns, end_ns)
            self.run_until(clock.time_ns)

    def settle(self) -> None:
        """Lets time pass until the delay is empty, but for the replies of a venue that is late."""
        delay, clock = self.exchange.delay, self.clock
        end_ns = clock.time_ns + MOST_LEGS * self.leg_ns
        self.run_until(end_ns, lambda: delay.due_ns > clock.time_ns + self.leg_ns)
