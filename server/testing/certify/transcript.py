"""Records one case's FIX messages between client and exchange, from the gateway's events."""

import asyncio
from collections.abc import Callable
from time import time_ns

from bumpex.gateway.session import events
from bumpex.gateway.session.session import FixSession
from bumpex.initiator import FixMessage
from bumpex.server.control.certification import add_session_listener, adopt_logon_seq_num
from bumpex.server.control.session_operation import require_session
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.certify.session_invariants import SessionInvariants, reject_failure
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
    decode_message,
    describe_message,
)
from bumpex.server.testing.reports.results import Evidence

MAX_LINES = 20_000
MAX_EVIDENCE_LINES = 200
"""The report cuts a longer transcript to its start, its end and the lines around the failure."""
MAX_QUOTED_CHARS = 500
_NO_MESSAGE = FixMessage(())


class CaseTranscript:
    def __init__(self, comp_id: str, post_notice: Callable[[str], None]) -> None:
        self.lines: list[TranscriptLine] = []
        self.invariants = SessionInvariants()
        self.changed = asyncio.Event()
        self.violation: CaseFailure | None = None
        """The first violation of a session invariant since `begin_case`."""
        self.logon: TranscriptLine | None = None
        """The client's Logon on the current connection, or None if it is not logged on."""
        self.last_session_end: TranscriptLine | None = None
        self.has_client_connected = False
        self.adopts_logon_seq_num = True
        """If true, a Logon's MsgSeqNum is accepted as it is, so no earlier gap carries over."""
        self.is_reject_expected: Callable[[TranscriptLine], bool] = lambda reject: False
        self.partner_comp_id: str | None = None
        """The client's other session, whose Logon is no mistake."""
        self._comp_id = comp_id
        self._post_notice = post_notice
        self._exchange: Exchange | None = None
        self._comp_ids: set[str] = set()
        self._connection: int | None = None
        self._pending_logon: TranscriptLine | None = None

    @property
    def session(self) -> FixSession:
        assert self._exchange is not None
        return require_session(self._exchange, self._comp_id)

    @property
    def all_processed(self) -> bool:
        """True if the gateway has processed every message that the client sent."""
        return self.session.next_in >= self.invariants.next_from_client

    @property
    def all_delivered(self) -> bool:
        return self.invariants.next_to_client >= self.session.next_out

    @property
    def has_hidden_client_gap(self) -> bool:
        """True if the client has missed a message, and no later one has revealed the gap."""
        last = self._latest(TranscriptLineKind.TO_CLIENT)
        return not self.all_delivered and not (
            last and not last.text and last.seq_num > last.expected_seq_num
        )

    @property
    def has_hidden_exchange_gap(self) -> bool:
        """True if the exchange has missed a message, and no later one has revealed the gap."""
        last = self._latest(TranscriptLineKind.FROM_CLIENT)
        return not self.all_processed and (
            not last or bool(last.text) or self.session.faults.is_holding_input
        )

    def attach(self, exchange: Exchange) -> None:
        """Starts listening to `exchange` if it is a new one, as after a failover or a reset."""
        if exchange is not self._exchange:
            self._exchange, self._connection, self.logon = exchange, None, None
            self._comp_ids = {each.comp_id for each in exchange.settings.sessions}
            add_session_listener(exchange, self._on_session_event)

    def begin_case(self) -> None:
        self.lines, self.violation, self.last_session_end = [], None, None
        self.invariants.reset_outbound(self.session.next_out)

    def add_note(
        self, text: str, kind: TranscriptLineKind = TranscriptLineKind.NOTE
    ) -> TranscriptLine:
        return self.add(TranscriptLine(kind, time_ns(), _NO_MESSAGE, text))

    def add(self, line: TranscriptLine) -> TranscriptLine:
        if len(self.lines) < MAX_LINES:
            self.lines.append(line)
        else:
            self._record_violation(CaseFailure(f"Over {MAX_LINES} messages passed in one case"))
        self.changed.set()
        return line

    def explain(self, failure: CaseFailure, since_ns: int = 0) -> str:
        """Adds to a failure's reason what the client rejected, and its Logout's text."""
        reason, line = failure.reason, failure.line
        if line is not None and (line.is_from_client("3") or line.is_from_client("j")):
            sent = (each for each in self.lines if each.kind is TranscriptLineKind.TO_CLIENT)
            if rejected := next((e for e in sent if e.seq_num == line.int_value(45)), None):
                reason += f". That is {describe_message(rejected)}"
        recent = (each for each in reversed(self.lines) if each.wall_ns >= since_ns)
        logout = next((each for each in recent if each.is_from_client("5")), None)
        if logout is not None and (text := logout.message.get(58)) and text not in reason:
            reason += f'. The client\'s Logout said "{text[:MAX_QUOTED_CHARS]}"'
        return reason

    def build_evidence(self, at_fault: TranscriptLine | None) -> list[Evidence]:
        total, margin = len(self.lines), MAX_EVIDENCE_LINES // 4
        centre = self.lines.index(at_fault) if at_fault in self.lines else total
        shown: list[Evidence] = []
        left_out = 0
        for index, line in enumerate(self.lines):
            if (
                total > MAX_EVIDENCE_LINES
                and margin <= index < total - margin
                and abs(index - centre) > margin
            ):
                left_out += 1
                continue
            if left_out:
                shown.append(Evidence("", "", "", f"{left_out} more are left out"))
            shown.append(line.to_evidence(line is at_fault))
            left_out = 0
        return shown

    def _latest(self, kind: TranscriptLineKind) -> TranscriptLine | None:
        return next((line for line in reversed(self.lines) if line.kind is kind), None)

    def _on_session_event(self, event: events.SessionEvent) -> None:
        if event.comp_id != self._comp_id and event.comp_id in self._comp_ids:
            is_stranger = event.connection > 0 and event.comp_id != self.partner_comp_id
            if isinstance(event, events.SessionLoggedOn) and is_stranger:
                self._post_notice(
                    f"{event.comp_id} logged on, but it is {self._comp_id} that is graded"
                )
        elif event.connection == self._connection:
            self._on_client_event(event)
        elif self._connection is None:
            self._on_pre_logon_event(event)

    def _on_pre_logon_event(self, event: events.SessionEvent) -> None:
        match event:
            case events.MessageReceived():
                line = TranscriptLine(
                    TranscriptLineKind.FROM_CLIENT, event.wall_ns, self._decode(event.data)
                )
                self._pending_logon, self.has_client_connected = self.add(line), True
                line.expected_seq_num = self.invariants.next_from_client
                if (
                    self.adopts_logon_seq_num
                    and line.msg_type == "A"
                    and event.comp_id == self._comp_id
                ):
                    assert self._exchange is not None
                    adopt_logon_seq_num(self._exchange, self._comp_id, line.seq_num)
            case events.MessageSent():
                self.add(
                    TranscriptLine(
                        TranscriptLineKind.TO_CLIENT, event.wall_ns, self._decode(event.data)
                    )
                )
            case events.SessionLoggedOn() if self._pending_logon is not None:
                self._connection, self.logon = event.connection, self._pending_logon
                self.invariants.check_inbound(self._pending_logon)
                self.add_note(f"Logged on from {event.peer}", TranscriptLineKind.LOGGED_ON)
            case events.LogonRejected():
                self.add_note(event.reason, TranscriptLineKind.LOGON_REFUSED)
                self._post_notice(f"A Logon from {event.peer} was refused: {event.reason}")

    def _on_client_event(self, event: events.SessionEvent) -> None:
        match event:
            case events.MessageReceived():
                message, delivery_status = self._decode(event.data), "lost" if event.lost else ""
                line = self.add(
                    TranscriptLine(
                        TranscriptLineKind.FROM_CLIENT, event.wall_ns, message, delivery_status
                    )
                )
                self._record_violation(self.invariants.check_inbound(line))
            case events.MessageSent():
                message = self._decode(event.data)
                line = self.add(
                    TranscriptLine(
                        TranscriptLineKind.TO_CLIENT, event.wall_ns, message, event.fault
                    )
                )
                self.invariants.record_outbound(line)
                if (
                    line.msg_type in ("3", "j")
                    and not line.poss_dup
                    and not self.is_reject_expected(line)
                ):
                    self._record_violation(self._reject_failure(line))
            case events.GarbledReceived():
                line = self.add_note(f"Unreadable: {event.reason}")
                self._record_violation(
                    CaseFailure(f"The client sent garbled bytes: {event.reason}", (), line)
                )
            case events.SessionEnded():
                self._connection = self.logon = None
                self.last_session_end = self.add_note(
                    f"The session ended: {event.reason}", TranscriptLineKind.SESSION_ENDED
                )

    def _decode(self, data: bytes) -> FixMessage:
        return decode_message(data)

    def _reject_failure(self, reject: TranscriptLine) -> CaseFailure:
        return reject_failure(reject, self.lines)

    def _record_violation(self, failure: CaseFailure | None) -> None:
        self.violation = self.violation or failure
