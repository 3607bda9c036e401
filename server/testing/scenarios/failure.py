"""An expectation that was not met."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bumpex.initiator import FixMessage
from bumpex.server.testing.reports.results import Difference


class Unmet(Exception):
    def __init__(
        self,
        actual: Iterable[object],
        differences: Sequence[Difference] = (),
        message: FixMessage | None = None,
    ) -> None:
        self.actual = [str(each) for each in actual]
        self.differences, self.message = differences, message


class Failure(NamedTuple):
    where: str
    expected: str
    unmet: Unmet
    timeline: Sequence[str] = ()
    """The story of the order that the step was about."""

    def __str__(self) -> str:
        actual = "\n            ".join(self.unmet.actual)
        story = "\n  timeline: " + "\n            ".join(self.timeline) if self.timeline else ""
        return f"{self.where}:\n  expected: {self.expected}\n  actual:   {actual}{story}"
