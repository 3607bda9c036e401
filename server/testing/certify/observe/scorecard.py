"""What has been seen of each case so far, and the result that follows from it."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bumpex.server.testing.certify.observe.cases import OBSERVED_CASES
from bumpex.server.testing.certify.observe.wire_line import SavedLine, WireLine
from bumpex.server.testing.reports.results import (
    CaseOutcome,
    CaseResult,
    Difference,
    Evidence,
    SkipReason,
)

CONTEXT_LINES = 12
"""A failure shows this many of the session's latest lines, beside those that it is about."""
MAX_REMARKS = 5
PASSES_PER_DOUBT = 5
MAX_QUOTED_CHARS = 200

type AnyLine = WireLine | SavedLine | None


class Finding(NamedTuple):
    reason: str
    lines: Sequence[AnyLine]
    """The lines that it is about. The last is the one at fault."""
    differences: Sequence[Difference] = ()
    rests_on_absence: bool = False
    """True if a message that a log has left out could explain it."""


@dataclass
class CaseTally:
    passes: int = 0
    doubts: int = 0
    """Times that the client seemed to get it wrong, but may only have been slow."""
    crossings: int = 0
    """Requests that may have crossed the report on the wire, or may have answered it."""
    pass_lines: Sequence[AnyLine] = ()
    failure: Finding | None = None
    suspicion: Finding | None = None
    suspicions: int = 0
    suspicion_limit: int = 0
    remarks: dict[str, None] = field(default_factory=dict)

    @property
    def fault(self) -> Finding | None:
        is_habit = not self.passes and self.suspicions >= self.suspicion_limit
        return self.failure or (self.suspicion if is_habit else None)


class Scorecard:
    def __init__(self, lacks_messages: bool) -> None:
        self.tallies = {case_id: CaseTally() for case_id in OBSERVED_CASES}
        self.recent: deque[WireLine] = deque(maxlen=CONTEXT_LINES)
        self.lacks_messages = lacks_messages

    def record_pass(self, case_id: str, *lines: AnyLine) -> None:
        tally = self.tallies[case_id]
        if not tally.passes:
            tally.pass_lines = lines
        tally.passes += 1

    def withdraw_pass(self, case_id: str) -> None:
        self.tallies[case_id].passes -= 1

    def record_failure(self, case_id: str, finding: Finding) -> None:
        """The first failure stands, whatever passes later."""
        tally = self.tallies[case_id]
        tally.failure = tally.failure or self._with_context(finding)

    def suspect(self, case_id: str, finding: Finding, limit: int) -> None:
        """Records what may be chance. It fails only a client that does it `limit` times or more,
        and never once gets the case right. Otherwise it is a remark.
        """
        tally = self.tallies[case_id]
        tally.suspicions += 1
        if tally.suspicion is None or limit < tally.suspicion_limit:
            tally.suspicion, tally.suspicion_limit = self._with_context(finding), limit

    def doubt(self, case_id: str, text: str) -> None:
        """Fails nothing, but the case then passes only on several times as much evidence."""
        self.tallies[case_id].doubts += 1
        self.remark(case_id, text)

    def note_crossing(self, case_id: str) -> None:
        """Fails nothing, but the case then passes only if most reports drew no request."""
        self.tallies[case_id].crossings += 1

    def remark(self, case_id: str, text: str) -> None:
        remarks = self.tallies[case_id].remarks
        if len(remarks) < MAX_REMARKS:
            remarks[text] = None

    def outcome(self, case_id: str) -> CaseOutcome:
        tally = self.tallies[case_id]
        if (fault := tally.fault) is None:
            is_shown = tally.passes > PASSES_PER_DOUBT * tally.doubts + tally.crossings
            return CaseOutcome.PASSED if is_shown else CaseOutcome.SKIPPED
        is_doubtful = self.lacks_messages and fault.rests_on_absence
        return CaseOutcome.SKIPPED if is_doubtful else CaseOutcome.FAILED

    def is_decided(self, case_id: str) -> bool:
        return self.outcome(case_id) is not CaseOutcome.SKIPPED

    def result(self, case_id: str, with_evidence: bool = True) -> CaseResult:
        case, tally, outcome = OBSERVED_CASES[case_id], self.tallies[case_id], self.outcome(case_id)
        fault, remarks = tally.fault, list(tally.remarks)
        if fault is not None and outcome is CaseOutcome.FAILED:
            evidence = _evidence(fault.lines, fault.lines[-1]) if with_evidence else ()
            result = case.result(outcome, fault.reason)
            return replace(
                result, differences=fault.differences, evidence=evidence, remarks=remarks
            )
        if fault is not None:
            remarks.append(f"{fault.reason}; but the log lacks messages, so this is not graded")
        elif tally.suspicion is not None:
            remarks.append(f"{tally.suspicion.reason}; that alone proves no fault")
        if outcome is CaseOutcome.SKIPPED:
            if tally.crossings:
                remarks.append(
                    f"Requests that came just after their order had closed: {tally.crossings}."
                    " Each may be a race, but too few orders were left alone for a pass"
                )
            result = case.skipped(SkipReason.NOT_OBSERVED, f"Not observed: {case.to_send}")
            return replace(result, remarks=remarks)
        evidence = _evidence(tally.pass_lines, None) if with_evidence else ()
        return replace(case.result(outcome), evidence=evidence, remarks=remarks)

    def _with_context(self, finding: Finding) -> Finding:
        return finding._replace(lines=(*self.recent, *finding.lines))


def quoted_text(line: WireLine) -> str:
    """A message's Text (58), as the end of a sentence. It is empty if there is none."""
    text = line.message.get(58)
    return f': "{text[:MAX_QUOTED_CHARS]}"' if text else ""


def _evidence(lines: Iterable[AnyLine], at_fault: AnyLine) -> list[Evidence]:
    by_position = {line.position: line for line in lines if line is not None}
    return [
        (line.restore() if isinstance(line, SavedLine) else line).to_evidence(
            at_fault is not None and position == at_fault.position
        )
        for position, line in sorted(by_position.items())
    ]
