"""An operator's actions on the FIX sessions. Fault injection is in `fix_faults`."""

from typing import Annotated

from pydantic import Field, StringConstraints

from bumpex.config.field_types import CaseInsensitive, Integer
from bumpex.config.fix import CancelOnDisconnectMode, SelfTradeMode
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import CancelOnDisconnect, SessionDaySettings
from bumpex.gateway.wire import msg_types, tags
from bumpex.server.control import fix_faults
from bumpex.server.control.operation import ActionSpec, OperationRefused
from bumpex.server.control.session_operation import (
    SeqNum,
    SessionOperation,
    ShortDuration,
    require_fix,
    require_logged_on,
    session_action,
)
from bumpex.server.exchange.fix_gateway import SELF_TRADE_CODES

Text = Annotated[str, StringConstraints(pattern=r"^[ -~]+$")]


class SetSequence(SessionOperation):
    """Sets either sequence number, logged on or not. The client is told nothing."""

    next_in: SeqNum | None = Field(default=None, description="The number expected of the client")
    next_out: SeqNum | None = Field(
        default=None, description="Set back, it forgets the messages from that number up"
    )

    def _apply_to_session(self, session: FixSession) -> None:
        if self.next_in is None and self.next_out is None:
            raise OperationRefused("next_in", "give next_in, next_out or both")
        if self.next_out is not None:
            require_fix(session, "GT only grows, one number at a time", "next_out")
        if self.next_in is not None:
            session.set_next_in(self.next_in)
        if self.next_out is not None:
            session.set_next_out(self.next_out)


class ConfigureSession(SessionOperation):
    """Changes a session's settings for the rest of the trading day, as exchange staff can."""

    cancel_on_disconnect: CancelOnDisconnectMode | None = None
    priority_updates: bool | None = None
    self_trade: Annotated[SelfTradeMode, CaseInsensitive] | None = None

    def _apply_to_session(self, session: FixSession) -> None:
        day, mode, updates = session.day_settings, self.cancel_on_disconnect, self.priority_updates
        if mode is None and updates is None and self.self_trade is None:
            raise OperationRefused(
                "cancel_on_disconnect", "give it, priority_updates or self_trade"
            )
        session.set_day_settings(
            SessionDaySettings(
                CancelOnDisconnect[mode.upper()] if mode else day.cancel_on_disconnect,
                day.priority_updates if updates is None else updates,
                SELF_TRADE_CODES[self.self_trade] if self.self_trade else day.self_trade,
            )
        )


class LogOut(SessionOperation):
    """Sends a Logout and closes the connection. The client may log on again."""

    text: Text = Field(default="Logged out by the operator", max_length=100)
    wait: ShortDuration | None = Field(
        default=None, description="How long the session stays up for the client's own Logout"
    )

    def _apply_to_session(self, session: FixSession) -> None:
        deadline_ns = session.clock.now_ns() + self.wait if self.wait else None
        require_logged_on(session).log_out(self.text, deadline_ns)


class SendTestRequest(SessionOperation):
    """Sends a TestRequest. Nothing follows if the client does not answer it."""

    id: Annotated[Text, Field(max_length=20)] | None = None

    def _apply_to_session(self, session: FixSession) -> None:
        require_fix(session, "it has no TestRequest")
        require_logged_on(session).heartbeats.send_test_request(self.id)


class SendResendRequest(SessionOperation):
    """Asks for messages again. Those that were handled already are ignored when they come."""

    begin: SeqNum = 1
    end: Integer = Field(default=0, ge=0, lt=10**18, description="0 is to the end")

    def _apply_to_session(self, session: FixSession) -> None:
        require_fix(session, "the gateway never asks for a message again")
        require_logged_on(session)
        if 0 < self.end < self.begin:
            raise OperationRefused("end", f"must be 0, or from {self.begin} up")
        fields = {tags.BEGIN_SEQ_NO: self.begin, tags.END_SEQ_NO: self.end}
        session.send_admin(msg_types.RESEND_REQUEST, fields)


ACTIONS: tuple[ActionSpec, ...] = (
    session_action("set_sequence", SetSequence),
    session_action("configure_session", ConfigureSession),
    session_action("log_out", LogOut),
    session_action("send_test_request", SendTestRequest),
    session_action("send_resend_request", SendResendRequest),
    *fix_faults.ACTIONS,
)
