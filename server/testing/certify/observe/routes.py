"""The /api/certification routes of an observed run. They answer as those of a guided run do."""

import asyncio
from collections import Counter
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import FastAPI, Query, Response
from pydantic import BaseModel

from bumpex.server.testing.certify.observe.observer import Observer
from bumpex.server.testing.certify.observe.terminal import what_to_send
from bumpex.server.testing.certify.progress import ChecklistEntry
from bumpex.server.testing.certify.routes import (
    ROUTE_PREFIX,
    RunState,
    StepState,
    case_state,
    report_response,
)
from bumpex.server.web.lifecycle import RunningServer


class UnseenCases(BaseModel):
    to_send: str
    cases: list[str]


class ObservedRunState(RunState):
    mode: Literal["observe"] = "observe"
    seconds_left: float | None
    unseen: list[UnseenCases]


class ObserveRoutes:
    """The API starts before the run does, so `run` is a future that is set later."""

    def __init__(self) -> None:
        self.run: asyncio.Future[tuple[Observer, RunningServer]] = (
            asyncio.get_running_loop().create_future()
        )
        self.notice: str | None = None
        self.finished, self.quit_requested = asyncio.Event(), asyncio.Event()

    def add_to(self, app: FastAPI) -> None:
        app.get(ROUTE_PREFIX)(self.certification)
        app.get(f"{ROUTE_PREFIX}/step")(self.step)
        app.get(f"{ROUTE_PREFIX}/report.{{kind}}")(self.report)
        app.post(f"{ROUTE_PREFIX}/quit")(self.quit)

    async def certification(self) -> ObservedRunState:
        """The progress of the run, and the state of each case."""
        observer, server = await asyncio.shield(self.run)
        so_far, checklist = observer.report(with_evidence=False), observer.checklist
        cases, left_out = [], []
        for case, result in zip(checklist.cases, so_far.cases, strict=False):
            state = case_state(ChecklistEntry(case, result), is_current=False)
            if case.id in checklist.left_out:
                left_out.append(state)
            else:
                is_pending = state.status == "skipped" and not self.finished.is_set()
                cases.append(
                    state.model_copy(update={"status": "pending"}) if is_pending else state
                )
        tally = Counter(each.status for each in cases)
        counts = {name: tally[name] for name in ("passed", "failed", "skipped", "pending")}
        end_ns, session = observer.end_ns, observer.venue.session
        return ObservedRunState(
            **dict(await self.step()),
            dialect="pillar" if session.is_pillar else "standard",
            comp_id=session.comp_id,
            target_comp_id=server.live.settings.comp_id,
            edition=server.live.settings.fix.pillar.edition,
            fix_host=server.fix.host,
            fix_port=server.fix.port,
            backup_port=0,
            drop_copy_comp_id=None,
            tls=server.live.settings.fix.tls is not None,
            logged_on=observer.client.is_logged_on,
            notice=self.notice,
            counts={"total": len(cases), **counts},
            cases=cases,
            left_out=left_out,
            coverage=so_far.coverage,
            headline=so_far.headline,
            seconds_left=end_ns and round(max(0, end_ns - observer.venue.now_ns) / 1e9, 1),
            unseen=[
                UnseenCases(to_send=to_send, cases=ids)
                for to_send, ids in what_to_send(observer.unseen).items()
            ],
        )

    async def step(
        self, after: int | None = None, wait: Annotated[float, Query(ge=0, le=60)] = 20
    ) -> StepState:
        """There is never a step. With `after`, waits up to `wait` seconds for the run to end."""
        observer, _ = await asyncio.shield(self.run)
        if after is not None:
            with suppress(TimeoutError):
                await asyncio.wait_for(self.finished.wait(), wait)
        if not self.finished.is_set():
            return StepState(state="running", verdict=None, step=None)
        return StepState(state="finished", verdict=observer.report(False).verdict, step=None)

    async def report(self, kind: Literal["html", "json", "xml"]) -> Response:
        """The report so far. `kind` is `html`, `json` or `xml`."""
        observer, _ = await asyncio.shield(self.run)
        return await report_response(observer.report(), kind)

    async def quit(self) -> dict[str, bool]:
        """Ends the run, and writes the report."""
        self.quit_requested.set()
        return {"ok": True}
