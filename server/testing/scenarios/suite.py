"""Runs one file after another, and turns each into a case of the report."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bumpex.config.text import BadFile
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.reports.results import Case, Outcome
from bumpex.server.testing.scenarios.running import Run, run_scenario
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.script import load_scenario
from bumpex.server.testing.scenarios.transcript import Narrator
from bumpex.server.testing.scenarios.venue import Recorder, Unfit
from bumpex.server.testing.scenarios.virtual_venue import VirtualVenue
from bumpex.server.tick_pilot.folder import keeping_every_day

if TYPE_CHECKING:
    from bumpex.server.testing.scenarios.live.connecting import Connection

TRIES_OF_A_RACE = 4
EXPECTS_NOTHING = "it expects nothing"
PASSES_VIRTUALLY = (
    "it passes in virtual time. Either the server's settings differ from the file's, or a step"
    " races something that is still in the delay, which takes the heading `virtual_only: WHY`"
)


@dataclass(frozen=True)
class Suite:
    narrate: Narrator | None = None
    record: Recorder | None = None
    keep_pilot_data: Callable[[Path, Exchange], None] | None = None
    connection: "Connection | None" = None
    with_evidence: bool = False

    def run(self, path: Path) -> Case:
        case = Case(path.as_posix(), path.stem, Outcome.ERROR, path.parent.as_posix())
        try:
            scenario = load_scenario(path)
            description = (scenario.heading.description or "").strip()
            case = replace(case, name=scenario.name, description=description)
            if self.connection is None:
                return self._run_virtual(case, scenario)
            return self._run_live(case, scenario, self.connection)
        except BadFile as error:
            return replace(case, message=str(error))
        except Unfit as reason:
            return replace(case, outcome=Outcome.SKIPPED, message=str(reason))

    def _run_virtual(self, case: Case, scenario: Scenario) -> Case:
        """The case has no duration, so that two runs give the same report."""
        settings = scenario.settings
        if self.keep_pilot_data is not None:
            settings = keeping_every_day(settings)
        venue = VirtualVenue(settings, self.record)
        try:
            case = self._judge(case, scenario, Run(scenario, venue, self.narrate))
            if self.keep_pilot_data is not None and case.outcome is Outcome.PASSED:
                self.keep_pilot_data(scenario.path, venue.exchange)
        finally:
            venue.close()
        return case

    def _run_live(self, case: Case, scenario: Scenario, connection: "Connection") -> Case:
        """A stall of the machine can lose a race. Nothing excuses a message that came early."""
        began_s = time.monotonic()
        for tries in range(1, TRIES_OF_A_RACE + 1):
            venue, cast = connection.prepare(scenario, self.record)
            try:
                result = self._judge(case, scenario, Run(scenario, venue, self.narrate, cast))
            finally:
                venue.close()
            if result.outcome is Outcome.PASSED and tries > 1:
                result = replace(result, message=f"on try {tries}, having lost a race before")
            early = any(each.name == "after" for each in result.differences)
            if result.outcome is Outcome.PASSED or early or not venue.plan.stepped:
                break
            if not _passes_virtually(scenario):
                break
            result = replace(result, message=f"{result.message}\n  note:     {PASSES_VIRTUALLY}")
            if not venue.raced:
                break
        return replace(result, seconds=time.monotonic() - began_s)

    def _judge(self, case: Case, scenario: Scenario, run: Run) -> Case:
        failures = run.play()
        if self.with_evidence:
            at_fault = [each.unmet.message for each in failures if each.unmet.message]
            case = replace(case, evidence=run.transcript.evidence(at_fault))
        if not failures:
            remark = "" if scenario.expects_something else EXPECTS_NOTHING
            return replace(case, outcome=Outcome.PASSED, message=remark)
        differences = [
            replace(each, where=failure.where)
            for failure in failures
            for each in failure.unmet.differences
        ]
        message = "\n".join(map(str, failures))
        return replace(case, outcome=Outcome.FAILED, message=message, differences=differences)


def _passes_virtually(scenario: Scenario) -> bool:
    try:
        return run_scenario(scenario) is None
    except BadFile:  # It may name a session or a symbol that only the server has.
        return False
