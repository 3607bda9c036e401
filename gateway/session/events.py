"""The events that sessions publish to observers. No event holds a password.

`at_ns` is the monotonic time at which bytes were read or a response was ready, so it lies before
the delay in both directions. `wall_ns` is the same instant since the epoch. Before a Logon is
accepted, `comp_id` is whatever tag 49 claimed.
"""

from collections.abc import Callable
from enum import Enum
from typing import Literal, NamedTuple

from msgspec import Struct

OutboundFault = Literal["", "garbled", "withheld"]
DeliveryStatus = OutboundFault | Literal["held", "stored"]
"""The immediate outcome of a send. "" is written, "held" is queued behind a resend or a fault, and
"stored" is left for a resend because the client is not connected."""


class SessionTransition(Enum):
    LOGGED_ON = "logged_on"
    LOGGED_OUT = "logged_out"
    """The client sent a Logout."""
    CONNECTION_LOST = "lost"
    """The connection dropped, or the client stopped answering."""
    FORCED_OUT = "expelled"
    """The exchange ended the session, for a client's error or at an operator's request."""
    SHUT_DOWN = "shut_down"


class MessageReceived(Struct, frozen=True, gc=False, array_like=True, tag=0):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    lost: bool
    """True if the `lose_inbound` fault made the exchange ignore the message."""


class MessageSent(Struct, frozen=True, gc=False, array_like=True, tag=1):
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
    """Publishes session events. Listeners run amid the gateway's work, so they may only observe."""

    def __init__(self) -> None:
        self.inbound_listeners: tuple[Callable[[MessageReceived], None], ...] = ()
        self.outbound_listeners: tuple[Callable[[MessageSent], None], ...] = ()
        """A listener that wants only inbound or only outbound messages adds itself directly."""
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
