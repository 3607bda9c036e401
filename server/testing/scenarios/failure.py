"""The exception for an unmet expectation, and the failure that is reported for its step."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bumpex.initiator import FixMessage
from bumpex.server.testing.reports.results import Difference


class ExpectationFailed(Exception):
    def __init__(
        self,
        actual: Iterable[object],
        differences: Sequence[Difference] = (),
        message: FixMessage | None = None,
    ) -> None:
        self.actual = [str(each) for each in actual]
        self.differences, self.message = differences, message


class StepFailure(NamedTuple):
    where: str
    expected: str
    cause: ExpectationFailed
    timeline: Sequence[str] = ()
    """The formatted audit trail of the order that the step refers to."""

    def __str__(self) -> str:
        actual = "\n            ".join(self.cause.actual)
        audit_trail = (
            "\n  timeline: " + "\n            ".join(self.timeline) if self.timeline else ""
        )
        return f"{self.where}:\n  expected: {self.expected}\n  actual:   {actual}{audit_trail}"
