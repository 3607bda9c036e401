"""One line of a transcript, and the case failure that refers to a line."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from bumpex.binary_translator import TranslatedMessage
from bumpex.gateway.wire.message import ParsedMessage, parse_message
from bumpex.initiator import FixMessage
from bumpex.server.testing.reports.results import Difference, Evidence, message_evidence
from bumpex.vocabulary import classify


class TranscriptLineKind(Enum):
    FROM_CLIENT = auto()
    TO_CLIENT = auto()
    FROM_CONTRA = auto()
    LOGGED_ON = auto()
    LOGON_REFUSED = auto()
    SESSION_ENDED = auto()
    NOTE = auto()


@dataclass(eq=False)
class TranscriptLine:
    kind: TranscriptLineKind
    wall_ns: int
    message: FixMessage
    text: str = ""
    """A note's text. For a message, the fault that was injected into it, such as "lost"."""
    expected_seq_num: int = 0
    """The MsgSeqNum that was due next in this message's direction."""
    first_undelivered_seq_num: int = 0
    """For a client's message, the exchange's first MsgSeqNum that had not reached the client."""
    is_request: bool = False
    """True for an order, cancel or replace that is not a resend."""
    is_consumed: bool = False
    """True once a step has matched this line."""

    @property
    def msg_type(self) -> str:
        return self.message.get(35, "")

    @property
    def seq_num(self) -> int:
        return self.int_value(34)

    @property
    def poss_dup(self) -> bool:
        return self.message.get(43) == "Y"

    @property
    def seq_num_range(self) -> range:
        """The sequence numbers that the message covers. A SequenceReset may cover several."""
        return range(
            self.seq_num, max(self.seq_num + 1, self.int_value(36) if self.msg_type == "4" else 0)
        )

    def int_value(self, tag: int) -> int:
        text = self.message.get(tag, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0

    def is_from_client(self, msg_type: str) -> bool:
        return self.kind is TranscriptLineKind.FROM_CLIENT and self.msg_type == msg_type

    def to_evidence(self, at_fault: bool) -> Evidence:
        time = f"{dt.datetime.fromtimestamp(self.wall_ns / 1e9, dt.UTC):%H:%M:%S.%f}"
        if not self.message:
            return Evidence(time, "", "", self.text, at_fault=at_fault)
        sender, receiver = {
            TranscriptLineKind.FROM_CLIENT: ("client", "exchange"),
            TranscriptLineKind.TO_CLIENT: ("exchange", "client"),
        }.get(self.kind, (self.message.get(49, "").lower(), "exchange"))
        shown = message_evidence(time, sender, receiver, self.message, at_fault)
        is_report = self.kind is TranscriptLineKind.TO_CLIENT and self.msg_type == "8"
        status = report_status(self).replace("_", " ") if is_report else ""
        marks = [status, "PossDup" * self.poss_dup, self.text]
        return replace(shown, summary=", ".join(filter(None, [shown.summary, *marks])))


def report_status(line: TranscriptLine) -> str:
    return classify(line.message).status


def describe_message(line: TranscriptLine) -> str:
    """Returns a text such as "ExecutionReport 7 (filled, 200 at 10.00, ExecID E3)"."""
    name, *marks = line.to_evidence(at_fault=False).summary.split(", ")
    message = line.message
    if message.get(97) == "Y":
        marks.append("PossResend")
    if line.int_value(32):
        marks.append(f"{message[32]} at {message.get(31)}")
    if line.msg_type in ("8", "9"):
        has_exec_id = 17 in message and not isinstance(message, TranslatedMessage)
        marks.append(f"ExecID {message[17]}" if has_exec_id else f"ClOrdID {message.get(11)}")
    return f"{name} {line.seq_num}" + f" ({', '.join(marks)})" * bool(marks)


def decode_message(data: bytes) -> FixMessage:
    parsed = parse_message(data)
    pairs = (
        zip(parsed.tags, parsed.values, strict=False) if isinstance(parsed, ParsedMessage) else ()
    )
    return FixMessage(pairs)


class CaseFailure(Exception):
    def __init__(
        self,
        reason: str,
        differences: Sequence[Difference] = (),
        line: TranscriptLine | None = None,
    ) -> None:
        super().__init__(reason)
        self.reason, self.differences, self.line = reason, differences, line
