"""Runs a scenario's steps in order against a venue, and collects the failures."""

from collections.abc import Mapping
from typing import Any

from bumpex.config.field_types import StrictModel, normalize_key
from bumpex.config.text_files import InputFileError
from bumpex.server.audit.trail import format_trail
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.clock import SetClock
from bumpex.server.control.fix_faults import DropLine
from bumpex.server.control.operation import Operation, OperationRefused
from bumpex.server.control.order_fields import (
    CancelOrderStep,
    ConflictingTags,
    OrderStatusStep,
    ReplaceOrderStep,
)
from bumpex.server.testing.scenarios import steps
from bumpex.server.testing.scenarios.context import PartyFactory, ScenarioContext
from bumpex.server.testing.scenarios.expectations import (
    ExpectFeed,
    ExpectMarket,
    ExpectReport,
    ExpectRoute,
    ExpectStep,
)
from bumpex.server.testing.scenarios.failure import ExpectationFailed, StepFailure
from bumpex.server.testing.scenarios.failure_causes import likely_causes
from bumpex.server.testing.scenarios.message_checker import MAX_SHOWN, CaptureLookup, MessageChecker
from bumpex.server.testing.scenarios.party import PartyStep
from bumpex.server.testing.scenarios.scenario import Scenario, ScenarioStep
from bumpex.server.testing.scenarios.state_checks import check_market, check_route
from bumpex.server.testing.scenarios.tag_value import parse_pairs
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript, TraceCallback
from bumpex.server.testing.scenarios.variables import substitute
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue
from bumpex.server.testing.scenarios.virtual_venue import VirtualVenue

MAX_FAILURES = 50
MAX_TIMELINE_LINES = 60


def run_scenario(scenario: Scenario) -> StepFailure | None:
    """Runs in virtual time and returns the first failure. A bad step raises InputFileError."""
    venue = VirtualVenue(scenario.settings, None, scenario.summary.expects_idle_feed)
    try:
        failures = ScenarioRunner(scenario, venue).run()
    finally:
        venue.close()
    return failures[0] if failures else None


class ScenarioRunner:
    def __init__(
        self,
        scenario: Scenario,
        venue: ScenarioVenue,
        trace: TraceCallback | None = None,
        party_factory: PartyFactory | None = None,
    ) -> None:
        self.transcript = ScenarioTranscript(venue.wall_ns, trace)
        self._scenario, self._venue = scenario, venue
        self._context = ScenarioContext(scenario, venue, self.transcript, party_factory)
        self._checker = MessageChecker(self._context, scenario.heading)
        self._variables = dict(scenario.heading.variables)
        self._refused_optional: list[str] = []
        self._unknown_deliveries = 0
        self.started_step_count = 0

    @property
    def caveats(self) -> list[str]:
        """What the run so far has passed over."""
        caveats = []
        if refused := self._refused_optional:
            caveats.append(f"optional steps refused: {len(refused)}, the first at {refused[0]}")
        if self._unknown_deliveries:
            caveats.append(
                f"the server's log no longer shows if {self._unknown_deliveries} messages arrived"
            )
        return caveats

    def run(self) -> list[StepFailure]:
        """Stops at the first failure, unless that is a whole-message (`fix`) comparison.

        Raises InputFileError for a step that cannot be carried out.
        """
        failures: list[StepFailure] = []
        where, expected = str(self._scenario.path), "every party logs on"
        try:
            self._open()
            for step in self._scenario.steps:
                self.started_step_count += 1
                where, action = str(step.location), step.resolve(self._variables)
                if isinstance(action, steps.ResetStep) and (failure := self._check_end(where)):
                    return [*failures, failure]
                try:
                    self._execute_step(step, action, where)
                except ExpectationFailed as failed:
                    # Only the first failure gets an audit trail; more would bury the differences.
                    audit_trail = () if failures else _order_timeline(self._context, action)
                    also = () if failures else likely_causes(self._context, failed.actual)
                    expected = step.describe(self._variables)
                    failures.append(StepFailure(where, expected, failed, audit_trail, also))
                    can_continue = isinstance(action, ExpectReport) and action.fix is not None
                    uncaptured = step.data.get("capture", {}).keys() - self._variables.keys()
                    if not can_continue or uncaptured:
                        return failures
                    if len(failures) >= MAX_FAILURES:
                        failed.actual.append(f"the run stops here, after {MAX_FAILURES} failures")
                        return failures
            if failure := self._check_end(where):
                failures.append(failure)
            self._venue.drain_delay()
        except ExpectationFailed as failed:
            failures.append(StepFailure(where, expected, failed))
        except (BadStep, ConflictingTags, OperationRefused) as error:
            raise InputFileError(f"{where}: {error}") from None
        return failures

    def _open(self) -> None:
        self._context.open()
        self._checker.mark_send_time()

    def _check_end(self, where: str) -> StepFailure | None:
        """Runs the checks that are due at the end, and before a reset discards the evidence."""
        deliveries = self._context.deliveries
        lost = deliveries.wait_for_resends() if deliveries.has_unconfirmed else []
        self._unknown_deliveries += deliveries.unknown_count
        if lost:
            more = [f"and {len(lost) - MAX_SHOWN} more"] if len(lost) > MAX_SHOWN else []
            failed = ExpectationFailed([*lost[:MAX_SHOWN], *more])
            also = likely_causes(self._context, failed.actual)
            return StepFailure(lost[0].where, "the message reaches the exchange", failed, (), also)
        try:
            self._checker.check_no_unexpected()
        except ExpectationFailed as failed:
            return StepFailure(where, "no more reports, since the scenario is strict", failed)
        return None

    def _execute_step(self, step: ScenarioStep, action: StrictModel, where: str) -> None:
        if isinstance(action, ExpectStep):
            self._check_and_capture(action)
        elif isinstance(action, steps.WaitStep):
            self._venue.wait(action.wait)
        elif isinstance(action, steps.AtStep):
            self._venue.advance_to(SetClock.model_construct(time=action.time, date=action.date))
        else:
            self.transcript.record_step(step.name, step.describe(self._variables))
            if isinstance(action, steps.ResetStep):
                self._open()
            elif isinstance(action, PartyStep):
                self._execute_party_step(action, None if step.is_optional else where)
            else:
                self._execute_operator_step(step, action)

    def _check_and_capture(self, expect: ExpectStep) -> None:
        try:
            lookup = self._check(expect)
        except ExpectationFailed as failed:
            # Capture ids even from a message that differs, because later recorded steps use them.
            tags = {name: int(key) for name, key in expect.capture.items() if key.isdecimal()}
            found: Mapping[int, str] = failed.message or {}
            self._variables |= {name: found[tag] for name, tag in tags.items() if tag in found}
            raise
        for name, key in expect.capture.items():
            value = lookup(key)
            if value is None or isinstance(value, dict | list):
                raise ExpectationFailed([f"there is no single value {key!r} to capture"])
            self._variables[name] = str(value)

    def _check(self, expect: ExpectStep) -> CaptureLookup:
        if isinstance(expect, ExpectReport):
            return self._checker.check_report(expect)
        if isinstance(expect, ExpectFeed):
            return self._checker.check_feed(expect)
        if isinstance(expect, ExpectMarket):
            return check_market(self._context, expect)
        assert isinstance(expect, ExpectRoute)
        return check_route(self._context, expect)

    def _execute_party_step(self, action: PartyStep, where: str | None) -> None:
        """With `where`, the message that the step sends has to reach the exchange."""
        order = (
            action.id
            if isinstance(action, ReplaceOrderStep | CancelOrderStep | OrderStatusStep)
            else None
        )
        party = self._context.find_party(action.by, order)
        is_message = not isinstance(action, steps.LogonStep | steps.DisconnectStep)
        if is_message:
            party.await_login()
        self._checker.mark_send_time(is_known=party.is_scripted)
        party.execute_step(action)
        if where is not None and is_message and party.is_scripted:
            self._context.deliveries.add_latest(party.connection, where)

    def _execute_operator_step(self, step: ScenarioStep, action: StrictModel) -> None:
        self._checker.mark_send_time()
        try:
            self._perform(step.name, action, substitute(step.data, self._variables))
        except OperationRefused as refusal:
            if step.expected_refusal is None:
                if not step.is_optional:
                    raise
                self._refused_optional.append(str(step.location))
                return
            expected_text = step.expected_refusal.lower()
            if expected_text not in ("true", "yes") and expected_text not in str(refusal).lower():
                raise ExpectationFailed([f"refused with {refusal}"]) from None
        else:
            if step.expected_refusal is not None:
                raise ExpectationFailed(["it was carried out"])

    def _perform(self, name: str, action: StrictModel, body: dict[str, Any]) -> None:
        if isinstance(action, SetClock):
            self._venue.set_clock(action)
            return
        if isinstance(action, steps.LatestFillReference) and action.id is not None:
            order = self._context.find_party(action.by, action.id).orders[action.id]
            if order.last_fill is None and not self._venue.has_exact_timing:
                self._venue.drain_delay()
            if order.last_fill is None:
                raise BadStep(f"{action.id} has had no fill yet; expect one first")
            terms = action.model_fields_set & {"price", "qty"}
            body = {key: value for key, value in body.items() if normalize_key(key) in terms}
            body |= order.last_fill
            action = ACTIONS[name].operation.model_validate(body)
        elif (cl_ord_id := getattr(action, "cl_ord_id", None)) is not None and (
            owner := self._context.parties.get(getattr(action, "session", ""))
        ):
            body = {key: value for key, value in body.items() if normalize_key(key) != "cl_ord_id"}
            body["cl_ord_id"] = owner.wire_cl_ord_id(cl_ord_id)
            action = action.model_copy(update={"cl_ord_id": body["cl_ord_id"]})
        assert isinstance(action, Operation)
        self._venue.perform(ACTIONS[name], action, body)
        if isinstance(action, DropLine) and (party := self._context.parties.get(action.session)):
            party.connection.is_dropped = True


def _order_timeline(context: ScenarioContext, action: StrictModel) -> list[str]:
    name, to = _order_of(action)
    owners = [party for party in context.parties.values() if name in party.orders]
    owner = next((party for party in owners if party.name.upper() == to), None)
    if name is None or not owners:
        return []
    owner = owner or owners[0]
    cl_ord_id = owner.wire_cl_ord_id(owner.orders[name].cl_ord_id)
    audit_trails = context.venue.audit_trails(cl_ord_id, owner.name)
    shown = format_trail(audit_trails[0]) if audit_trails else []
    if len(shown) > MAX_TIMELINE_LINES:
        half = MAX_TIMELINE_LINES // 2
        shown[half:-half] = [f"... {len(shown) - 2 * half} more steps"]
    return shown


def _order_of(action: StrictModel) -> tuple[str | None, str]:
    if isinstance(action, ExpectFeed):
        return action.order, ""
    if isinstance(action, ExpectReport):
        written = dict(parse_pairs(action.fix)).get(11) if action.fix else None
        return action.id or written, (action.to or "").upper()
    return None, ""
