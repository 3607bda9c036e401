"""A run's progress: the current instruction, each case's result, and the tester's commands."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from time import monotonic
from typing import Literal

from pydantic import BaseModel

from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.checklist import Checklist
from bumpex.server.testing.certify.steps import DerivedFigure
from bumpex.server.testing.reports import results
from bumpex.server.testing.reports.results import CaseOutcome, SkipReason, Verdict

ClientAction = Literal[
    "logon",
    "logout",
    "order",
    "replace",
    "cancel",
    "bulk_cancel",
    "status",
    "wait",
    "modify",
    "read_again",
    "configure",
]


class Pace(BaseModel):
    messages: int
    window_ms: int


class Instruction(BaseModel):
    """What the client is to do now. With the action `wait`, its FIX engine has it in hand."""

    number: int = 0
    case: str = ""
    case_name: str = ""
    attempt: int = 1
    session: Literal["trading", "drop_copy"] = "trading"
    action: ClientAction
    text: str
    seconds_left: float = 0
    msg_type: str | None = None
    header: dict[int, str] = {}
    tags: dict[int, str] = {}
    own: dict[int, str] = {}
    """The tags that the client fills in from its own records."""
    message: str | None = None
    """For a binary client, this and the next four take the place of `msg_type` and the tags."""
    symbol: str | None = None
    fields: dict[str, int | str] = {}
    own_fields: dict[str, str] = {}
    read_through: int | None = None
    """The number on GT that the client should have read before it acts."""
    order: str | None = None
    first_cl_ord_id: str | None = None
    work_out: DerivedFigure | None = None
    count: int = 1
    pace: Pace | None = None
    host: str | None = None
    port: int | None = None
    sequence: Literal["any", "continue", "reset"] | None = None
    blotter: str | None = None
    """The file to which the client is to export its blotter."""


class RunPause(BaseModel):
    """The run is waiting for the tester to retry a case that has failed, to go on or to quit."""

    case: str
    seconds_left: float


class TesterCommand(StrEnum):
    SKIP = "skip"
    RETRY = "retry"
    QUIT = "quit"


@dataclass(eq=False)
class ChecklistEntry:
    case: CertificationCase
    result: results.CaseResult | None = None
    attempts: int = 0


@dataclass(frozen=True)
class TesterNotice:
    text: str


ProgressEvent = ChecklistEntry | Instruction | TesterNotice
"""A ChecklistEntry is emitted when its case starts, with no result, and again when it ends."""


class CertificationProgress:
    def __init__(
        self,
        checklist: Checklist,
        on_event: Callable[[ProgressEvent], None],
        requires_coverage: bool = False,
    ) -> None:
        self.checklist, self.requires_coverage = checklist, requires_coverage
        self.entries = [ChecklistEntry(case) for case in checklist.selected]
        self.queue = deque(self.entries)
        self.current: ChecklistEntry | None = None
        self.blotter_result: results.CaseResult | None = None
        self.notice: str | None = None
        self.pending_command: TesterCommand | None = None
        self.pause_deadline: float | None = None
        self.is_finished = False
        self.instruction_changed = asyncio.Event()
        """Set and replaced whenever the instruction changes."""
        self._on_event = on_event
        self._instruction: Instruction | None = None
        self._instruction_count = self._timed_out_number = 0
        self._deadline = 0.0

    @property
    def instruction(self) -> Instruction | None:
        left = round(max(0.0, self._deadline - monotonic()), 1)
        return self._instruction and self._instruction.model_copy(update={"seconds_left": left})

    @property
    def pause(self) -> RunPause | None:
        if self.pause_deadline is None or self.current is None:
            return None
        left = round(max(0.0, self.pause_deadline - monotonic()), 1)
        return RunPause(case=self.current.case.id, seconds_left=left)

    @property
    def is_timed_out(self) -> bool:
        """True if the tester has ended the wait for the current step early."""
        return self._instruction is not None and self._instruction.number == self._timed_out_number

    @property
    def failure_count(self) -> int:
        outcomes = (each.result and each.result.outcome for each in self.entries)
        return sum(each in (CaseOutcome.FAILED, CaseOutcome.ERROR) for each in outcomes)

    @property
    def case_results(self) -> list[results.CaseResult]:
        """The whole checklist as it stands, with the cases that this run leaves out."""
        by_id = self.checklist.left_out | {
            each.case.id: each.result or each.case.skipped(SkipReason.STOPPED, "It has yet to run")
            for each in self.entries
        }
        blotter = [self.blotter_result] if self.blotter_result else []
        return [*(by_id[case.id] for case in self.checklist.cases), *blotter]

    @property
    def verdict(self) -> Verdict:
        return results.checklist_verdict(self.case_results, self.requires_coverage)

    def start_case(self, entry: ChecklistEntry) -> None:
        self.current, self.notice = entry, None
        entry.result = None
        entry.attempts += 1
        self._on_event(entry)

    def instruct(self, instruction: Instruction, seconds: float) -> None:
        assert self.current is not None
        self._instruction_count += 1
        self._deadline = monotonic() + seconds
        case = self.current.case
        position = {"number": self._instruction_count, "case": case.id, "case_name": case.name}
        timing = {"attempt": self.current.attempts, "seconds_left": seconds}
        self._instruction = instruction.model_copy(update=position | timing)
        self._on_event(self._instruction)
        self._wake_waiters()

    def time_out(self, number: int) -> None:
        self._timed_out_number = number

    def clear_instruction(self) -> None:
        self._instruction = None

    def end_case(self, entry: ChecklistEntry, result: results.CaseResult) -> None:
        entry.result, self._instruction = result, None
        self._on_event(entry)

    def post_notice(self, text: str) -> None:
        if text != self.notice:
            self.notice = text
            self._on_event(TesterNotice(text))

    def submit_command(self, command: TesterCommand) -> None:
        if self.pending_command is not TesterCommand.QUIT:
            self.pending_command = command

    def finish(self) -> None:
        self.is_finished, self.current, self._instruction = True, None, None
        self._wake_waiters()

    def _wake_waiters(self) -> None:
        self.instruction_changed.set()
        self.instruction_changed = asyncio.Event()
