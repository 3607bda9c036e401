"""Where a run stands: the current instruction, each case's result, and what the tester asks for."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from time import monotonic
from typing import Literal

from pydantic import BaseModel

from bumpex.server.testing.certify.casefile import Case
from bumpex.server.testing.certify.steps import Quantity
from bumpex.server.testing.reports import results
from bumpex.server.testing.reports.results import Outcome

Action = Literal["logon", "logout", "order", "replace", "cancel", "status", "wait"]
Verdict = Literal["passed", "failed", "incomplete"]


class Pace(BaseModel):
    messages: int
    window_ms: int


class Instruction(BaseModel):
    """What the client is to do now. With the action `wait`, its FIX engine has it in hand."""

    number: int = 0
    case: str = ""
    case_name: str = ""
    attempt: int = 1
    action: Action
    text: str
    seconds_left: float = 0
    msg_type: str | None = None
    header: dict[int, str] = {}
    tags: dict[int, str] = {}
    own: dict[int, str] = {}
    """The tags that the client fills in from its own records."""
    order: str | None = None
    first_cl_ord_id: str | None = None
    work_out: Quantity | None = None
    count: int = 1
    pace: Pace | None = None
    host: str | None = None
    port: int | None = None
    sequence: Literal["any", "continue", "reset"] | None = None


class Wish(StrEnum):
    SKIP = "skip"
    RETRY = "retry"
    QUIT = "quit"


@dataclass(eq=False)
class Entry:
    case: Case
    result: results.Case | None = None
    attempts: int = 0
    waived: bool = False
    """The tester skipped it, which does not count against the client."""


@dataclass(frozen=True)
class Notice:
    text: str


News = Entry | Instruction | Notice
"""An entry is news as its case starts, with no result, and again as it ends."""


class Progress:
    def __init__(self, cases: list[Case], announce: Callable[[News], None]) -> None:
        self.entries = [Entry(case) for case in cases]
        self.queue = deque(self.entries)
        self.current: Entry | None = None
        self.notice: str | None = None
        self.wish: Wish | None = None
        self.finished = False
        self.moved = asyncio.Event()
        """Set and replaced whenever the instruction changes."""
        self._announce = announce
        self._instruction: Instruction | None = None
        self._issued = self._timed_out = 0
        self._deadline = 0.0

    @property
    def instruction(self) -> Instruction | None:
        left = round(max(0.0, self._deadline - monotonic()), 1)
        return self._instruction and self._instruction.model_copy(update={"seconds_left": left})

    @property
    def is_timed_out(self) -> bool:
        """The tester will wait no longer for the current step."""
        return self._instruction is not None and self._instruction.number == self._timed_out

    @property
    def failures(self) -> int:
        outcomes = (each.result and each.result.outcome for each in self.entries)
        return sum(each in (Outcome.FAILED, Outcome.ERROR) for each in outcomes)

    @property
    def verdict(self) -> Verdict:
        outcomes = [each.result and each.result.outcome for each in self.entries if not each.waived]
        if self.failures:
            return "failed"
        return "passed" if set(outcomes) == {Outcome.PASSED} else "incomplete"

    def start(self, entry: Entry) -> None:
        self.current, self.notice = entry, None
        entry.result, entry.waived = None, False
        entry.attempts += 1
        self._announce(entry)

    def instruct(self, instruction: Instruction, seconds: float) -> None:
        assert self.current is not None
        self._issued += 1
        self._deadline = monotonic() + seconds
        case = self.current.case
        placed = {"number": self._issued, "case": case.id, "case_name": case.name}
        timed = {"attempt": self.current.attempts, "seconds_left": seconds}
        self._instruction = instruction.model_copy(update=placed | timed)
        self._announce(self._instruction)
        self._move()

    def time_out(self, number: int) -> None:
        self._timed_out = number

    def withdraw(self) -> None:
        self._instruction = None

    def end(self, entry: Entry, result: results.Case) -> None:
        entry.result, self._instruction = result, None
        self._announce(entry)

    def tell(self, text: str) -> None:
        if text != self.notice:
            self.notice = text
            self._announce(Notice(text))

    def ask(self, wish: Wish) -> None:
        if self.wish is not Wish.QUIT:
            self.wish = wish

    def finish(self) -> None:
        self.finished, self.current, self._instruction = True, None, None
        self._move()

    def _move(self) -> None:
        self.moved.set()
        self.moved = asyncio.Event()
