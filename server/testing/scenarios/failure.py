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
    also: Sequence[str] = ()
    """What else happened that may explain the failure."""

    def __str__(self) -> str:
        parts = {"actual:": self.cause.actual, "also:": self.also, "timeline:": self.timeline}
        return f"{self.where}:\n  expected: {self.expected}" + "".join(
            f"\n  {label:<10}" + "\n            ".join(lines)
            for label, lines in parts.items()
            if lines
        )
