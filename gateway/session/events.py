"""What can be observed of the sessions. No event holds a password.

`at_ns` is the monotonic time at which bytes were read or an answer was ready, so it lies before
the delay in both directions. `wall_ns` is the same instant since the epoch. Before a Logon is
accepted, `comp_id` is whatever tag 49 claimed.
"""

from collections.abc import Callable
from enum import Enum
from typing import Literal, NamedTuple

from msgspec import Struct

Fault = Literal["", "garbled", "withheld"]
Fate = Fault | Literal["held", "stored"]
"""What became of a message at once: it was put out, or it waits its turn, or for a Logon."""


class Change(Enum):
    LOGGED_ON = "logged_on"
    LOGGED_OUT = "logged_out"
    """By the client's own Logout."""
    LOST = "lost"
    """The line dropped, or the client stopped answering."""
    EXPELLED = "expelled"
    """By the exchange, for a fault or on an operator's word."""
    SHUT_DOWN = "shut_down"


class Received(Struct, frozen=True, gc=False):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    lost: bool
    """A fault on cue made the exchange ignore it."""


class Sent(Struct, frozen=True, gc=False):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    fault: Fault


class Unreadable(NamedTuple):
    """Garbled input. Its bytes are left out, since nobody can tell where a password is in them."""

    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    reason: str


class LoggedOn(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    peer: str


class LogonRefused(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    peer: str
    reason: str


class Ended(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    change: Change
    reason: str


Event = Received | Sent | Unreadable | LoggedOn | LogonRefused | Ended
Listener = Callable[[Event], None]


class Tap:
    """Listeners only observe: they are called in the middle of the gateway's work."""

    def __init__(self) -> None:
        self.of_received: tuple[Callable[[Received], None], ...] = ()
        self.of_sent: tuple[Callable[[Sent], None], ...] = ()
        """A listener that wants one kind of message, and nothing else, adds itself to these."""
        self._of_the_rest: tuple[Listener, ...] = ()

    def listen(self, listener: Listener, messages: bool = True) -> None:
        self._of_the_rest += (listener,)
        if messages:
            self.of_received += (listener,)
            self.of_sent += (listener,)

    def forget(self, listener: Listener) -> None:
        self._of_the_rest = tuple(each for each in self._of_the_rest if each != listener)
        self.of_received = tuple(each for each in self.of_received if each != listener)
        self.of_sent = tuple(each for each in self.of_sent if each != listener)

    def tell(self, event: Unreadable | LoggedOn | LogonRefused | Ended) -> None:
        for listener in self._of_the_rest:
            listener(event)
