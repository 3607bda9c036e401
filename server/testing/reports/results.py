"""The results of a run. Reports are made from these alone, so equal results give equal files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from bumpex.binary_translator import TranslatedMessage
from bumpex.gateway.dictionary.tag_names import message_name, tag_name
from bumpex.initiator import FixMessage

SECRET_TAGS = frozenset({91, 554, 925, 1402, 1404})
"""SecureData, Password, NewPassword, and the encrypted forms of the two."""
MASK = "***"
_RAW_DATA, _PILLAR_OPTIONS_SIZE = 96, 3


class CaseOutcome(StrEnum):
    PASSED = "pass"
    FAILED = "fail"
    SKIPPED = "skipped"
    ERROR = "error"
    """The case could not be run as it is written."""


Verdict = Literal["passed", "failed", "incomplete"]


class SkipReason(StrEnum):
    """Why a case of a checklist was not played."""

    NOT_APPLICABLE = "not_applicable"
    """It belongs to another dialect or profile."""
    NOT_SUPPORTED = "not_supported"
    """It needs something that the firm has declared that it lacks."""
    NOT_SELECTED = "not_selected"
    NO_SYMBOL = "no_symbol"
    NOT_OBSERVED = "not_observed"
    BY_TESTER = "by_tester"
    STOPPED = "stopped"


@dataclass(frozen=True)
class EvidenceField:
    tag: int | None
    """None in a binary message, whose fields have only names."""
    name: str | None
    value: str


@dataclass(frozen=True)
class Evidence:
    """One line of a case's transcript: a message, or another event if it has no `fields`."""

    time: str
    sender: str
    receiver: str
    summary: str
    fields: tuple[EvidenceField, ...] = ()
    at_fault: bool = False
    """Whether this is the message that the case's differences refer to."""

    @property
    def wire(self) -> str:
        return "".join(
            f"{each.name if each.tag is None else each.tag}={each.value}|" for each in self.fields
        )


@dataclass(frozen=True)
class Difference:
    tag: int | None
    name: str | None
    expected: str | None
    """None means that the field should be absent."""
    actual: str | None
    where: str = ""

    @property
    def label(self) -> str:
        if self.tag is None:
            return self.name or ""
        return f"{self.name} ({self.tag})" if self.name else f"tag {self.tag}"

    def __str__(self) -> str:
        expected, actual = (
            "absent" if v is None else repr(v) for v in (self.expected, self.actual)
        )
        return f"{self.label}: expected {expected}, actual {actual}"


@dataclass(frozen=True)
class CaseResult:
    id: str
    name: str
    outcome: CaseOutcome
    group: str = ""
    description: str = ""
    message: str = ""
    """Why the case failed or was skipped. The first line must stand alone."""
    differences: Sequence[Difference] = ()
    evidence: Sequence[Evidence] = ()
    seconds: float = 0.0
    remarks: Sequence[str] = ()
    """Oddities that are worth a look, and that fail nothing."""
    skip_reason: SkipReason | None = None
    needs: Sequence[str] = ()
    is_required: bool = True
    """False if this kind of run cannot bring the case about, so coverage does not ask for it."""


@dataclass(frozen=True)
class Coverage:
    total: int
    played: int
    """The cases that passed or failed."""
    missing: int
    """The unplayed, required cases of this dialect and profile that the firm supports."""
    is_complete: bool
    """True if every case of this dialect and profile was played."""


def measure_coverage(cases: Sequence[CaseResult]) -> Coverage:
    left = [e for e in cases if e.outcome not in (CaseOutcome.PASSED, CaseOutcome.FAILED)]
    unplayed = [each for each in left if each.skip_reason is not SkipReason.NOT_APPLICABLE]
    missing = sum(
        each.is_required and each.skip_reason is not SkipReason.NOT_SUPPORTED for each in unplayed
    )
    return Coverage(len(cases), len(cases) - len(left), missing, is_complete=not unplayed)


def checklist_verdict(cases: Sequence[CaseResult], requires_coverage: bool) -> Verdict:
    outcomes = {each.outcome for each in cases}
    if outcomes & {CaseOutcome.FAILED, CaseOutcome.ERROR}:
        return "failed"
    was_stopped = any(each.skip_reason is SkipReason.STOPPED for each in cases)
    lacks_coverage = requires_coverage and measure_coverage(cases).missing
    if was_stopped or lacks_coverage or CaseOutcome.PASSED not in outcomes:
        return "incomplete"
    return "passed"


@dataclass(frozen=True)
class RunResults:
    title: str
    cases: Sequence[CaseResult]
    facts: dict[str, str] = field(default_factory=dict)
    """Details to show under the title, such as the profile and the dialect."""
    note: str = ""
    verdict: Verdict | None = None
    """Only the run of a checklist has one, and only its reports speak of coverage."""
    requires_coverage: bool = False

    @property
    def coverage(self) -> Coverage:
        return measure_coverage(self.cases)

    @property
    def failure_count(self) -> int:
        return self.count(CaseOutcome.FAILED) + self.count(CaseOutcome.ERROR)

    @property
    def is_full_pass(self) -> bool:
        """Only such a run may be shown in green."""
        if self.verdict is None:
            return not self.failure_count and self.count(CaseOutcome.PASSED) > 0
        return self.verdict == "passed" and self.coverage.is_complete

    @property
    def headline(self) -> str:
        passed, total = self.count(CaseOutcome.PASSED), len(self.cases)
        if self.verdict is None:
            return f"{passed} of {total} passed"
        is_partial = self.verdict == "passed" and not self.is_full_pass
        return (
            f"{'Passed in part' if is_partial else self.verdict.capitalize()}:"
            f" {self.coverage.played} of {total} played, {passed} passed,"
            f" {self.failure_count} failed, {self.count(CaseOutcome.SKIPPED)} skipped"
        )

    def count(self, outcome: CaseOutcome) -> int:
        return sum(case.outcome is outcome for case in self.cases)

    def groups(self) -> dict[str, list[CaseResult]]:
        groups: dict[str, list[CaseResult]] = {}
        for case in self.cases:
            groups.setdefault(case.group, []).append(case)
        return groups


def is_secret(tag: int, value: str) -> bool:
    """Whether a field may hold a password.

    FIX 4.2 has no Password tag, so clients use RawData. Pillar puts three one-character session
    options there instead, and those are not secret.
    """
    return tag in SECRET_TAGS or (tag == _RAW_DATA and len(value) != _PILLAR_OPTIONS_SIZE)


def fix_evidence(
    time: str, sender: str, receiver: str, pairs: Iterable[tuple[int, str]], at_fault: bool = False
) -> Evidence:
    """Builds the evidence for a FIX message, with its tags named and its passwords masked."""
    fields = tuple(
        EvidenceField(tag, tag_name(tag), _mask_secret(tag, value) or "") for tag, value in pairs
    )
    msg_type = next((each.value for each in fields if each.tag == 35), "?")
    summary = message_name(msg_type) or f"35={msg_type}"
    return Evidence(time, sender, receiver, summary, fields, at_fault)


def message_evidence(
    time: str, sender: str, receiver: str, message: FixMessage, at_fault: bool = False
) -> Evidence:
    """A binary message is shown as it was sent, and not under the tags that stand for it."""
    if not isinstance(message, TranslatedMessage):
        return fix_evidence(time, sender, receiver, message.pairs, at_fault)
    binary = message.binary
    values = ({"Seq": binary.seq} if binary.seq else {}) | dict(binary)
    fields = tuple(
        EvidenceField(None, name, MASK if name == "Password" else str(value))
        for name, value in values.items()
    )
    return Evidence(time, sender, receiver, binary.name, fields, at_fault)


def tag_difference(
    tag: int, expected: str | None, actual: str | None, where: str = ""
) -> Difference:
    return Difference(
        tag, tag_name(tag), _mask_secret(tag, expected), _mask_secret(tag, actual), where
    )


def _mask_secret(tag: int, value: str | None) -> str | None:
    return MASK if value is not None and is_secret(tag, value) else value
