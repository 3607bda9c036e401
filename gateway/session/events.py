"""What can be observed of the sessions. No event holds a password.

`at_ns` is the monotonic time at which bytes were read or an answer was ready, so it lies before
the delay in both directions. `wall_ns` is the same instant since the epoch. Before a Logon is
accepted, `comp_id` is whatever tag 49 claimed.
"""

from collections.abc import Callable
from enum import Enum
from typing import Literal, NamedTuple

from msgspec import Struct

OutboundFault = Literal["", "garbled", "withheld"]
DeliveryStatus = OutboundFault | Literal["held", "stored"]
"""What became of a message at once: it was put out, or it waits its turn, or for a Logon."""


class SessionTransition(Enum):
    LOGGED_ON = "logged_on"
    LOGGED_OUT = "logged_out"
    """By the client's own Logout."""
    CONNECTION_LOST = "lost"
    """The line dropped, or the client stopped answering."""
    FORCED_OUT = "expelled"
    """By the exchange, for a fault or on an operator's word."""
    SHUT_DOWN = "shut_down"


class MessageReceived(Struct, frozen=True, gc=False):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    lost: bool
    """A fault on cue made the exchange ignore it."""


class MessageSent(Struct, frozen=True, gc=False):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    fault: OutboundFault


class GarbledReceived(NamedTuple):
    """Garbled input. Its bytes are left out, since nobody can tell where a password is in them."""

    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    reason: str


class SessionLoggedOn(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    peer: str


class LogonRejected(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    peer: str
    reason: str


class SessionEnded(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    transition: SessionTransition
    reason: str


SessionEvent = (
    MessageReceived | MessageSent | GarbledReceived | SessionLoggedOn | LogonRejected | SessionEnded
)
SessionListener = Callable[[SessionEvent], None]


class SessionTap:
    """Listeners only observe: they are called in the middle of the gateway's work."""

    def __init__(self) -> None:
        self.inbound_listeners: tuple[Callable[[MessageReceived], None], ...] = ()
        self.outbound_listeners: tuple[Callable[[MessageSent], None], ...] = ()
        """A listener that wants one kind of message, and nothing else, adds itself to these."""
        self._event_listeners: tuple[SessionListener, ...] = ()

    def subscribe(self, listener: SessionListener, messages: bool = True) -> None:
        self._event_listeners += (listener,)
        if messages:
            self.inbound_listeners += (listener,)
            self.outbound_listeners += (listener,)

    def unsubscribe(self, listener: SessionListener) -> None:
        self._event_listeners = tuple(each for each in self._event_listeners if each != listener)
        self.inbound_listeners = tuple(each for each in self.inbound_listeners if each != listener)
        self.outbound_listeners = tuple(
            each for each in self.outbound_listeners if each != listener
        )

    def publish(
        self, event: GarbledReceived | SessionLoggedOn | LogonRejected | SessionEnded
    ) -> None:
        for listener in self._event_listeners:
            listener(event)
