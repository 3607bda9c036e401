"""The interface between a scenario and an exchange, whether in virtual time or a live server."""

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
    """The scenario cannot run on this server and is skipped. The message gives the reason."""


class ServerUnreachable(Exception):
    """The server cannot be used at all. The message is written for the user."""


class ExchangeListener(Protocol):
    """Receives the exchange's output. Its own timers run on the venue's `wall_ns`."""

    def send(self, connection: int, data: bytes | None) -> None: ...

    def publish(self, feed: str, packet: bytes) -> None: ...

    def on_read(self, data: bytes) -> None:
        """Gets each message that the gateway has read from any client."""

    def consumed(self, connection: int, size: int) -> None: ...

    def next_wake_ns(self) -> int: ...

    def wake(self) -> None: ...

    def poll(self) -> None: ...


class ScenarioVenue(Protocol):
    has_exact_timing: bool
    """True if an expectation's `after` must be met exactly, and false if it is a lower bound."""
    skips_heartbeats: bool
    """True while the exchange and the binary parties both leave out their heartbeats."""
    leg_ns: int
    """The one-way delay."""
    comp_id: str
    sessions: list[SessionView]

    def open(self, listener: ExchangeListener, logon_round_trips: int = 1) -> None:
        """Puts the market in the scenario's starting state, before the parties log on."""

    def await_logons(self, logged_on: Callable[[], bool]) -> None:
        """Waits for the responses to the parties' initial Logons."""

    def close(self) -> None: ...

    def now_ns(self) -> int:
        """The time used for waits, deadlines and latency."""

    def wall_ns(self) -> int:
        """The time since the epoch, used for SendingTime and heartbeats."""

    def mark_send_time(self) -> None:
        """Marks the moment that `elapsed_since_send_ns` measures from."""

    def elapsed_since_send_ns(self, time_ns: int) -> int: ...

    def initial_seq_nums(self, comp_id: str) -> tuple[int, int]:
        """A session's starting MsgSeqNums: the client's next, then the exchange's next."""

    def connect(self, peer: str) -> int: ...

    def transmit(self, connection: int, data: bytes | None) -> None:
        """Sends bytes to the exchange, or closes the connection if `data` is None."""

    def poll_reads(self) -> bool:
        """Brings the listener's `on_read` up to date. Returns False if some reads are unknown."""

    def run_until(self, end_ns: int, done: Callable[[], bool] = bool) -> bool: ...

    def wait(self, duration_ns: int) -> None: ...

    def drain_delay(self) -> None:
        """Waits until the messages in the delay line have been released."""

    def advance_to(self, request: SetClock) -> None:
        """Runs an `at` step: lets time pass until the market clock reaches the requested time."""

    def set_clock(self, request: SetClock) -> None:
        """Runs a `clock` step: sets the market clock's time or speed."""

    def perform(self, action: ActionSpec, operation: Operation, values: Mapping[str, Any]) -> None:
        """Performs an operator action. Raises OperationRefused."""

    def get(self, path: str) -> Any:
        """Returns the response of a GET route. Raises OperationRefused."""

    def audit_trails(self, cl_ord_id: str, session: str) -> list[Story]:
        """The audit trails for a ClOrdID, newest first. Empty if the exchange keeps no history."""

    def symbol_view(self, symbol: str, view: str) -> dict[str, Any]:
        """A symbol's `book`, `queue`, `state` or `auction`."""
