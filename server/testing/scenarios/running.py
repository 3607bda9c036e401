"""Carries out a scenario's steps, one after another."""

from collections.abc import Mapping
from typing import Any

from bumpex.config.fields import Strict
from bumpex.config.text import BadFile
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.clock import SetClock
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.control.operations import BustTrade
from bumpex.server.control.order_fields import AskStatus, CancelOrder, ClashingTags, ReplaceOrder
from bumpex.server.testing.scenarios import steps
from bumpex.server.testing.scenarios.checking import Checker, Lookup
from bumpex.server.testing.scenarios.expectations import (
    Capturing,
    ExpectFeed,
    ExpectMarket,
    ExpectReport,
    ExpectShown,
)
from bumpex.server.testing.scenarios.failure import Failure, Unmet
from bumpex.server.testing.scenarios.inspecting import check_market, check_route
from bumpex.server.testing.scenarios.party import PartyStep
from bumpex.server.testing.scenarios.scenario import Scenario, Step
from bumpex.server.testing.scenarios.stage import Casting, Stage
from bumpex.server.testing.scenarios.timeline import timeline
from bumpex.server.testing.scenarios.transcript import Narrator, Transcript
from bumpex.server.testing.scenarios.variables import filled
from bumpex.server.testing.scenarios.venue import BadStep, Venue
from bumpex.server.testing.scenarios.virtual_venue import VirtualVenue

MOST_FAILURES = 50


def run_scenario(scenario: Scenario) -> Failure | None:
    """Runs it in virtual time, and returns the first failure. Raises BadFile as `Run.play` does."""
    venue = VirtualVenue(scenario.settings)
    try:
        failures = Run(scenario, venue).play()
    finally:
        venue.close()
    return failures[0] if failures else None


class Run:
    def __init__(
        self,
        scenario: Scenario,
        venue: Venue,
        narrate: Narrator | None = None,
        cast: Casting | None = None,
    ) -> None:
        self.transcript = Transcript(venue.wall_ns, narrate)
        self._scenario, self._venue = scenario, venue
        self._stage = Stage(scenario, venue, self.transcript, cast)
        self._checker = Checker(self._stage, scenario.heading)
        self._values = dict(scenario.heading.variables)

    def play(self) -> list[Failure]:
        """Stops at the first failure, but goes on after a whole message that differs.

        Raises BadFile for a step that makes no sense.
        """
        failures: list[Failure] = []
        where, expected = str(self._scenario.path), "every party logs on"
        try:
            self._open()
            for step in self._scenario.steps:
                where, action = str(step.spot), step.resolve(self._values)
                try:
                    self._take(step, action)
                except Unmet as unmet:
                    # After the first difference, the stories would only bury the others.
                    story = () if failures else timeline(self._stage, action)
                    failures.append(Failure(where, step.text(self._values), unmet, story))
                    goes_on = isinstance(action, ExpectReport) and action.fix is not None
                    uncaptured = not set(step.data.get("capture", ())) <= set(self._values)
                    if not goes_on or uncaptured or len(failures) >= MOST_FAILURES:
                        return failures
            expected = "no more reports, since the scenario is strict"
            self._checker.finish()
        except Unmet as unmet:
            failures.append(Failure(where, expected, unmet))
        except (BadStep, ClashingTags, Refusal) as error:
            raise BadFile(f"{where}: {error}") from None
        return failures

    def _open(self) -> None:
        self._stage.open()
        self._checker.mark()

    def _take(self, step: Step, action: Strict) -> None:
        if isinstance(action, Capturing):
            self._expect(action)
        elif isinstance(action, steps.Wait):
            self._venue.wait(action.wait)
        elif isinstance(action, steps.At):
            self._venue.go_to(SetClock.model_construct(time=action.time, date=action.date))
        else:
            self.transcript.step(step.name, step.text(self._values))
            if isinstance(action, steps.Reset):
                self._open()
            elif isinstance(action, PartyStep):
                self._send(action)
            else:
                self._operate(step, action)

    def _expect(self, expect: Capturing) -> None:
        try:
            lookup = self._check(expect)
        except Unmet as unmet:
            # A message that differs still has the ids that the rest of a recording needs.
            tags = {name: int(key) for name, key in expect.capture.items() if key.isdecimal()}
            found: Mapping[int, str] = unmet.message or {}
            self._values |= {name: found[tag] for name, tag in tags.items() if tag in found}
            raise
        for name, key in expect.capture.items():
            value = lookup(key)
            if value is None or isinstance(value, dict | list):
                raise Unmet([f"there is no single value {key!r} to capture"])
            self._values[name] = str(value)

    def _check(self, expect: Capturing) -> Lookup:
        if isinstance(expect, ExpectReport):
            return self._checker.report(expect)
        if isinstance(expect, ExpectFeed):
            return self._checker.feed(expect)
        if isinstance(expect, ExpectMarket):
            return check_market(self._stage, expect)
        assert isinstance(expect, ExpectShown)
        return check_route(self._stage, expect)

    def _send(self, action: PartyStep) -> None:
        order = action.id if isinstance(action, ReplaceOrder | CancelOrder | AskStatus) else None
        party = self._stage.party(action.by, order)
        self._checker.mark(timed=party.is_scripted)
        party.take(action)

    def _operate(self, step: Step, action: Strict) -> None:
        self._checker.mark()
        try:
            self._perform(step.name, action, filled(step.data, self._values))
        except Refusal as refusal:
            if step.refused is None:
                raise
            part = step.refused.lower()
            if part not in ("true", "yes") and part not in str(refusal).lower():
                raise Unmet([f"refused with {refusal}"]) from None
        else:
            if step.refused is not None:
                raise Unmet(["it was carried out"])

    def _perform(self, name: str, action: Strict, written: dict[str, Any]) -> None:
        if isinstance(action, SetClock):
            self._venue.set_clock(action)
            return
        if isinstance(action, steps.Bust) and action.id is not None:
            known = self._stage.party(action.by, action.id).orders[action.id]
            if known.last_fill is None and not self._venue.exact:
                self._venue.settle()
            if known.last_fill is None:
                raise BadStep(f"{action.id} has had no fill yet; expect one first")
            written = {"exec_id": known.last_fill}
            action = BustTrade.model_validate(written)
        assert isinstance(action, Operation)
        self._venue.perform(ACTIONS[name], action, written)
