"""Chooses what the exchange does to the client next, one injection at a time.

Most injections start at a tick, on whatever is resting. Some start when a request arrives: the
request is held, so that a contra order or a rejection can get there first. The loss of an order
must be set before the order comes, so it is left set whenever nothing else is going on.
"""

from collections.abc import Collection
from contextlib import suppress

from bumpex.config.field_types import NS_PER_S
from bumpex.gateway.session.faults import FaultTrigger
from bumpex.server.control.certification import restart_heartbeat_timeout
from bumpex.server.control.operation import OperationRefused
from bumpex.server.testing.certify.observe.injection_plan import (
    InjectionStage,
    PlannedInjection,
    plan_injections,
)
from bumpex.server.testing.certify.observe.order_injections import has_orders_to_spare
from bumpex.server.testing.certify.observe.session_injections import send_test_request
from bumpex.server.testing.certify.observe.venue import ObservedVenue, Steps
from bumpex.server.testing.certify.observe.wire_line import FROM_CLIENT, WireLine

RETRY_NS = NS_PER_S // 2
REPEAT_NS = 2 * NS_PER_S
PROBE_INTERVAL_NS = NS_PER_S // 4
QUIET_NS = {InjectionStage.AFTER_ORDERS: NS_PER_S, InjectionStage.LAST: 5 * NS_PER_S}
"""A stage begins once the earlier ones are done, or have had nothing to do for this long."""
FIRST_ORDER_WAIT_NS = 60 * NS_PER_S


class Injector:
    def __init__(self, venue: ObservedVenue, wanted: Collection[str], end_ns: int | None) -> None:
        """`wanted` names the cases to bring about. `end_ns` is when the run must end, if known."""
        self._venue = venue
        self._hurry_ns = None if end_ns is None else end_ns - (end_ns - venue.now_ns) // 3
        self._lost_order = PlannedInjection("lost-order", send_test_request)
        self._cases: dict[PlannedInjection, list[str]] = {}
        """The injections of this run, each with the cases that it is tried for."""
        for planned in (*plan_injections(venue.random), self._lost_order):
            choices = (each.split() for each in planned.case_ids.split("|"))
            kept = ([case_id for case_id in each if case_id in wanted] for each in choices)
            if cases := next(filter(None, kept), None):
                self._cases[planned] = cases
        self._active: tuple[PlannedInjection, Steps[bool]] | None = None
        self._is_losing_order = False
        self._progress_ns = self._repaired_count = 0
        venue.client.on_message = self._on_client_message

    def tick(self) -> None:
        venue = self._venue
        if venue.client.is_logged_on:
            self._progress_ns = self._progress_ns or venue.now_ns
            self._watch_idle_client()
        if self._active is None and venue.client.is_logged_on:
            self._start_next()
        if self._active is not None:
            self._advance(*self._active)
        if self._active is None and venue.client.is_logged_on:
            self._probe_if_due()
            self._repair_sequence()

    def stop(self) -> None:
        self._active = None
        self._venue.act("clear_faults")

    def _is_pending(self, planned: PlannedInjection) -> bool:
        is_decided = self._venue.grader.scorecard.is_decided
        return planned.tries_left > 0 and not all(map(is_decided, self._cases.get(planned, ())))

    def _is_due(self, planned: PlannedInjection) -> bool:
        return (
            self._venue.now_ns >= planned.due_ns
            and (
                self._is_pending(planned) or (planned.repeats and has_orders_to_spare(self._venue))
            )
            and self._has_begun(planned.stage)
        )

    def _due_on(self, msg_type: bytes) -> list[PlannedInjection]:
        """The longest waiting come first, so that one that keeps missing blocks no other."""
        due = (each for each in self._cases if each.on_request == msg_type and self._is_due(each))
        return sorted(due, key=lambda each: each.due_ns)

    def _has_begun(self, stage: InjectionStage) -> bool:
        venue, now_ns = self._venue, self._venue.now_ns
        if stage not in QUIET_NS or (self._hurry_ns is not None and now_ns >= self._hurry_ns):
            return True
        has_orders = venue.grader.orders.request_counts["D"] > 0
        quiet_ns = QUIET_NS[stage]
        if stage is InjectionStage.LAST and not has_orders:
            quiet_ns = FIRST_ORDER_WAIT_NS
        earlier = (each for each in self._cases if each.stage is InjectionStage.AT_ONCE)
        return now_ns - self._progress_ns >= quiet_ns or not any(map(self._is_pending, earlier))

    def _start_next(self) -> None:
        venue, lost_order = self._venue, self._lost_order
        if self._is_losing_order and not venue.session.faults.lose_inbound.count:
            self._is_losing_order = False
            self._try(lost_order)
        elif venue.is_in_step:
            due = self._due_on(b"")
            if any(each is not lost_order and self._try(each) for each in due):
                return
            has_orders = venue.grader.orders.request_counts["D"] > 1
            if has_orders and not self._is_losing_order and self._is_due(lost_order):
                venue.act("lose_inbound", msg_type="D")
                self._is_losing_order = True

    def _try(self, planned: PlannedInjection, *request: WireLine) -> bool:
        if (steps := planned.start(self._venue, *request)) is not None:
            self._active = planned, steps
            faults = self._venue.session.faults
            if self._is_losing_order and faults.lose_inbound.count:
                self._is_losing_order, faults.lose_inbound = False, FaultTrigger()
        return steps is not None

    def _advance(self, planned: PlannedInjection, steps: Steps[bool]) -> None:
        try:
            next(steps)
            return
        except StopIteration as stop:
            took_effect = stop.value
        except OperationRefused:  # The order has gone, or the client has.
            took_effect = False
        self._active, now_ns = None, self._venue.now_ns
        self._venue.act("clear_faults")
        if took_effect and planned.stage is InjectionStage.AT_ONCE and not planned.repeats:
            self._progress_ns = now_ns
        planned.tries_left -= took_effect
        planned.due_ns = now_ns + (RETRY_NS if self._is_pending(planned) else REPEAT_NS)

    def _on_client_message(self, data: bytes) -> None:
        """Runs inside the gateway, so it may hold the request but must not act on the exchange."""
        if self._active is not None:
            return
        msg_type, venue = data.split(b"\x01", 3)[2][3:], self._venue
        if not (due := self._due_on(msg_type)):
            return
        venue.client.flush()
        request = WireLine.decode(FROM_CLIENT, 0, data)
        is_next = request.seq_num == venue.session.next_in and not request.poss_dup
        is_sound = is_next and venue.grader.gaps.next_seq_num >= venue.session.next_out
        if is_sound and any(self._try(each, request) for each in due):
            venue.session.faults.hold_inbound = FaultTrigger(1)

    def _probe_if_due(self) -> None:
        """Follows reports with a TestRequest. An idle line stays idle, for the heartbeat case."""
        venue, grader = self._venue, self._venue.grader
        since_ns = venue.now_ns - venue.probed_ns
        if venue.is_in_step:
            is_awaited = bool(grader.reads.test_requests) or venue.ignores_test_requests
            is_due = (
                bool(grader.reactions.unread) and not is_awaited and since_ns >= PROBE_INTERVAL_NS
            )
        else:  # The client's next message decides whether it has been too long over a gap.
            is_due = since_ns > grader.reads.timeout_ns
        if is_due and not grader.logons.has_logout:
            with suppress(OperationRefused):
                venue.probe()

    def _watch_idle_client(self) -> None:
        """Holds back the gateway's TestRequest, whose answer would restart the client's timer."""
        venue, grader = self._venue, self._venue.grader
        last = grader.liveness.last_from_client
        if not (last and grader.liveness.interval_ns) or grader.scorecard.is_decided("heartbeat"):
            return
        if venue.now_ns - last.wall_ns <= grader.liveness.heartbeat_limit_ns:
            restart_heartbeat_timeout(venue.live.exchange, venue.client.comp_id)
        elif venue.probed_ns < last.wall_ns:
            venue.probe()

    def _repair_sequence(self) -> None:
        """Gives up on what a client has failed to resend, so that one failure stays one."""
        venue, resends = self._venue, self._venue.grader.resends
        if resends.unanswered_count != self._repaired_count:
            self._repaired_count = resends.unanswered_count
            venue.act("set_sequence", next_in=venue.grader.invariants.next_from_client)
