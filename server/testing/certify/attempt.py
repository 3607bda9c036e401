"""One attempt at one case: gives the client instructions, and waits for its messages.

The steps never read the socket. They wait until a matching line appears in the transcript, and
mark it as consumed so that no later step matches it. Every wait also ends at a tester's command
and, once grading has begun, at a broken session invariant or an unexpected disconnection.
"""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from time import monotonic

from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.progress import CertificationProgress, Instruction
from bumpex.server.testing.certify.transcript import CaseTranscript
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
)
from bumpex.server.testing.certify.venue import CertificationVenue
from bumpex.server.testing.reports.results import Difference, Evidence, tag_difference

POLL_INTERVAL_S = 0.1
STALL_THRESHOLD_S = 3 * POLL_INTERVAL_S
SYNC_TIMEOUT_S = 5.0
"""How long `sync_with_client` waits for the answer to its TestRequest.

A client that is known to answer TestRequests gets the full step timeout instead.
"""
UNRESPONSIVE_SYNC_TIMEOUT_S = 0.25
"""The shorter wait for a client that has left a TestRequest unanswered."""
MAX_TEST_REQUESTS = 5


class CaseInterrupted(Exception):
    """The tester asked to skip or retry the case, or to quit."""


@dataclass
class CertificationContext:
    """The state that all cases of a run share."""

    venue: CertificationVenue
    transcript: CaseTranscript
    progress: CertificationProgress
    timeout_s: float
    test_requests_sent: int = 0
    drop_copy: CertificationContext | None = None
    """The same for the client's drop copy session, if a case of the run uses one."""


class CaseAttempt:
    def __init__(self, context: CertificationContext, case: CertificationCase) -> None:
        self.case, self.context = case, context
        self.venue, self.transcript = context.venue, context.transcript
        self.is_grading = False
        """False while the case is being set up, when nothing counts against the client."""
        self.must_stay_logged_on = False
        """If true, the end of the client's session fails the case."""
        self.logout_instructed = False
        """True once the client is told to log out. Until then, it may log on again unprompted."""
        self.remarks: list[str] = []
        self.drop_copy: CaseAttempt | None = None
        """Takes the case's steps on the drop copy session, as this takes the others."""
        if context.drop_copy is not None and case.uses_drop_copy:
            self.drop_copy = CaseAttempt(context.drop_copy, case)
        self._synced_line_count = 0

    def begin_grading(self) -> None:
        self.is_grading, self._synced_line_count = True, 0

    def instruct(self, instruction: Instruction, seconds: float | None = None) -> None:
        if self.venue.client.drop_copy is not None:
            changes = {"session": "drop_copy", "text": f"On the drop copy: {instruction.text}"}
            instruction = instruction.model_copy(update=changes)
        self.context.progress.instruct(instruction, seconds or self.context.timeout_s)
        self.transcript.add_note(f"Instruction: {instruction.text}")

    def restate(self, differences: Sequence[Difference]) -> Sequence[Difference]:
        """Puts a failure's differences, which go by FIX's tags, in the client's own protocol."""
        return differences

    def consume_line(
        self, predicate: Callable[[TranscriptLine], bool], start: int = 0
    ) -> TranscriptLine | None:
        for line in self.transcript.lines[start:]:
            if not line.is_consumed and predicate(line):
                line.is_consumed = True
                return line
        return None

    async def wait_until[T](
        self, condition: Callable[[], T | None], seconds: float | None = None
    ) -> T | None:
        """Returns the first truthy result of `condition`, or None on timeout.

        Time in which this process stalled does not count, since the answer may be waiting unread.
        """
        remaining_s = self.context.timeout_s if seconds is None else seconds
        changed = self.transcript.changed
        while True:
            changed.clear()
            self.raise_if_aborted()
            if result := condition():
                return result
            if remaining_s <= 0 or self.context.progress.is_timed_out:
                return None
            started_s = monotonic()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(remaining_s, POLL_INTERVAL_S)):
                    await changed.wait()
            if (waited_s := monotonic() - started_s) < STALL_THRESHOLD_S:
                remaining_s -= waited_s

    async def wait_for_line(
        self,
        predicate: Callable[[TranscriptLine], bool],
        what: str,
        msg_type: str,
        seconds: float | None = None,
    ) -> TranscriptLine:
        if line := await self.wait_until(lambda: self.consume_line(predicate), seconds):
            self.context.progress.clear_instruction()
            return line
        raise self.timeout_failure(what, tag_difference(35, msg_type, None), seconds)

    def timeout_failure(
        self, what: str, missing: Difference, seconds: float | None = None
    ) -> CaseFailure:
        if self.context.progress.is_timed_out:
            return CaseFailure(
                f"The client did not {what} before the step was timed out", [missing]
            )
        waited_s = seconds or self.context.timeout_s
        return CaseFailure(f"The client did not {what} within {waited_s:g} s", [missing])

    def raise_if_aborted(self) -> None:
        transcript = self.transcript
        if self.context.progress.pending_command is not None:
            raise CaseInterrupted
        if self.is_grading and transcript.violation is not None:
            raise transcript.violation
        if self.is_grading and self.must_stay_logged_on and transcript.logon is None:
            raise self._session_ended_failure()
        if self.drop_copy is not None:
            try:
                self.drop_copy.raise_if_aborted()
            except CaseFailure as failure:
                raise self.drop_copy.as_drop_copy_failure(failure) from None

    def as_drop_copy_failure(self, failure: CaseFailure) -> CaseFailure:
        reason = f"On the drop copy: {self.transcript.explain(failure)}"
        return CaseFailure(reason, failure.differences, failure.line)

    def build_evidence(self, at_fault: TranscriptLine | None) -> list[Evidence]:
        evidence = self.transcript.build_evidence(at_fault)
        if self.drop_copy is None:
            return evidence
        names = {"client": "drop copy"}
        evidence += [
            replace(
                e, sender=names.get(e.sender, e.sender), receiver=names.get(e.receiver, e.receiver)
            )
            for e in self.drop_copy.build_evidence(at_fault)
        ]
        return sorted(evidence, key=lambda each: each.time)

    def next_test_req_id(self) -> str:
        self.context.test_requests_sent += 1
        return f"CERT-{self.context.test_requests_sent}"

    async def sync_with_client(self, always: bool = False) -> None:
        """Waits for the client to read its messages, so that no instruction overtakes them.

        It sends a TestRequest, unless that would reveal a sequence gap before the case does. A
        missing answer does not fail the case, because another case tests for that.
        """
        if self.drop_copy is not None:
            await self.drop_copy.sync_with_client()
        transcript = self.transcript
        unread = transcript.lines[self._synced_line_count :]
        if not always and not any(
            e.kind is TranscriptLineKind.TO_CLIENT and e.msg_type in ("8", "9", "A") for e in unread
        ):
            return
        has_hidden_gap = transcript.has_hidden_client_gap or transcript.has_hidden_exchange_gap
        if transcript.logon is None or has_hidden_gap:
            return
        self._synced_line_count, logon = len(transcript.lines), transcript.logon
        answered = await self.probe_client(self.next_test_req_id(), self._sync_timeout_s(), logon)
        if not answered and transcript.logon is logon:
            transcript.invariants.answers_test_requests = False

    async def probe_client(
        self, test_req_id: str, seconds: float, logon: TranscriptLine | None
    ) -> bool:
        """Sends a TestRequest, and returns whether the client answers it.

        It is sent again if the exchange sends a SequenceReset, which may have skipped over it.
        """
        transcript = self.transcript

        def is_answer_or_sequence_reset(line: TranscriptLine) -> bool:
            answers = line.is_from_client("0") and line.message.get(112) == test_req_id
            return answers or (line.kind is TranscriptLineKind.TO_CLIENT and line.msg_type == "4")

        start = len(transcript.lines)
        for _ in range(MAX_TEST_REQUESTS):
            if transcript.logon is not logon:
                break
            await self.venue.perform_action("send_test_request", id=test_req_id)
            response = await self.wait_until(
                lambda: (
                    self.consume_line(is_answer_or_sequence_reset, start)
                    or transcript.logon is not logon
                ),
                seconds,
            )
            if not isinstance(response, TranscriptLine) or response.msg_type == "0":
                return isinstance(response, TranscriptLine)
        return False

    def _sync_timeout_s(self) -> float:
        answers, session = self.transcript.invariants.answers_test_requests, self.transcript.session
        if answers is False:
            return UNRESPONSIVE_SYNC_TIMEOUT_S
        # An active fault may swallow the TestRequest or its answer.
        if answers and not session.faults.active_names(session.clock.now_ns()):
            return self.context.timeout_s
        return min(SYNC_TIMEOUT_S, self.context.timeout_s)

    def _session_ended_failure(self) -> CaseFailure:
        lines, session_end = self.transcript.lines, self.transcript.last_session_end
        reason = session_end.text if session_end else "The session ended"
        logout = next((each for each in reversed(lines[-6:]) if each.msg_type == "5"), None)
        is_ours = logout is not None and logout.kind is TranscriptLineKind.TO_CLIENT
        if logout is not None and is_ours and logout.message.get(58, reason) not in reason:
            reason += f" ({logout.message[58]})"
        return CaseFailure(
            reason, [Difference(None, "session", "logged on", "ended")], logout or session_end
        )
