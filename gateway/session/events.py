"""What can be observed of the sessions. No event holds a password.

`at_ns` is the monotonic time at which bytes were read or an answer was ready, so it lies before
the delay in both directions. `wall_ns` is the same instant since the epoch. Before a Logon is
accepted, `comp_id` is whatever tag 49 claimed.
"""

from collections.abc import Callable
from enum import Enum
from typing import Literal, NamedTuple

Fault = Literal["", "garbled", "withheld"]


class Change(Enum):
    LOGGED_ON = "logged_on"
    LOGGED_OUT = "logged_out"
    """By the client's own Logout."""
    LOST = "lost"
    """The line dropped, or the client stopped answering."""
    EXPELLED = "expelled"
    """By the exchange, for a fault or on an operator's word."""
    SHUT_DOWN = "shut_down"


class Received(NamedTuple):
    comp_id: str
    connection: int
    at_ns: int
    wall_ns: int
    data: bytes
    lost: bool
    """A fault on cue made the exchange ignore it."""


class Sent(NamedTuple):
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
        self.listeners: tuple[Listener, ...] = ()
        """Of `Received` and `Sent`, which are not even made while there is none."""
        self._everybody: tuple[Listener, ...] = ()

    def listen(self, listener: Listener, messages: bool = True) -> None:
        self._everybody += (listener,)
        if messages:
            self.listeners += (listener,)

    def forget(self, listener: Listener) -> None:
        self._everybody = tuple(each for each in self._everybody if each != listener)
        self.listeners = tuple(each for each in self.listeners if each != listener)

    def tell(self, event: Unreadable | LoggedOn | LogonRefused | Ended) -> None:
        for listener in self._everybody:
            listener(event)
