"""Actions that inject faults into a FIX session, to test how a client copes with them."""

from typing import Annotated

from pydantic import BeforeValidator, Field, StringConstraints

from bumpex.config.field_types import CaseInsensitive, Integer
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.faults import FOREVER, FaultTrigger, GarbledPart
from bumpex.gateway.session.message_store import SentMessage
from bumpex.gateway.session.session import FixSession
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.session_operation import (
    SeqNum,
    SessionOperation,
    ShortDuration,
    require_fix,
    require_logged_on,
    session_action,
)

REPORT_MSG_TYPES = (b"8", b"9")
LOOK_BACK_SPANS = (8, 1_000)
"""How many messages back to search for the latest report. The short span nearly always finds it."""
_POSS_RESEND = b"97=Y\x01"

Count = Annotated[Integer, Field(ge=1, le=1_000_000)]
MsgType = Annotated[
    str,
    StringConstraints(pattern=r"^[0-9A-Za-z]{1,2}$"),
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
]


class _CountedFault(SessionOperation):
    count: Count = 1
    msg_type: MsgType | None = Field(default=None, description="Only messages with this tag 35")

    def _trigger(self, session: FixSession) -> FaultTrigger:
        return session.fault_trigger(self.count, self.msg_type.encode() if self.msg_type else None)


class DropLine(SessionOperation):
    """Closes the connection without a Logout."""

    def _apply_to_session(self, session: FixSession) -> None:
        link, reason = require_logged_on(session).link, "The operator dropped the line"
        link.log.info("fix_disconnected", reason=reason)
        link.abort(SessionTransition.CONNECTION_LOST, reason)


class SkipSequence(SessionOperation):
    """Leaves numbers out, so that the next message shows a gap. A resend fills it."""

    count: Count = 1

    def _apply_to_session(self, session: FixSession) -> None:
        require_fix(session, "a stream has no gaps; use withhold")
        session.set_next_out(session.next_out + self.count)


class RepeatReport(SessionOperation):
    """Sends a report again unasked, under its old number with PossDupFlag (43)."""

    seq: SeqNum | None = Field(default=None, description="The latest report if left out")
    poss_resend: bool = Field(default=False, description="Under a new number, with 97=Y instead")

    def _apply_to_session(self, session: FixSession) -> None:
        link, report = require_logged_on(session).link, self._find_report(session)
        if self.poss_resend:
            require_fix(session, "it has no PossResend", "poss_resend")
            session.send(report[1], report[3].removeprefix(_POSS_RESEND), _POSS_RESEND)
        else:
            link.write(session.encode_poss_dup(report))

    def _find_report(self, session: FixSession) -> SentMessage:
        last = self.seq or session.next_out - 1
        for span in (1,) if self.seq else LOOK_BACK_SPANS:
            stored = session.store.read(max(1, last - span + 1), last)
            if reports := [each for each in stored if each[1] in REPORT_MSG_TYPES]:
                return reports[-1]
        if self.seq:
            raise OperationRefused(
                "seq", f"message {self.seq} is not a report that is still kept", 404
            )
        cause = f"{session.comp_id} has no report among its last {LOOK_BACK_SPANS[-1]} messages"
        raise OperationRefused("session", cause, 409)


class Garble(_CountedFault):
    """Spoils the next messages to the client. A resend gives them whole."""

    part: Annotated[GarbledPart, CaseInsensitive] = "checksum"

    def _apply_to_session(self, session: FixSession) -> None:
        require_fix(session, "its messages have no checksum to spoil; use withhold")
        session.faults.garble(self._trigger(session), self.part)


class Withhold(_CountedFault):
    """Numbers and stores the next messages to the client, but does not send them."""

    def _apply_to_session(self, session: FixSession) -> None:
        session.faults.withhold(self._trigger(session))


class LoseInbound(_CountedFault):
    """Ignores the client's next messages, so that the one after them draws a ResendRequest."""

    def _apply_to_session(self, session: FixSession) -> None:
        session.faults.lose_inbound = self._trigger(session)


class HoldInbound(SessionOperation):
    """From the client's next message on, its input waits in order until the faults are cleared."""

    msg_type: MsgType | None = Field(default=None, description="From the next with this tag 35")

    def _apply_to_session(self, session: FixSession) -> None:
        session.faults.hold_inbound = session.fault_trigger(
            1, self.msg_type.encode() if self.msg_type else None
        )


class GoSilent(SessionOperation):
    """Sends nothing, not even heartbeats. Orders still trade, and their reports wait."""

    duration: ShortDuration | None = Field(
        default=None, description="If left out, until the faults are cleared or the line ends"
    )

    def _apply_to_session(self, session: FixSession) -> None:
        require_logged_on(session)
        until_ns = session.clock.now_ns() + self.duration if self.duration else FOREVER
        session.faults.go_silent(until_ns)


class AnswerLate(SessionOperation):
    """Adds a wait to the messages to the client, on top of the exchange's delay."""

    delay: ShortDuration
    count: Count | None = Field(default=None, description="If left out, until cleared")

    def _apply_to_session(self, session: FixSession) -> None:
        session.faults.answer_late(FaultTrigger(self.count or FOREVER), self.delay)


class ClearFaults(SessionOperation):
    """Ends every fault and any lock-out. Whatever was being held goes on its way."""

    def _apply_to_session(self, session: FixSession) -> None:
        session.faults.clear()
        session.lockout.clear()


ACTIONS = (
    session_action("drop_line", DropLine),
    session_action("skip_sequence", SkipSequence),
    session_action("repeat_report", RepeatReport),
    session_action("garble", Garble),
    session_action("withhold", Withhold),
    session_action("lose_inbound", LoseInbound),
    session_action("hold_inbound", HoldInbound),
    session_action("go_silent", GoSilent),
    session_action("answer_late", AnswerLate),
    session_action("clear_faults", ClearFaults),
)
