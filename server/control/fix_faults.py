"""Faults on cue, for seeing how a client copes with a bad line or a bad venue."""

from typing import Annotated

from pydantic import BeforeValidator, Field, StringConstraints

from bumpex.config.fields import Whole, Word
from bumpex.gateway.session.events import Change
from bumpex.gateway.session.faults import FOR_EVER, Cue, GarbledPart
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.store import SentMessage
from bumpex.server.control.operation import Refusal
from bumpex.server.control.session_operation import (
    SeqNum,
    SessionOperation,
    ShortDuration,
    action,
    conversation_of,
)

REPORTS = (b"8", b"9")
LOOK_BACK = (8, 1_000)
"""How far back the latest report is looked for: first where it nearly always is."""
_POSS_RESEND = b"97=Y\x01"

Count = Annotated[Whole, Field(ge=1, le=1_000_000)]
MsgType = Annotated[
    str,
    StringConstraints(pattern=r"^[0-9A-Za-z]{1,2}$"),
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
]


class _Counted(SessionOperation):
    count: Count = 1
    msg_type: MsgType | None = Field(default=None, description="Only messages with this tag 35")

    def _cue(self) -> Cue:
        return Cue(self.count, self.msg_type.encode() if self.msg_type else None)


class DropLine(SessionOperation):
    """Closes the connection without a Logout."""

    def _act_on(self, session: Session) -> None:
        link, reason = conversation_of(session).link, "The operator dropped the line"
        link.log.info("fix_disconnected", reason=reason)
        link.drop(Change.LOST, reason)


class SkipSequence(SessionOperation):
    """Leaves numbers out, so that the next message shows a gap. A resend fills it."""

    count: Count = 1

    def _act_on(self, session: Session) -> None:
        session.set_next_out(session.next_out + self.count)


class RepeatReport(SessionOperation):
    """Sends a report again unasked, under its old number with PossDupFlag (43)."""

    seq: SeqNum | None = Field(default=None, description="The latest report if left out")
    poss_resend: bool = Field(default=False, description="Under a new number, with 97=Y instead")

    def _act_on(self, session: Session) -> None:
        link, report = conversation_of(session).link, self._find(session)
        if self.poss_resend:
            session.send(report[1], report[3].removeprefix(_POSS_RESEND), _POSS_RESEND)
        else:
            link.write(session.duplicate(report))

    def _find(self, session: Session) -> SentMessage:
        last = self.seq or session.next_out - 1
        for span in (1,) if self.seq else LOOK_BACK:
            stored = session.store.read(max(1, last - span + 1), last)
            if reports := [each for each in stored if each[1] in REPORTS]:
                return reports[-1]
        if self.seq:
            raise Refusal("seq", f"message {self.seq} is not a report that is still kept", 404)
        cause = f"{session.comp_id} has no report among its last {LOOK_BACK[-1]} messages"
        raise Refusal("session", cause, 409)


class Garble(_Counted):
    """Spoils the next messages to the client. A resend gives them whole."""

    part: Annotated[GarbledPart, Word] = "checksum"

    def _act_on(self, session: Session) -> None:
        session.faults.garble(self._cue(), self.part)


class Withhold(_Counted):
    """Numbers and stores the next messages to the client, but does not send them."""

    def _act_on(self, session: Session) -> None:
        session.faults.withhold(self._cue())


class LoseInbound(_Counted):
    """Ignores the client's next messages, so that the one after them draws a ResendRequest."""

    def _act_on(self, session: Session) -> None:
        session.faults.lose = self._cue()


class HoldInbound(SessionOperation):
    """From the client's next message on, its input waits in order until the faults are cleared."""

    msg_type: MsgType | None = Field(default=None, description="From the next with this tag 35")

    def _act_on(self, session: Session) -> None:
        session.faults.hold = Cue(1, self.msg_type.encode() if self.msg_type else None)


class GoSilent(SessionOperation):
    """Sends nothing, not even heartbeats. Orders still trade, and their reports wait."""

    duration: ShortDuration | None = Field(
        default=None, description="If left out, until the faults are cleared or the line ends"
    )

    def _act_on(self, session: Session) -> None:
        conversation_of(session)
        until_ns = session.clock.now_ns() + self.duration if self.duration else FOR_EVER
        session.faults.go_silent(until_ns)


class AnswerLate(SessionOperation):
    """Adds a wait to the messages to the client, on top of the exchange's delay."""

    delay: ShortDuration
    count: Count | None = Field(default=None, description="If left out, until cleared")

    def _act_on(self, session: Session) -> None:
        session.faults.answer_late(Cue(self.count or FOR_EVER), self.delay)


class ClearFaults(SessionOperation):
    """Ends every fault and any lock-out. Whatever was being held goes on its way."""

    def _act_on(self, session: Session) -> None:
        session.faults.clear()
        session.lockout.clear()


ACTIONS = (
    action("drop_line", DropLine),
    action("skip_sequence", SkipSequence),
    action("repeat_report", RepeatReport),
    action("garble", Garble),
    action("withhold", Withhold),
    action("lose_inbound", LoseInbound),
    action("hold_inbound", HoldInbound),
    action("go_silent", GoSilent),
    action("answer_late", AnswerLate),
    action("clear_faults", ClearFaults),
)
