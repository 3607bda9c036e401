"""The base class, field types and checks of the actions on one FIX session."""

from typing import Annotated

from pydantic import AfterValidator, Field, WithJsonSchema

from bumpex.config.field_types import NS_PER_S, CompId, Duration, Integer, suggest_choice
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.session.session import FixSession
from bumpex.server.control.operation import ActionSpec, Operation, OperationRefused
from bumpex.server.exchange.exchange import Exchange


def _check_short_duration(duration_ns: int) -> int:
    if not 0 < duration_ns <= 86_400 * NS_PER_S:
        raise ValueError("must be above zero, and at most 24h")
    return duration_ns


SeqNum = Annotated[Integer, Field(ge=1, le=10**17)]
ShortDuration = Annotated[
    Duration,
    AfterValidator(_check_short_duration),
    WithJsonSchema({"type": "string", "examples": ["2s"]}),
]


def require_session(exchange: Exchange, comp_id: str) -> FixSession:
    sessions = exchange.acceptor.sessions
    if comp_id not in sessions:
        hint = suggest_choice(comp_id[:32], list(sessions))
        raise OperationRefused("session", f"there is no session {comp_id[:32]!r}; {hint}", 404)
    return sessions[comp_id]


def require_logged_on(session: FixSession) -> SessionProtocol:
    if session.protocol is None:
        raise OperationRefused("session", f"{session.comp_id} is not logged on", 409)
    return session.protocol


def require_fix(session: FixSession, why_not: str, field: str = "session") -> None:
    """Refuses an action that means nothing on the binary gateway."""
    if session.spec.is_binary:
        raise OperationRefused(field, f"{session.comp_id} is a binary session: {why_not}", 409)


class SessionOperation(Operation):
    session: CompId

    def _apply(self, exchange: Exchange) -> None:
        self._apply_to_session(require_session(exchange, self.session))
        exchange.acceptor.tick_now()

    def _apply_to_session(self, session: FixSession) -> None:
        raise NotImplementedError


def session_action(step: str, operation: type[SessionOperation]) -> ActionSpec:
    return ActionSpec(step, "/api/sessions/{session}/" + step.replace("_", "-"), operation)
