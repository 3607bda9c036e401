"""The /api/certification routes, by which an unattended driver or the console follows a run."""

import asyncio
from collections import Counter
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import FastAPI, Query, Response
from pydantic import BaseModel

from bumpex.config.field_types import StrictModel, suggest_choice
from bumpex.server.control.operation import OperationRefused
from bumpex.server.testing.certify.attempt import CertificationContext
from bumpex.server.testing.certify.checklist_runner import SKIPPED_MESSAGE
from bumpex.server.testing.certify.progress import (
    CertificationProgress,
    ChecklistEntry,
    Instruction,
    RunPause,
    TesterCommand,
)
from bumpex.server.testing.certify.report import build_report
from bumpex.server.testing.reports import formats
from bumpex.server.testing.reports.results import (
    CaseOutcome,
    CaseResult,
    Coverage,
    Difference,
    RunResults,
    SkipReason,
    Verdict,
)

FORMAT_VERSION = 1
ROUTE_PREFIX = "/api/certification"
_STATUSES = {CaseOutcome.PASSED: "passed", CaseOutcome.SKIPPED: "skipped"}
_FORMATS = {
    "html": (formats.as_html, "text/html"),
    "json": (formats.as_json, "application/json"),
    "xml": (formats.as_junit, "application/xml"),
}


class CaseState(BaseModel):
    id: str
    group: str
    name: str
    status: str
    reason: str | None = None
    mismatches: list[Difference] = []
    seconds: float = 0
    attempts: int
    needs: list[str] = []
    remarks: list[str] = []


class StepState(BaseModel):
    version: int = FORMAT_VERSION
    state: Literal["running", "finished"]
    verdict: Verdict | None
    step: Instruction | None


class RunState(StepState):
    dialect: str
    edition: str
    """The edition of Pillar, which decides the pillar dialect's dictionary."""
    comp_id: str
    drop_copy_comp_id: str | None
    target_comp_id: str
    fix_host: str
    fix_port: int
    binary_port: int | None = None
    backup_port: int
    """The other port of the gateway that the client uses."""
    tls: bool
    logged_on: bool
    notice: str | None
    pause: RunPause | None = None
    counts: dict[str, int]
    cases: list[CaseState]
    left_out: list[CaseState]
    """The rest of the checklist, which this run does not play."""
    coverage: Coverage
    headline: str


class Choice(StrictModel):
    case: str | None = None


class StepChoice(StrictModel):
    step: int


class CertificationRoutes:
    """The API starts before the run does, so `context` is a future that is set later."""

    def __init__(self, progress: CertificationProgress) -> None:
        self.context: asyncio.Future[CertificationContext] = (
            asyncio.get_running_loop().create_future()
        )
        self._progress = progress

    def add_to(self, app: FastAPI) -> None:
        app.get(ROUTE_PREFIX)(self.certification)
        app.get(f"{ROUTE_PREFIX}/step")(self.step)
        app.get(f"{ROUTE_PREFIX}/report.{{kind}}")(self.report)
        app.post(f"{ROUTE_PREFIX}/time-out")(self.time_out)
        for route in (self.skip, self.retry, self.quit):
            app.post(f"{ROUTE_PREFIX}/{route.__name__}")(route)

    async def certification(self) -> RunState:
        """The progress of the run, and the state of each case."""
        context, progress = await asyncio.shield(self.context), self._progress
        venue = context.venue
        cases = [case_state(entry, entry is progress.current) for entry in progress.entries]
        if (blotter := progress.blotter_result) is not None:
            cases.append(_blotter_state(blotter, progress.is_finished))
        tally = Counter("pending" if each.status == "running" else each.status for each in cases)
        counts = {name: tally[name] for name in ("passed", "failed", "skipped", "pending")}
        so_far, checklist = build_report(context), progress.checklist
        left_out = [
            case_state(ChecklistEntry(case, checklist.left_out[case.id]), is_current=False)
            for case in checklist.cases
            if case.id in checklist.left_out
        ]
        return RunState(
            **dict(self._step_state()),
            dialect=venue.client.dialect,
            edition=venue.live.settings.fix.pillar.edition,
            comp_id=venue.client.comp_id,
            drop_copy_comp_id=context.drop_copy.venue.client.comp_id if context.drop_copy else None,
            target_comp_id=venue.live.settings.comp_id,
            fix_host=venue.endpoints.active.host,
            fix_port=venue.live.fix_port,
            binary_port=venue.live.binary_port,
            backup_port=venue.endpoints.backup.port,
            tls=venue.live.settings.fix.tls is not None,
            logged_on=context.transcript.logon is not None,
            notice=progress.notice,
            pause=progress.pause,
            counts={"total": len(cases), **counts},
            cases=cases,
            left_out=left_out,
            coverage=so_far.coverage,
            headline=so_far.headline,
        )

    async def step(
        self, after: int | None = None, wait: Annotated[float, Query(ge=0, le=60)] = 20
    ) -> StepState:
        """With `after`, waits up to `wait` seconds for a step with a higher number, or the end."""
        progress = self._progress

        def has_update() -> bool:
            step = progress.instruction
            return (
                after is None or progress.is_finished or (step is not None and step.number > after)
            )

        with suppress(TimeoutError):
            async with asyncio.timeout(wait):
                while not has_update():
                    await progress.instruction_changed.wait()
        state = self._step_state()
        return state if has_update() else state.model_copy(update={"step": None})

    async def report(self, kind: Literal["html", "json", "xml"]) -> Response:
        """The report so far. `kind` is `html`, `json` or `xml`."""
        return await report_response(build_report(await asyncio.shield(self.context)), kind)

    async def skip(self, choice: Choice | None = None) -> dict[str, bool]:
        """Gives up the current case, or one still to come. It does not count against the client."""
        progress, entry = self._progress, self._find_other_case(choice)
        if entry is None:
            progress.submit_command(TesterCommand.SKIP)
        elif entry.result is not None:
            raise OperationRefused("case", "has run already", 409)
        else:
            progress.queue.remove(entry)
            entry.result = entry.case.skipped(SkipReason.BY_TESTER, SKIPPED_MESSAGE)
        return {"ok": True}

    async def retry(self, choice: Choice | None = None) -> dict[str, bool]:
        """Starts the current case again, or has the case that is named run next."""
        progress, entry = self._progress, self._find_other_case(choice)
        if entry is None:
            progress.submit_command(TesterCommand.RETRY)
        else:
            if entry in progress.queue:
                progress.queue.remove(entry)
            progress.queue.appendleft(entry)
        return {"ok": True}

    async def time_out(self, choice: StepChoice) -> dict[str, bool]:
        """Ends the wait for a step that the client will not do, which fails its case."""
        current = self._progress.instruction
        if current is None or current.number != choice.step:
            raise OperationRefused("step", "is not the current one", 409)
        self._progress.time_out(choice.step)
        return {"ok": True}

    async def quit(self) -> dict[str, bool]:
        """Ends the run, and writes the report."""
        self._progress.submit_command(TesterCommand.QUIT)
        return {"ok": True}

    def _find_other_case(self, choice: Choice | None) -> ChecklistEntry | None:
        """Returns the named case's entry, or None if the request means the current case."""
        progress, name = self._progress, choice and choice.case
        if progress.is_finished:
            raise OperationRefused("state", "the run has finished", 409)
        entries = {entry.case.id: entry for entry in progress.entries}
        if name and name not in entries:
            hint = suggest_choice(name[:64], list(entries))
            raise OperationRefused("case", f"is not in this run; {hint}", 404)
        return entries[name] if name and entries[name] is not progress.current else None

    def _step_state(self) -> StepState:
        progress = self._progress
        if progress.is_finished:
            return StepState(state="finished", verdict=progress.verdict, step=None)
        return StepState(state="running", verdict=None, step=progress.instruction)


async def report_response(results: RunResults, kind: str) -> Response:
    write, media_type = _FORMATS[kind]
    return Response(await asyncio.to_thread(write, results), media_type=media_type)


def case_state(entry: ChecklistEntry, is_current: bool) -> CaseState:
    case, result = entry.case, entry.result
    status = "running" if is_current else "pending"
    state = CaseState(
        id=case.id, group=case.group, name=case.name, status=status, attempts=entry.attempts
    )
    state.needs = list(case.needs)
    if result is not None:
        state.remarks = list(result.remarks)
        state.status, state.reason = _STATUSES.get(result.outcome, "failed"), result.message or None
        state.mismatches, state.seconds = list(result.differences), result.seconds
    return state


def _blotter_state(result: CaseResult, is_finished: bool) -> CaseState:
    state = CaseState(
        id=result.id, group=result.group, name=result.name, status="pending", attempts=1
    )
    if is_finished:
        state.status, state.reason = _STATUSES.get(result.outcome, "failed"), result.message or None
    return state
