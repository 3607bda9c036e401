"""Takes the client through the checklist, and starts each case from a sound session."""

import asyncio
from contextlib import suppress
from time import monotonic

from bumpex.server.certify import logons, steps
from bumpex.server.certify.attempt import TICK_S, Attempt, Examiner, Interrupted
from bumpex.server.certify.casefile import Case
from bumpex.server.certify.lines import Failure
from bumpex.server.certify.playing import Play, Unplayable
from bumpex.server.certify.progress import Entry, Wish
from bumpex.server.control.operation import Refusal
from bumpex.server.reports import results
from bumpex.server.reports.results import Outcome

QUIET_S = 0.3
"""After a case that was cut short, what the client still had on the way must not reach the next."""
STOPPED = "The run was stopped first"


class _Absent(Exception):
    """The client cannot be got to log on."""


class Run:
    def __init__(self, examiner: Examiner, pauses: bool) -> None:
        self._examiner, self._progress = examiner, examiner.progress
        self._pauses = pauses
        self._cut_short = False
        self._is_first = True

    async def run(self) -> None:
        progress, why = self._progress, STOPPED
        try:
            while progress.queue and progress.wish is not Wish.QUIT:
                entry = progress.queue.popleft()
                progress.wish = None
                await self._try(entry)
                if self._pauses and entry.result and entry.result.outcome is Outcome.FAILED:
                    await self._pause()
                if progress.wish is Wish.RETRY:
                    progress.queue.appendleft(entry)
        except _Absent:
            why = "The client was not logged on"
        finally:
            for entry in progress.entries:
                entry.result = entry.result or result_of(entry.case, Outcome.SKIPPED, why)
            progress.finish()

    async def _try(self, entry: Entry) -> None:
        progress, transcript = self._progress, self._examiner.transcript
        progress.start(entry)
        attempt, began = Attempt(self._examiner, entry.case), monotonic()
        outcome, failure = Outcome.PASSED, Failure("")
        try:
            await self._prepare(attempt)
            await Play(attempt).run()
        except Failure as caught:
            outcome, failure = Outcome.FAILED, caught
        except (Unplayable, Refusal) as error:
            outcome, failure = Outcome.ERROR, Failure(str(error))
        except Interrupted:
            entry.waived = progress.wish is Wish.SKIP
            why = STOPPED if progress.wish is Wish.QUIT else "The tester skipped it"
            outcome, failure = Outcome.SKIPPED, Failure(why)
        self._cut_short = outcome is not Outcome.PASSED
        if progress.wish is Wish.RETRY and outcome is Outcome.SKIPPED:
            progress.withdraw()
            return
        result = results.Case(
            entry.case.id,
            entry.case.name,
            outcome,
            entry.case.group,
            entry.case.description,
            failure.reason or (f"Passed at try {entry.attempts}" if entry.attempts > 1 else ""),
            failure.differences,
            transcript.evidence(failure.line) if attempt.grading else (),
            round(monotonic() - began, 3),
        )
        progress.end(entry, result)
        if outcome is Outcome.FAILED and self._is_first and not transcript.ever_heard:
            raise _Absent
        self._is_first = False

    async def _prepare(self, attempt: Attempt) -> None:
        venue, transcript, case = attempt.venue, attempt.transcript, attempt.case
        if self._cut_short:
            await self._let_the_client_finish(attempt)
        transcript.adopting = True
        await venue.clear_up()
        if transcript.session.logged_on and (transcript.logon is None or not transcript.in_step):
            await venue.act("drop_line")  # A new connection leaves the gap behind.
        await venue.set_up(case)
        if not case.opens_with_logon:
            if not await logons.join(attempt, steps.Logon()):
                raise _Absent
            await venue.restore_defaults()
            attempt.stays_up = True
            transcript.begin()
        elif not self._is_first:
            if transcript.logon is not None:
                transcript.begin()
                with suppress(Failure):
                    await logons.log_out(attempt, steps.Logout())
            if transcript.logon is not None and transcript.last_ending is None:
                await venue.act("drop_line")
            if transcript.logon is None:
                transcript.begin()
        self._progress.withdraw()
        attempt.grading = True

    async def _let_the_client_finish(self, attempt: Attempt) -> None:
        lines, deadline = attempt.transcript.lines, monotonic() + self._examiner.timeout_s
        seen = -1
        while seen < len(lines) and monotonic() < deadline:
            seen = len(lines)
            await attempt.until(lambda: None, QUIET_S)

    async def _pause(self) -> None:
        progress, deadline = self._progress, monotonic() + self._examiner.timeout_s
        progress.tell("Type r to try it again, s to go on or q to quit, and then Enter")
        while progress.wish is None and monotonic() < deadline:
            await asyncio.sleep(TICK_S)


def result_of(case: Case, outcome: Outcome, message: str) -> results.Case:
    return results.Case(case.id, case.name, outcome, case.group, case.description, message)
