"""When the exchange next has work to do, for callers that wait for it or skip ahead to it."""

from bumpex.server.core.delay_line import NEVER
from bumpex.server.exchange.exchange import Exchange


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


def is_stopped(exchange: Exchange) -> bool:
    """True once a shutdown or a reset has begun."""
    return exchange.run_loop.stopped
