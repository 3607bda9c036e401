"""What passed between the client and the exchange during a case, as the gateway's tap saw it."""

import asyncio
from collections.abc import Callable
from time import time_ns

from bumpex.gateway.session import events
from bumpex.gateway.session.session import Session
from bumpex.initiator import FixMessage
from bumpex.server.control.certification import add_session_listener, adopt_logon_seq_num
from bumpex.server.control.session_operation import session_of
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.certify.conduct import Conduct, refusal
from bumpex.server.testing.certify.lines import Failure, Kind, Line, read_message
from bumpex.server.testing.reports.results import Evidence

MAX_LINES = 20_000
MAX_EVIDENCE = 200
"""Lines of one case in a report: the first and the last, and those around the fault."""
_NO_MESSAGE = FixMessage(())


class Transcript:
    def __init__(self, comp_id: str, tell: Callable[[str], None]) -> None:
        self.lines: list[Line] = []
        self.conduct = Conduct()
        self.changed = asyncio.Event()
        self.breach: Failure | None = None
        """The first breach of the standing rules since `begin`."""
        self.logon: Line | None = None
        """The Logon of the connection that is up."""
        self.last_ending: Line | None = None
        self.ever_heard = False
        self.adopting = True
        """Takes the next Logon's number as it comes, so that an earlier fault stays behind."""
        self.tolerated: Callable[[Line], bool] = lambda reject: False
        self._comp_id = comp_id
        self._tell = tell
        self._exchange: Exchange | None = None
        self._comp_ids: set[str] = set()
        self._connection: int | None = None
        self._opening: Line | None = None

    @property
    def session(self) -> Session:
        assert self._exchange is not None
        return session_of(self._exchange, self._comp_id)

    @property
    def in_step(self) -> bool:
        """Has the gateway dealt with all that the client sent?"""
        return self.session.next_in >= self.conduct.next_from_client

    @property
    def all_delivered(self) -> bool:
        return self.conduct.next_to_client >= self.session.next_out

    @property
    def client_gap_is_hidden(self) -> bool:
        """Has the client missed something, with no message since to show it?"""
        last = self._latest(Kind.TO_CLIENT)
        return not self.all_delivered and not (last and not last.text and last.seq > last.due)

    @property
    def exchange_gap_is_hidden(self) -> bool:
        last = self._latest(Kind.FROM_CLIENT)
        return not self.in_step and (not last or bool(last.text) or self.session.faults.holds_input)

    def follow(self, exchange: Exchange) -> None:
        """A failover or a reset brings a new exchange, with no connections."""
        if exchange is not self._exchange:
            self._exchange, self._connection, self.logon = exchange, None, None
            self._comp_ids = {each.comp_id for each in exchange.settings.sessions}
            add_session_listener(exchange, self._hear)

    def begin(self) -> None:
        self.lines, self.breach, self.last_ending = [], None, None
        self.conduct.start_at(self.session.next_out)

    def note(self, text: str, kind: Kind = Kind.NOTE) -> Line:
        return self.add(Line(kind, time_ns(), _NO_MESSAGE, text))

    def add(self, line: Line) -> Line:
        if len(self.lines) < MAX_LINES:
            self.lines.append(line)
        else:
            self._breached(Failure(f"Over {MAX_LINES} messages passed in one case"))
        self.changed.set()
        return line

    def evidence(self, at_fault: Line | None) -> list[Evidence]:
        total, part = len(self.lines), MAX_EVIDENCE // 4
        centre = self.lines.index(at_fault) if at_fault in self.lines else total
        shown: list[Evidence] = []
        left_out = 0
        for index, line in enumerate(self.lines):
            if total > MAX_EVIDENCE and part <= index < total - part and abs(index - centre) > part:
                left_out += 1
                continue
            if left_out:
                shown.append(Evidence("", "", "", f"{left_out} more are left out"))
            shown.append(line.evidence(line is at_fault))
            left_out = 0
        return shown

    def _latest(self, kind: Kind) -> Line | None:
        return next((line for line in reversed(self.lines) if line.kind is kind), None)

    def _hear(self, event: events.Event) -> None:
        if event.comp_id != self._comp_id and event.comp_id in self._comp_ids:
            if isinstance(event, events.LoggedOn) and event.connection > 0:
                self._tell(f"{event.comp_id} logged on, but it is {self._comp_id} that is graded")
        elif event.connection == self._connection:
            self._hear_client(event)
        elif self._connection is None:
            self._hear_newcomer(event)

    def _hear_newcomer(self, event: events.Event) -> None:
        match event:
            case events.Received():
                line = Line(Kind.FROM_CLIENT, event.wall_ns, read_message(event.data))
                self._opening, self.ever_heard = self.add(line), True
                line.due = self.conduct.next_from_client
                if self.adopting and line.type == "A" and event.comp_id == self._comp_id:
                    assert self._exchange is not None
                    adopt_logon_seq_num(self._exchange, self._comp_id, line.seq)
            case events.Sent():
                self.add(Line(Kind.TO_CLIENT, event.wall_ns, read_message(event.data)))
            case events.LoggedOn() if self._opening is not None:
                self._connection, self.logon = event.connection, self._opening
                self.conduct.from_client(self._opening)
                self.note(f"Logged on from {event.peer}", Kind.LOGGED_ON)
            case events.LogonRefused():
                self.note(event.reason, Kind.REFUSED)
                self._tell(f"A Logon from {event.peer} was refused: {event.reason}")

    def _hear_client(self, event: events.Event) -> None:
        match event:
            case events.Received():
                message, fate = read_message(event.data), "lost" if event.lost else ""
                line = self.add(Line(Kind.FROM_CLIENT, event.wall_ns, message, fate))
                self._breached(self.conduct.from_client(line))
            case events.Sent():
                message = read_message(event.data)
                line = self.add(Line(Kind.TO_CLIENT, event.wall_ns, message, event.fault))
                self.conduct.to_client(line)
                if line.type in ("3", "j") and not line.poss_dup and not self.tolerated(line):
                    self._breached(refusal(line, self.lines))
            case events.Unreadable():
                line = self.note(f"Unreadable: {event.reason}")
                self._breached(Failure(f"The client sent garbled bytes: {event.reason}", (), line))
            case events.Ended():
                self._connection = self.logon = None
                self.last_ending = self.note(f"The session ended: {event.reason}", Kind.ENDED)

    def _breached(self, failure: Failure | None) -> None:
        self.breach = self.breach or failure
