"""The last step of a run with `--blotter`: the firm exports its orders, and they are compared."""

import asyncio
from dataclasses import replace

from bumpex.server.testing.certify.attempt import POLL_INTERVAL_S, CertificationContext
from bumpex.server.testing.certify.progress import Instruction, TesterCommand
from bumpex.server.testing.reconcile.blotter_check import BlotterCheck
from bumpex.server.testing.reconcile.report import unreadable_case
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, SkipReason

NOT_COMPARED = replace(
    unreadable_case("the run had not reached its end"),
    outcome=CaseOutcome.SKIPPED,
    skip_reason=SkipReason.STOPPED,
)


async def grade_blotter(context: CertificationContext, check: BlotterCheck) -> CaseResult:
    progress, venue = context.progress, context.venue

    def is_stopped() -> bool:
        return progress.pending_command is TesterCommand.QUIT

    if is_stopped():
        return NOT_COMPARED
    text = f"The cases are over. Export your blotter to {check.path}."
    instruction = Instruction(action="wait", text=text, blotter=str(check.path.absolute()))
    progress.instruct(instruction, context.timeout_s)
    grading = asyncio.create_task(
        check.grade(venue.live, [venue.client.comp_id], context.timeout_s)
    )
    while not (await asyncio.wait([grading], timeout=POLL_INTERVAL_S))[0]:
        if is_stopped():
            grading.cancel()
            return NOT_COMPARED
    return grading.result()
