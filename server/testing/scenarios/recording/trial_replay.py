"""Replays the start of a recording, to choose its market and to say whether it differs."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.failure import StepFailure
from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.recording.scenario_writer import ReplayMarket, ScenarioWriter
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey
from bumpex.server.testing.scenarios.runner import MAX_FAILURES, ScenarioRunner
from bumpex.server.testing.scenarios.virtual_venue import VirtualVenue

TRIAL_EVENTS = 5_000
_ORDER_STATE_TAGS = frozenset({14, 31, 32, 35, 39, 150, 151})


class TrialReplay(NamedTuple):
    market: ReplayMarket
    is_whole: bool
    is_client_only: bool
    failures: Sequence[StepFailure] = ()
    error: str = ""
    """Why the scenario could not be run."""
    caveats: Sequence[str] = ()
    unplayed_steps: int = 0
    """How many steps follow a failure that ended the run."""

    @property
    def distance(self) -> tuple[int, ...]:
        """Another venue's reports may all differ in some tag, so other failures count first."""
        differences = [each.cause.differences for each in self.failures]
        missing = self.unplayed_steps + sum(not each for each in differences)
        in_state = sum(any(d.tag in _ORDER_STATE_TAGS for d in each) for each in differences)
        return bool(self.error), missing, in_state, len(differences)

    @property
    def verdict(self) -> str:
        if self.error:
            return f"recorded, but it needs editing: {self.error}"
        if self.failures:
            first = self.failures[0].cause.actual[0]
            result = f"`bumpex replay` shows where it differs, first in: {first}"
        elif not self.is_client_only:
            result = "it replays without a difference"
        else:
            result = "it replays, but has no report to compare"
        if not self.is_whole and not self.failures:
            result = f"only its first {TRIAL_EVENTS:,} messages were replayed, and they passed"
        return "; ".join([f"recorded with --market {self.market}", result, *self.caveats])


def closest_replay(
    survey: RecordingSurvey, writer: ScenarioWriter, asked: ReplayMarket | None
) -> TrialReplay:
    """Replays the recording in each market in turn, and keeps the one that differs least."""
    trials = []
    for market in _candidate_markets(survey, asked):
        trials.append(trial := _replay(survey, writer, market))
        if not any(trial.distance):
            break
    return min(trials, key=lambda each: each.distance)


def _candidate_markets(survey: RecordingSurvey, asked: ReplayMarket | None) -> list[ReplayMarket]:
    if asked is not None:
        return [asked]
    if survey.recording.empty is not None:
        return [ReplayMarket.EMPTY if survey.recording.empty else ReplayMarket.DEFAULT]
    if len(survey) > TRIAL_EVENTS:  # A fill after the trial's end may need a contra order.
        return [ReplayMarket.COUNTERPARTY, ReplayMarket.EMPTY, ReplayMarket.DEFAULT]
    return list(ReplayMarket)


def _replay(survey: RecordingSurvey, writer: ScenarioWriter, market: ReplayMarket) -> TrialReplay:
    is_whole = len(survey) <= TRIAL_EVENTS
    with ExitStack() as cleanup:
        path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "recording.yaml")
        events = islice(survey.events(), None if is_whole else TRIAL_EVENTS)
        is_strict = is_whole and not survey.is_truncated
        draft = writer.draft(events, market, is_strict, Remarks(), cleanup)
        with path.open("w", encoding="ascii") as file:
            draft.copy_to(file)
        is_client_only = bool(survey.recording.client_only) and not draft.report_count
        trial = TrialReplay(market, is_whole, is_client_only)
        try:
            scenario = load_scenario(path)
            venue = cleanup.enter_context(closing(VirtualVenue(scenario.settings)))
            runner = ScenarioRunner(scenario, venue)
            failures = runner.run()
            caveats = [each.replace(f"{path}:", "line ") for each in runner.caveats]
            is_capped = len(failures) >= MAX_FAILURES
            unplayed = 0 if is_capped else draft.step_count - runner.started_step_count
            return trial._replace(failures=failures, caveats=caveats, unplayed_steps=unplayed)
        except InputFileError as error:
            return trial._replace(error=str(error).replace(f"{path}:", "line "))
