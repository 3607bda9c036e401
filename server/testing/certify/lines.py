"""One line of a transcript, and the failure that points at one."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from bumpex.gateway.wire.message import Message, parse_message
from bumpex.initiator import FixMessage
from bumpex.server.testing.reports.results import Difference, Evidence, fix_evidence
from bumpex.server.testing.scenarios.observed import report_values


class Kind(Enum):
    FROM_CLIENT = auto()
    TO_CLIENT = auto()
    FROM_CONTRA = auto()
    LOGGED_ON = auto()
    REFUSED = auto()
    ENDED = auto()
    NOTE = auto()


@dataclass(eq=False)
class Line:
    kind: Kind
    wall_ns: int
    message: FixMessage
    text: str = ""
    """What happened. On a message, what was done to it on purpose, such as "lost"."""
    due: int = 0
    """The number that the message should have had, going by what its receiver had been sent."""
    awaited: int = 0
    """On a client's message, the first of the exchange's numbers that had not reached it."""
    is_request: bool = False
    """An order, cancel or replace, and no resend of one."""
    taken: bool = False
    """A step has accounted for it."""

    @property
    def type(self) -> str:
        return self.message.get(35, "")

    @property
    def seq(self) -> int:
        return self.number(34)

    @property
    def poss_dup(self) -> bool:
        return self.message.get(43) == "Y"

    @property
    def numbers(self) -> range:
        """The sequence numbers that it stands for."""
        return range(self.seq, max(self.seq + 1, self.number(36) if self.type == "4" else 0))

    def number(self, tag: int) -> int:
        text = self.message.get(tag, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0

    def from_client(self, msg_type: str) -> bool:
        return self.kind is Kind.FROM_CLIENT and self.type == msg_type

    def evidence(self, at_fault: bool) -> Evidence:
        time = f"{dt.datetime.fromtimestamp(self.wall_ns / 1e9, dt.UTC):%H:%M:%S.%f}"
        if not self.message:
            return Evidence(time, "", "", self.text, at_fault=at_fault)
        sender, receiver = {
            Kind.FROM_CLIENT: ("client", "exchange"),
            Kind.TO_CLIENT: ("exchange", "client"),
        }.get(self.kind, ("contra", "exchange"))
        shown = fix_evidence(time, sender, receiver, self.message.pairs, at_fault)
        is_report = self.kind is Kind.TO_CLIENT and self.type == "8"
        status = status_of(self).replace("_", " ") if is_report else ""
        marks = [status, "PossDup" * self.poss_dup, self.text]
        return replace(shown, summary=", ".join(filter(None, [shown.summary, *marks])))


def status_of(line: Line) -> str:
    return str(report_values(line.message)["status"])


def read_message(data: bytes) -> FixMessage:
    parsed = parse_message(data)
    pairs = zip(parsed.tags, parsed.values, strict=False) if isinstance(parsed, Message) else ()
    return FixMessage(pairs)


class Failure(Exception):
    def __init__(
        self, reason: str, differences: Sequence[Difference] = (), line: Line | None = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.differences, self.line = reason, differences, line
