"""One try at one case: it gives the instructions, waits for the client, and knows when to stop."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import TypeVar

from bumpex.server.testing.certify.casefile import Case
from bumpex.server.testing.certify.lines import Failure, Kind, Line
from bumpex.server.testing.certify.progress import Instruction, Progress
from bumpex.server.testing.certify.transcript import Transcript
from bumpex.server.testing.certify.venue import Venue
from bumpex.server.testing.reports.results import Difference, tag_difference

T = TypeVar("T")

TICK_S = 0.1
STALL_S = 3 * TICK_S
CATCH_UP_S = 5.0
"""For the answer to the TestRequest by which a step learns that the client has read everything.

A client that is known to answer gets a whole step's time instead.
"""
UNANSWERED_S = 0.25
"""What a client gets instead, once it has left one unanswered."""
MAX_TESTS = 5


class Interrupted(Exception):
    """The tester has asked for something else."""


@dataclass
class Examiner:
    """What lasts from case to case."""

    venue: Venue
    transcript: Transcript
    progress: Progress
    timeout_s: float
    tests_sent: int = 0


class Attempt:
    def __init__(self, examiner: Examiner, case: Case) -> None:
        self.case, self.examiner = case, examiner
        self.venue, self.transcript = examiner.venue, examiner.transcript
        self.grading = False
        """False while the case is being set up, when nothing counts against the client."""
        self.stays_up = False
        """The session is not meant to end."""
        self.told_to_stay_off = False
        """Otherwise an engine may log on again by itself, before its driver is told how."""
        self._caught_up_to = 0

    def begin_grading(self) -> None:
        self.grading, self._caught_up_to = True, 0

    def instruct(self, instruction: Instruction, seconds: float | None = None) -> None:
        self.examiner.progress.instruct(instruction, seconds or self.examiner.timeout_s)
        self.transcript.note(f"Instruction: {instruction.text}")

    def take(self, wanted: Callable[[Line], bool], start: int = 0) -> Line | None:
        for line in self.transcript.lines[start:]:
            if not line.taken and wanted(line):
                line.taken = True
                return line
        return None

    async def until(self, found: Callable[[], T | None], seconds: float | None = None) -> T | None:
        """What `found` gives once that is true, or None when the time is up.

        Time in which the exchange itself stood still does not count: the answer may lie unread.
        """
        left = self.examiner.timeout_s if seconds is None else seconds
        changed = self.transcript.changed
        while True:
            changed.clear()
            self.check()
            if result := found():
                return result
            if left <= 0 or self.examiner.progress.is_timed_out:
                return None
            began = monotonic()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(left, TICK_S)):
                    await changed.wait()
            if (waited := monotonic() - began) < STALL_S:
                left -= waited

    async def line(
        self, wanted: Callable[[Line], bool], what: str, msg_type: str, seconds: float | None = None
    ) -> Line:
        if line := await self.until(lambda: self.take(wanted), seconds):
            self.examiner.progress.withdraw()
            return line
        raise self.timed_out(what, tag_difference(35, msg_type, None), seconds)

    def timed_out(self, what: str, missing: Difference, seconds: float | None = None) -> Failure:
        if self.examiner.progress.is_timed_out:
            return Failure(f"The client did not {what} before the step was timed out", [missing])
        waited = seconds or self.examiner.timeout_s
        return Failure(f"The client did not {what} within {waited:g} s", [missing])

    def check(self) -> None:
        transcript = self.transcript
        if self.examiner.progress.wish is not None:
            raise Interrupted
        if self.grading and transcript.breach is not None:
            raise transcript.breach
        if self.grading and self.stays_up and transcript.logon is None:
            raise self._ended()

    def new_test_id(self) -> str:
        self.examiner.tests_sent += 1
        return f"CERT-{self.examiner.tests_sent}"

    async def catch_up(self, always: bool = False) -> None:
        """Lets the client read what it was sent, so that no instruction overtakes it.

        Leaving this TestRequest unanswered fails no case: that has a case of its own. None is sent
        if it would give away a gap that the case has yet to reveal.
        """
        transcript = self.transcript
        unread = transcript.lines[self._caught_up_to :]
        if not always and not any(
            e.kind is Kind.TO_CLIENT and e.type in ("8", "9", "A") for e in unread
        ):
            return
        hidden = transcript.client_gap_is_hidden or transcript.exchange_gap_is_hidden
        if transcript.logon is None or hidden:
            return
        self._caught_up_to, logon = len(transcript.lines), transcript.logon
        answered = await self.test_line(self.new_test_id(), self._patience_s(), logon)
        if not answered and transcript.logon is logon:
            transcript.conduct.answers_tests = False

    async def test_line(self, test_id: str, seconds: float, logon: Line | None) -> bool:
        """Was the TestRequest answered? One that a gap fill may have swallowed is sent again."""
        transcript = self.transcript

        def is_news(line: Line) -> bool:
            answers = line.from_client("0") and line.message.get(112) == test_id
            return answers or (line.kind is Kind.TO_CLIENT and line.type == "4")

        start = len(transcript.lines)
        for _ in range(MAX_TESTS):
            if transcript.logon is not logon:
                break
            await self.venue.act("send_test_request", id=test_id)
            news = await self.until(
                lambda: self.take(is_news, start) or transcript.logon is not logon, seconds
            )
            if not isinstance(news, Line) or news.type == "0":
                return isinstance(news, Line)
        return False

    def _patience_s(self) -> float:
        answers, session = self.transcript.conduct.answers_tests, self.transcript.session
        if answers is False:
            return UNANSWERED_S
        if answers and not session.faults.names(session.clock.now_ns()):  # One may swallow it.
            return self.examiner.timeout_s
        return min(CATCH_UP_S, self.examiner.timeout_s)

    def _ended(self) -> Failure:
        lines, ending = self.transcript.lines, self.transcript.last_ending
        reason = ending.text if ending else "The session ended"
        logout = next((each for each in reversed(lines[-6:]) if each.type == "5"), None)
        if logout is not None and logout.message.get(58, reason) not in reason:
            reason += f" ({logout.message[58]})"
        return Failure(
            reason, [Difference(None, "session", "logged on", "ended")], logout or ending
        )
