"""Runs the cases in turn, and resets the exchange and the client's session before each."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from time import monotonic, time_ns

from bumpex.server.control.operation import OperationRefused
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import (
    POLL_INTERVAL_S,
    CaseAttempt,
    CaseInterrupted,
    CertificationContext,
)
from bumpex.server.testing.certify.blotter_step import NOT_COMPARED, grade_blotter
from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.case_runner import CaseNotRunnable, CaseRunner
from bumpex.server.testing.certify.progress import ChecklistEntry, TesterCommand
from bumpex.server.testing.certify.session_steps import session_steps
from bumpex.server.testing.certify.transcript_line import CaseFailure
from bumpex.server.testing.reconcile.blotter_check import BlotterCheck
from bumpex.server.testing.reports import results
from bumpex.server.testing.reports.results import CaseOutcome, SkipReason

QUIET_PERIOD_S = 0.3
"""How long the session must be quiet after an unfinished case, before the next one starts."""
STOPPED_MESSAGE = "The run was stopped first"
SKIPPED_MESSAGE = "The tester skipped it"
NO_LOGON_MESSAGE = "The client did not log on"


class _ClientAbsent(Exception):
    """The client did not log on while the case was being set up."""


class ChecklistRunner:
    def __init__(
        self,
        context: CertificationContext,
        pause_on_failure: bool,
        max_failures: int | None,
        blotter: BlotterCheck | None = None,
    ) -> None:
        self._blotter, self._session_steps = blotter, session_steps(context)
        self._context, self._progress = context, context.progress
        self._pause_on_failure, self._max_failures = pause_on_failure, max_failures
        self._unfinished_case: CertificationCase | None = None
        self._is_client_absent = False
        self._is_first_case = True

    async def run(self) -> None:
        progress = self._progress
        progress.blotter_result = NOT_COMPARED if self._blotter else None
        try:
            while (
                progress.queue
                and progress.pending_command is not TesterCommand.QUIT
                and not self._is_client_absent
            ):
                entry = progress.queue.popleft()
                progress.pending_command = None
                await self._run_case(entry)
                failed = entry.result is not None and entry.result.outcome is CaseOutcome.FAILED
                if self._pause_on_failure and (failed or self._is_client_absent):
                    await self._pause()
                if progress.pending_command is TesterCommand.RETRY:
                    self._is_client_absent = False
                    progress.queue.appendleft(entry)
                elif (
                    self._max_failures is not None and progress.failure_count >= self._max_failures
                ):
                    break
            if self._blotter is not None and not self._is_client_absent:
                progress.blotter_result = await grade_blotter(self._context, self._blotter)
        finally:
            why = NO_LOGON_MESSAGE if self._is_client_absent else STOPPED_MESSAGE
            for entry in progress.entries:
                entry.result = entry.result or entry.case.skipped(SkipReason.STOPPED, why)
            progress.finish()

    async def _run_case(self, entry: ChecklistEntry) -> None:
        progress, previous_result = self._progress, entry.result
        progress.start_case(entry)
        attempt = self._session_steps.attempt_type(self._context, entry.case)
        result = await self._grade(attempt)
        self._unfinished_case = None if result.outcome is CaseOutcome.PASSED else entry.case
        if result.outcome is CaseOutcome.PASSED and entry.attempts > 1:
            result = replace(result, message=f"At try {entry.attempts}")
        elif (
            result.outcome is CaseOutcome.SKIPPED
            and previous_result
            and previous_result.outcome is CaseOutcome.FAILED
        ):
            result = previous_result  # Only a pass replaces an earlier failure.
        if progress.pending_command is TesterCommand.RETRY:
            entry.result = result if result.outcome is CaseOutcome.FAILED else None
            progress.clear_instruction()
            return
        progress.end_case(entry, result)
        self._is_first_case = False

    async def _grade(self, attempt: CaseAttempt) -> results.CaseResult:
        case, started_s, line = attempt.case, monotonic(), None
        started_ns = time_ns()
        try:
            await self._prepare(attempt)
            await CaseRunner(attempt).run()
            result = case.result(CaseOutcome.PASSED)
        except CaseFailure as failure:
            result, line = (
                case.result(CaseOutcome.FAILED, attempt.transcript.explain(failure)),
                failure.line,
            )
            result = replace(result, differences=attempt.restate(failure.differences))
            self._is_client_absent = not attempt.transcript.has_client_connected
        except _ClientAbsent:
            why = attempt.transcript.explain(CaseFailure(NO_LOGON_MESSAGE), started_ns)
            result = case.skipped(SkipReason.STOPPED, why)
            self._is_client_absent = True
        except CaseInterrupted:
            if self._progress.pending_command is TesterCommand.QUIT:
                result = case.skipped(SkipReason.STOPPED, STOPPED_MESSAGE)
            else:
                result = case.skipped(SkipReason.BY_TESTER, SKIPPED_MESSAGE)
        except (CaseNotRunnable, OperationRefused, ServerStartError) as error:
            result = case.result(CaseOutcome.ERROR, str(error))
        return replace(
            result,
            evidence=attempt.build_evidence(line) if attempt.is_grading else (),
            remarks=tuple(attempt.remarks),
            seconds=round(monotonic() - started_s, 3),
        )

    async def _prepare(self, attempt: CaseAttempt) -> None:
        venue, transcript, case = attempt.venue, attempt.transcript, attempt.case
        if self._unfinished_case is not None:
            await self._wait_until_quiet(attempt)
            if transcript.logon is None and any(
                e.name == "fail_over" for e in self._unfinished_case.steps
            ):
                await venue.endpoints.return_to_primary()  # The client may know no other address.
        transcript.adopts_logon_seq_num = True
        await venue.clean_up()
        await _drop_if_out_of_step(attempt)
        if (drop_copy := attempt.drop_copy) is not None:
            drop_copy.transcript.attach(venue.live.exchange)
            drop_copy.transcript.adopts_logon_seq_num = True
            await drop_copy.venue.perform_action("clear_faults")
            await _drop_if_out_of_step(drop_copy)
            drop_copy.transcript.begin_case()
            drop_copy.begin_grading()
        await venue.set_up(case)
        if not case.starts_with_logon:
            if not await self._session_steps.ensure_logged_on(attempt, steps.CertLogon()):
                raise _ClientAbsent
            await venue.reset_session_options()
            attempt.must_stay_logged_on = True
            transcript.begin_case()
        elif not self._is_first_case:
            if transcript.logon is not None:
                transcript.begin_case()
                with suppress(CaseFailure):
                    await self._session_steps.by_type[steps.CertLogout](attempt, steps.CertLogout())
            if transcript.logon is not None and transcript.last_session_end is None:
                await venue.perform_action("drop_line")
            if transcript.logon is None:
                transcript.begin_case()
        self._progress.clear_instruction()
        attempt.begin_grading()

    async def _wait_until_quiet(self, attempt: CaseAttempt) -> None:
        lines, deadline = attempt.transcript.lines, monotonic() + self._context.timeout_s
        line_count = -1
        while line_count < len(lines) and monotonic() < deadline:
            line_count = len(lines)
            await attempt.wait_until(lambda: None, QUIET_PERIOD_S)

    async def _pause(self) -> None:
        progress, deadline = self._progress, monotonic() + self._context.timeout_s
        if progress.pending_command is None:
            progress.post_notice("Type r to try it again, s to go on or q to quit, and then Enter")
        progress.pause_deadline = deadline
        while progress.pending_command is None and monotonic() < deadline:
            await asyncio.sleep(POLL_INTERVAL_S)
        progress.pause_deadline = progress.notice = None


async def _drop_if_out_of_step(attempt: CaseAttempt) -> None:
    """The next Logon's MsgSeqNum is adopted, which clears any sequence gap."""
    transcript = attempt.transcript
    if transcript.session.is_logged_on and (
        transcript.logon is None or not transcript.all_processed
    ):
        await attempt.venue.perform_action("drop_line")
