"""Passes a live session's messages to the grader, as the client's own log would show them."""

from collections import deque
from collections.abc import Callable, Collection

from bumpex.gateway.session import events
from bumpex.server.control.certification import (
    add_session_listener,
    adopt_logon_seq_num,
    remove_session_listener,
)
from bumpex.server.control.session_operation import require_session
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.certify.logon_steps import expected_seq_num
from bumpex.server.testing.certify.observe.grader import SessionGrader
from bumpex.server.testing.certify.observe.wire_line import FROM_CLIENT, TO_CLIENT, WireLine
from bumpex.server.testing.certify.transcript_line import TranscriptLineKind

MAX_UNGRADED = 500
"""Messages wait for `flush`, which keeps the grading off the order path, up to this many."""


class ObservedSession:
    """The graded session is the first of `candidates` to log on."""

    def __init__(
        self, grader: SessionGrader, candidates: Collection[str], notify: Callable[[str], None]
    ) -> None:
        self.comp_id = next(iter(candidates))
        self.logon_count = 0
        self.on_message: Callable[[bytes], None] = lambda data: None
        """Is given each of the client's messages just before the gateway handles it."""
        self._grader, self._candidates, self._notify = grader, candidates, notify
        self._exchange: Exchange | None = None
        self._connection: int | None = None
        self._ungraded: deque[tuple[TranscriptLineKind, int, bytes, str]] = deque()
        self._adopts_logon_seq_num = True

    @property
    def is_logged_on(self) -> bool:
        return self._connection is not None

    def attach(self, exchange: Exchange) -> None:
        """Starts listening to `exchange` if it is a new one, as after a reset."""
        if exchange is not self._exchange:
            self._exchange, self._connection, self._adopts_logon_seq_num = exchange, None, True
            add_session_listener(exchange, self._on_event)

    def detach(self) -> None:
        assert self._exchange is not None
        remove_session_listener(self._exchange, self._on_event)
        self.flush()

    def flush(self) -> None:
        while self._ungraded:
            line = WireLine.decode(*self._ungraded.popleft())
            if line.text == "withheld":
                self._grader.add_note(line)
                continue
            self._grader.add(line)
            if line.is_from_client("5") and (wanted := expected_seq_num(line)):
                self._skip_ahead_to(wanted)

    def _skip_ahead_to(self, seq_num: int) -> None:
        """The client's store may be ahead of a fresh exchange, from a session with another."""
        assert self._exchange is not None
        session = require_session(self._exchange, self.comp_id)
        if seq_num > session.next_out and not self._grader.reads.read_through:
            self._notify(f"The client expects MsgSeqNum {seq_num}, so the exchange goes on from it")
            session.set_next_out(seq_num)

    def _on_event(self, event: events.SessionEvent) -> None:
        if event.connection == self._connection:
            self._on_client_event(event)
        elif event.connection < 0:
            return
        elif isinstance(event, events.LogonRejected):
            self._notify(f"A Logon from {event.peer} was refused: {event.reason}")
            if self._is_graded(event.comp_id):
                self._add(TranscriptLineKind.LOGON_REFUSED, event.wall_ns, b"", event.reason)
                self._adopts_logon_seq_num = True  # One failure is enough. The run goes on.
        elif self._is_graded(event.comp_id):
            self._on_pre_logon_event(event)
        elif isinstance(event, events.SessionLoggedOn):
            self._notify(f"{event.comp_id} logged on, but it is {self.comp_id} that is graded")

    def _is_graded(self, comp_id: str) -> bool:
        is_wanted = comp_id == self.comp_id if self.logon_count else comp_id in self._candidates
        return is_wanted and self._connection is None

    def _on_pre_logon_event(self, event: events.SessionEvent) -> None:
        assert self._exchange is not None
        if isinstance(event, events.SessionLoggedOn):
            self._connection, self.comp_id = event.connection, event.comp_id
            self.logon_count += 1
            self._adopts_logon_seq_num = False
        elif isinstance(event, events.MessageSent):
            self._add(TO_CLIENT, event.wall_ns, event.data, "")
        elif isinstance(event, events.MessageReceived):
            logon = WireLine.decode(FROM_CLIENT, event.wall_ns, event.data)
            if logon.msg_type == "A":
                self._add(FROM_CLIENT, event.wall_ns, event.data, "")
                if self._adopts_logon_seq_num:
                    adopt_logon_seq_num(self._exchange, event.comp_id, logon.seq_num)

    def _on_client_event(self, event: events.SessionEvent) -> None:
        if isinstance(event, events.MessageSent):
            self._add(TO_CLIENT, event.wall_ns, event.data, event.fault)
        elif isinstance(event, events.MessageReceived):
            self._add(FROM_CLIENT, event.wall_ns, event.data, "lost" if event.lost else "")
            if not event.lost:
                self.on_message(event.data)
        elif isinstance(event, events.GarbledReceived):
            self._add(FROM_CLIENT, event.wall_ns, b"", event.reason)
        elif isinstance(event, events.SessionEnded):
            self._connection = None
            self._add(TranscriptLineKind.SESSION_ENDED, event.wall_ns, b"", event.reason)

    def _add(self, kind: TranscriptLineKind, wall_ns: int, data: bytes, text: str) -> None:
        self._ungraded.append((kind, wall_ns, data, text))
        if len(self._ungraded) > MAX_UNGRADED:
            self.flush()
