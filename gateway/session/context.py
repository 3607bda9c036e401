"""What all the connections of an acceptor share."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bumpex.gateway.session.events import SessionTap, SessionTransition
from bumpex.gateway.session.protocol import ApplicationHandler
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import RealTimeClock, SessionLimits

SessionStateListener = Callable[[FixSession, SessionTransition], None]


@dataclass(frozen=True, slots=True)
class AcceptorContext:
    comp_id: str
    sessions: Mapping[str, FixSession]
    application: ApplicationHandler
    clock: RealTimeClock
    limits: SessionLimits
    tap: SessionTap
    on_consumed: Callable[[int, int], None]
    """Called with a connection and a count of its input bytes that have left the queue."""
    state_listeners: list[SessionStateListener] = field(default_factory=list)
    pending_transitions: deque[tuple[FixSession, SessionTransition]] = field(default_factory=deque)
    """Listeners are called later, because a connection can close amid a trade's reports."""

    def notify_listeners(self) -> None:
        while self.pending_transitions:
            session, transition = self.pending_transitions.popleft()
            for listener in self.state_listeners:
                listener(session, transition)
