"""Runs scenario files, live or in virtual time, and turns each into a case of the test report."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bumpex.config.text_files import InputFileError
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult
from bumpex.server.testing.scenarios.caveats import heading_caveats
from bumpex.server.testing.scenarios.discovery import scenario_stem
from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import ScenarioRunner, run_scenario
from bumpex.server.testing.scenarios.scenario import Scenario
from bumpex.server.testing.scenarios.transcript import TraceCallback
from bumpex.server.testing.scenarios.venue import DatagramRecorder, ScenarioUnsupported
from bumpex.server.testing.scenarios.virtual_venue import VirtualVenue
from bumpex.server.tick_pilot.folder_writer import with_all_days_kept

if TYPE_CHECKING:
    from bumpex.server.testing.scenarios.live.server_setup import LiveScenarioSetup

MAX_RACE_ATTEMPTS = 4
PASSES_VIRTUALLY_NOTE = (
    "it passes in virtual time. Either the server's settings differ from the file's, or a step"
    " races something that is still in the delay, which takes the heading `virtual_only: WHY`"
)


@dataclass(frozen=True)
class ScenarioSuite:
    trace: TraceCallback | None = None
    record: DatagramRecorder | None = None
    save_pilot_data: Callable[[Path, Exchange], None] | None = None
    live_setup: LiveScenarioSetup | None = None
    with_evidence: bool = False

    def run(self, path: Path) -> CaseResult:
        case = CaseResult(
            path.as_posix(), scenario_stem(path), CaseOutcome.ERROR, path.parent.as_posix()
        )
        try:
            scenario = load_scenario(path)
            description = (scenario.heading.description or "").strip()
            case = replace(case, name=scenario.name, description=description)
            if self.live_setup is None:
                return self._run_virtual(case, scenario)
            return self._run_live(case, scenario, self.live_setup)
        except InputFileError as error:
            return replace(case, message=str(error))
        except ScenarioUnsupported as reason:
            return replace(case, outcome=CaseOutcome.SKIPPED, message=str(reason))

    def _run_virtual(self, case: CaseResult, scenario: Scenario) -> CaseResult:
        """No duration is recorded, so that two runs give identical reports."""
        settings = scenario.settings
        if self.save_pilot_data is not None:
            settings = with_all_days_kept(settings)
        venue = VirtualVenue(settings, self.record, scenario.summary.expects_idle_feed)
        try:
            case = self._run_and_grade(case, scenario, ScenarioRunner(scenario, venue, self.trace))
            if self.save_pilot_data is not None and case.outcome is CaseOutcome.PASSED:
                self.save_pilot_data(scenario.path, venue.exchange)
        finally:
            venue.close()
        return case

    def _run_live(
        self, case: CaseResult, scenario: Scenario, live_setup: LiveScenarioSetup
    ) -> CaseResult:
        """Retries a race that a machine stall may have lost. An early message always fails."""
        started_s = time.monotonic()
        for attempt in range(1, MAX_RACE_ATTEMPTS + 1):
            venue, party_factory = live_setup.prepare(scenario, self.record)
            try:
                result = self._run_and_grade(
                    case, scenario, ScenarioRunner(scenario, venue, self.trace, party_factory)
                )
            finally:
                venue.close()
            if result.outcome is CaseOutcome.PASSED:
                retried = [f"on try {attempt}, having lost a race before"] if attempt > 1 else []
                notes = (result.message, *venue.options.caveats, *retried)
                result = replace(result, message="; ".join(filter(None, notes)))
            early = any(each.name == "after" for each in result.differences)
            if result.outcome is CaseOutcome.PASSED or early or not venue.options.is_stepped:
                break
            if not _passes_virtually(scenario):
                break
            result = replace(
                result, message=f"{result.message}\n  note:     {PASSES_VIRTUALLY_NOTE}"
            )
            if not venue.has_race:
                break
        return replace(result, seconds=time.monotonic() - started_s)

    def _run_and_grade(
        self, case: CaseResult, scenario: Scenario, runner: ScenarioRunner
    ) -> CaseResult:
        failures = runner.run()
        if self.with_evidence:
            at_fault = [each.cause.message for each in failures if each.cause.message]
            case = replace(case, evidence=runner.transcript.build_evidence(at_fault))
        if not failures:
            note = "; ".join([*heading_caveats(scenario), *runner.caveats])
            return replace(case, outcome=CaseOutcome.PASSED, message=note)
        differences = [
            replace(each, where=failure.where)
            for failure in failures
            for each in failure.cause.differences
        ]
        message = "\n".join(map(str, failures))
        return replace(case, outcome=CaseOutcome.FAILED, message=message, differences=differences)


def _passes_virtually(scenario: Scenario) -> bool:
    try:
        return run_scenario(scenario) is None
    except InputFileError:  # The file may name a session or symbol that only the server has.
        return False
