"""The things that the exchange does to the client's session. The steps return whether they did."""

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.observe.logon_checks import LOGOUT_REQUEST
from bumpex.server.testing.certify.observe.order_injections import Injection, fill_size, pick_order
from bumpex.server.testing.certify.observe.venue import ObservedVenue, Steps

BRIEF_INTERVAL_NS = 5 * NS_PER_S


def send_test_request(venue: ObservedVenue) -> Steps[bool]:
    yield from venue.confirm()
    return True


def skip_numbers(venue: ObservedVenue) -> Steps[bool]:
    venue.act("skip_sequence", count=venue.random.randint(1, 5))
    yield from venue.confirm()
    return True


def lose_heartbeat(venue: ObservedVenue) -> Injection:
    def steps() -> Steps[bool]:
        venue.act("lose_inbound", msg_type="0")
        yield from venue.confirm()
        venue.act("clear_faults")
        yield from venue.confirm()
        return True

    return steps() if venue.grader.reads.read_through and not venue.ignores_test_requests else None


def drop_line(venue: ObservedVenue) -> Steps[bool]:
    """Fills an order while the client is away, unless it would never hear of that fill."""
    venue.act("drop_line")
    if not venue.grader.logons.resets_on_logon and (order := pick_order(venue)):
        yield from venue.fill(order, fill_size(venue, order.leaves))
    return True


def fill_while_away(venue: ObservedVenue) -> Injection:
    can_recover = not venue.grader.logons.resets_on_logon
    return drop_line(venue) if can_recover and pick_order(venue) else None


def log_out(venue: ObservedVenue) -> Steps[bool]:
    logons, timeout_ns = venue.client.logon_count, venue.grader.reads.timeout_ns
    venue.act("log_out", text=LOGOUT_REQUEST, wait=f"{timeout_ns / NS_PER_S:.3f}s")
    yield from venue.wait_until(
        lambda: not venue.client.is_logged_on or venue.client.logon_count != logons, timeout_ns
    )
    return True


def go_silent(venue: ObservedVenue, if_brief: bool = False) -> Injection:
    """With `if_brief`, only for a client whose short HeartBtInt makes it quick."""
    liveness, scorecard = venue.grader.liveness, venue.grader.scorecard

    def steps() -> Steps[bool]:
        logons = venue.client.logon_count
        venue.act("go_silent")
        # The client's first message after the limit is what fails it.
        limit_ns = max(liveness.silence_limit_ns, venue.grader.reads.timeout_ns)
        yield from venue.wait_until(
            lambda: (
                scorecard.is_decided("silent-exchange")
                or not venue.client.is_logged_on
                or venue.client.logon_count != logons
            ),
            limit_ns + liveness.heartbeat_limit_ns,
        )
        return True

    is_too_long = if_brief and liveness.interval_ns > BRIEF_INTERVAL_NS
    return steps() if liveness.interval_ns and not is_too_long else None
