"""An expectation that was not met."""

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
    """The story of the order that the step was about."""

    def __str__(self) -> str:
        actual = "\n            ".join(self.cause.actual)
        audit_trail = (
            "\n  timeline: " + "\n            ".join(self.timeline) if self.timeline else ""
        )
        return f"{self.where}:\n  expected: {self.expected}\n  actual:   {actual}{audit_trail}"
