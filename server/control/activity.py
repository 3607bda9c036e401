"""When the exchange next has work to do, for callers that wait for it or skip ahead to it."""

from bumpex.config.field_types import NS_PER_S
from bumpex.server.control.operation import Operation
from bumpex.server.core.delay_line import NEVER
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.exchange.market_data import LINE_INTEGRITY_INTERVAL_S


def next_release_ns(exchange: Exchange) -> int:
    """The real time at which the next message leaves the delay, or NEVER."""
    return exchange.delay.due_ns


def next_activity_ns(exchange: Exchange) -> int:
    """The real time of the next release, scheduled event or FIX session timer, or NEVER.

    Unlike `Exchange.next_wake_ns`, this ignores the feeds' heartbeats.
    """
    market_ns = exchange.next_event_ns
    event_ns = market_ns and exchange.market_clock.real_time_of(market_ns)
    sessions_ns = exchange.acceptor.next_wake_ns
    return min(next_release_ns(exchange), event_ns or NEVER, sessions_ns or NEVER)


def idle_skip_ns(exchange: Exchange, limit_ns: int) -> int:
    """How long the next wake-up can be put off, if nothing but feed heartbeats is due till then.

    Whole cycles of heartbeats are skipped, and the last cycle before any activity is kept, so what
    follows is the same as if none had been.
    """
    cycle_ns, wake_ns = LINE_INTEGRITY_INTERVAL_S * NS_PER_S, exchange.next_wake_ns
    end_ns = min(limit_ns, next_activity_ns(exchange), exchange.run_loop.agents.due_ns)
    cycles = (end_ns - wake_ns) // cycle_ns - 1
    if cycles <= 0 or any(exchange.market_data.faults.pending()):  # Heartbeats use faults up.
        return 0
    return cycles * cycle_ns


class SkipBinaryHeartbeats(Operation):
    """Stops or restarts the binary sessions' timers, which would wake virtual time every second."""

    on: bool

    def _apply(self, exchange: Exchange) -> None:
        exchange.acceptor.tick_now()
        exchange.binary.venue.skips_heartbeats = self.on
        exchange.acceptor.tick_now()


def is_stopped(exchange: Exchange) -> bool:
    """True once a shutdown or a reset has begun."""
    return exchange.run_loop.stopped
