"""What the actions on one FIX session have in common."""

from typing import Annotated

from pydantic import AfterValidator, Field, WithJsonSchema

from bumpex.config.fields import NS_PER_S, CompId, Duration, Whole, suggestion
from bumpex.gateway.session.conversation import Conversation
from bumpex.gateway.session.session import Session
from bumpex.server.control.operation import Action, Operation, Refusal
from bumpex.server.exchange.exchange import Exchange


def _within_a_day(duration_ns: int) -> int:
    if not 0 < duration_ns <= 86_400 * NS_PER_S:
        raise ValueError("must be above zero, and at most 24h")
    return duration_ns


SeqNum = Annotated[Whole, Field(ge=1, le=10**17)]
ShortDuration = Annotated[
    Duration, AfterValidator(_within_a_day), WithJsonSchema({"type": "string", "examples": ["2s"]})
]


def session_of(exchange: Exchange, comp_id: str) -> Session:
    sessions = exchange.acceptor.sessions
    if comp_id not in sessions:
        hint = suggestion(comp_id[:32], list(sessions))
        raise Refusal("session", f"there is no session {comp_id[:32]!r}; {hint}", 404)
    return sessions[comp_id]


def conversation_of(session: Session) -> Conversation:
    if session.conversation is None:
        raise Refusal("session", f"{session.comp_id} is not logged on", 409)
    return session.conversation


class SessionOperation(Operation):
    session: CompId

    def _act(self, exchange: Exchange) -> None:
        self._act_on(session_of(exchange, self.session))
        exchange.acceptor.refresh()

    def _act_on(self, session: Session) -> None:
        raise NotImplementedError


def action(step: str, operation: type[SessionOperation]) -> Action:
    return Action(step, "/api/sessions/{session}/" + step.replace("_", "-"), operation)
