"""What a scenario needs of an exchange, whether it runs in virtual time or is a live server."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from bumpex.feeds.pcap import Datagram
from bumpex.server.audit.trail import Story
from bumpex.server.control.clock import SetClock
from bumpex.server.control.operation import ActionSpec, Operation
from bumpex.server.control.server_view import SessionView

DatagramRecorder = Callable[[Datagram], None]


class BadStep(Exception):
    """A step that cannot be carried out as it is written."""


class ScenarioUnsupported(Exception):
    """The scenario cannot run on this server, and is skipped for this reason."""


class ServerUnreachable(Exception):
    """The server cannot be used at all. The message is fit to show as it is."""


class ExchangeListener(Protocol):
    """Hears what the exchange sends, and has timers of its own, which go by `wall_ns`."""

    def send(self, connection: int, data: bytes | None) -> None: ...

    def publish(self, feed: str, packet: bytes) -> None: ...

    def consumed(self, connection: int, size: int) -> None: ...

    def next_wake_ns(self) -> int: ...

    def wake(self) -> None: ...

    def poll(self) -> None: ...


class ScenarioVenue(Protocol):
    has_exact_timing: bool
    """Whether `after` is exact, or a lower bound."""
    leg_ns: int
    comp_id: str
    sessions: list[SessionView]

    def open(self, listener: ExchangeListener) -> None:
        """Makes the market as the scenario starts. The parties then log on."""

    def await_logons(self, logged_on: Callable[[], bool]) -> None:
        """Lets those Logons be answered."""

    def close(self) -> None: ...

    def now_ns(self) -> int:
        """The scenario's time."""

    def wall_ns(self) -> int:
        """The FIX sessions' time, since the epoch."""

    def mark_send_time(self) -> None:
        """A step is about to send something."""

    def elapsed_since_send_ns(self, time_ns: int) -> int: ...

    def initial_seq_nums(self, comp_id: str) -> tuple[int, int]:
        """The MsgSeqNums that a session starts with: its client's next, and the exchange's."""

    def connect(self, peer: str) -> int: ...

    def transmit(self, connection: int, data: bytes | None) -> None:
        """None hangs up."""

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool: ...

    def wait(self, duration_ns: int) -> None: ...

    def drain_delay(self) -> None:
        """Lets the delay empty."""

    def advance_to(self, request: SetClock) -> None:
        """The step `at`."""

    def set_clock(self, request: SetClock) -> None:
        """The step `clock`."""

    def perform(self, action: ActionSpec, operation: Operation, values: Mapping[str, Any]) -> None:
        """Raises Refusal."""

    def get(self, path: str) -> Any:
        """What a GET route shows. Raises Refusal."""

    def audit_trails(self, cl_ord_id: str, session: str) -> list[Story]:
        """Newest first. There are none if the exchange keeps no history."""

    def symbol_view(self, symbol: str, view: str) -> dict[str, Any]:
        """A symbol's `book`, `queue`, `state` or `auction`."""
