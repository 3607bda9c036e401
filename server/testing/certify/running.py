"""Takes the client through the checklist, and starts each case from a sound session."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from bumpex.server.control.operation import Refusal
from bumpex.server.runtime.startup import CannotStart
from bumpex.server.testing.certify import logons, steps
from bumpex.server.testing.certify.attempt import TICK_S, Attempt, Examiner, Interrupted
from bumpex.server.testing.certify.casefile import Case
from bumpex.server.testing.certify.lines import Failure
from bumpex.server.testing.certify.playing import Play, Unplayable
from bumpex.server.testing.certify.progress import Entry, Wish
from bumpex.server.testing.reports import results
from bumpex.server.testing.reports.results import Outcome

QUIET_S = 0.3
"""After a case that was cut short, what the client still had on the way must not reach the next."""
STOPPED = "The run was stopped first"
SKIPPED = "The tester skipped it"
ABSENT = "The client did not log on"


class _Absent(Exception):
    """The client cannot be got to log on."""


class Run:
    def __init__(self, examiner: Examiner, pauses: bool, max_failures: int | None) -> None:
        self._examiner, self._progress = examiner, examiner.progress
        self._pauses, self._max_failures = pauses, max_failures
        self._unfinished: Case | None = None
        self._absent = False
        self._is_first = True

    async def run(self) -> None:
        progress = self._progress
        try:
            while progress.queue and progress.wish is not Wish.QUIT and not self._absent:
                entry = progress.queue.popleft()
                progress.wish = None
                await self._try(entry)
                failed = entry.result is not None and entry.result.outcome is Outcome.FAILED
                if self._pauses and (failed or self._absent):
                    await self._pause()
                if progress.wish is Wish.RETRY:
                    self._absent = False
                    progress.queue.appendleft(entry)
                elif self._max_failures is not None and progress.failures >= self._max_failures:
                    break
        finally:
            why = ABSENT if self._absent else STOPPED
            for entry in progress.entries:
                entry.result = entry.result or result_of(entry.case, Outcome.SKIPPED, why)
            progress.finish()

    async def _try(self, entry: Entry) -> None:
        progress, earlier = self._progress, entry.result
        progress.start(entry)
        attempt = Attempt(self._examiner, entry.case)
        result = await self._grade(attempt)
        self._unfinished = None if result.outcome is Outcome.PASSED else entry.case
        if result.outcome is Outcome.PASSED and entry.attempts > 1:
            result = replace(result, message=f"At try {entry.attempts}")
        elif result.outcome is Outcome.SKIPPED and earlier and earlier.outcome is Outcome.FAILED:
            result = earlier  # Only a pass wipes out a failure.
        if progress.wish is Wish.RETRY:
            entry.result = result if result.outcome is Outcome.FAILED else None
            progress.withdraw()
            return
        entry.waived = result.outcome is Outcome.SKIPPED and progress.wish is Wish.SKIP
        progress.end(entry, result)
        self._is_first = False

    async def _grade(self, attempt: Attempt) -> results.Case:
        began, outcome, failure = monotonic(), Outcome.PASSED, Failure("")
        try:
            await self._prepare(attempt)
            await Play(attempt).run()
        except Failure as caught:
            outcome, failure = Outcome.FAILED, caught
            self._absent = not attempt.transcript.ever_heard
        except _Absent:
            outcome, failure, self._absent = Outcome.SKIPPED, Failure(ABSENT), True
        except Interrupted:
            why = STOPPED if self._progress.wish is Wish.QUIT else SKIPPED
            outcome, failure = Outcome.SKIPPED, Failure(why)
        except (Unplayable, Refusal, CannotStart) as error:
            outcome, failure = Outcome.ERROR, Failure(str(error))
        return replace(
            result_of(attempt.case, outcome, failure.reason),
            differences=failure.differences,
            evidence=attempt.transcript.evidence(failure.line) if attempt.grading else (),
            seconds=round(monotonic() - began, 3),
        )

    async def _prepare(self, attempt: Attempt) -> None:
        venue, transcript, case = attempt.venue, attempt.transcript, attempt.case
        if self._unfinished is not None:
            await self._let_the_client_finish(attempt)
            if transcript.logon is None and any(
                e.name == "fail_over" for e in self._unfinished.steps
            ):
                await venue.sites.return_to_primary()  # The client may know no other address.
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
        attempt.begin_grading()

    async def _let_the_client_finish(self, attempt: Attempt) -> None:
        lines, deadline = attempt.transcript.lines, monotonic() + self._examiner.timeout_s
        seen = -1
        while seen < len(lines) and monotonic() < deadline:
            seen = len(lines)
            await attempt.until(lambda: None, QUIET_S)

    async def _pause(self) -> None:
        progress, deadline = self._progress, monotonic() + self._examiner.timeout_s
        if progress.wish is None:
            progress.tell("Type r to try it again, s to go on or q to quit, and then Enter")
        while progress.wish is None and monotonic() < deadline:
            await asyncio.sleep(TICK_S)


def result_of(case: Case, outcome: Outcome, message: str) -> results.Case:
    return results.Case(case.id, case.name, outcome, case.group, case.description, message)
