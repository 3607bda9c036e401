"""What all the connections of an acceptor share."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bumpex.gateway.session.conversation import Application
from bumpex.gateway.session.events import Change, Tap
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import Clock, Limits

Watcher = Callable[[Session, Change], None]


@dataclass(frozen=True, slots=True)
class Venue:
    comp_id: str
    sessions: Mapping[str, Session]
    application: Application
    clock: Clock
    limits: Limits
    tap: Tap
    consumed: Callable[[int, int], None]
    """Is told a connection, and how many more of its bytes have stopped waiting."""
    watchers: list[Watcher] = field(default_factory=list)
    unannounced: deque[tuple[Session, Change]] = field(default_factory=deque)
    """A line can end in the middle of a trade's reports, when no watcher may act on it yet."""

    def announce(self) -> None:
        while self.unannounced:
            session, change = self.unannounced.popleft()
            for watcher in self.watchers:
                watcher(session, change)
