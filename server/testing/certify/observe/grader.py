"""Grades one session from its timed messages, and from nothing else.

The grader is given the wire as the client's own log would show it. It reads no clock and no
state of the exchange, so a live session and its log get the same results. Its memory is bounded.
"""

from collections.abc import Iterable

from bumpex.config.field_types import NS_PER_S
from bumpex.server.testing.certify.logon_steps import expected_seq_num
from bumpex.server.testing.certify.observe.gap_checks import GapChecks
from bumpex.server.testing.certify.observe.liveness_checks import LivenessChecks
from bumpex.server.testing.certify.observe.logon_checks import LogonChecks
from bumpex.server.testing.certify.observe.order_checks import OrderChecks
from bumpex.server.testing.certify.observe.reaction_checks import (
    OBJECTION_MSG_TYPES,
    ReactionChecks,
    is_complaint,
)
from bumpex.server.testing.certify.observe.read_tracker import ReadTracker
from bumpex.server.testing.certify.observe.resend_checks import ResendChecks
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import (
    CLOSED_BY_CLIENT,
    FROM_CLIENT,
    GARBLED,
    TO_CLIENT,
    WireLine,
)
from bumpex.server.testing.certify.session_invariants import SessionInvariants, reject_failure
from bumpex.server.testing.certify.transcript_line import TranscriptLineKind

DEFAULT_TIMEOUT_S = 10
MESSAGES_TO_PASS = 10
NS_PER_DAY = 86_400 * NS_PER_S


class SessionGrader:
    def __init__(self, timeout_s: float = DEFAULT_TIMEOUT_S, lacks_messages: bool = False) -> None:
        """`lacks_messages` is for a log that is known to have left some out."""
        self.scorecard = scorecard = Scorecard(lacks_messages)
        self.reads = reads = ReadTracker(round(timeout_s * NS_PER_S))
        self.reactions = ReactionChecks(scorecard, reads)
        self.liveness = LivenessChecks(scorecard, reads)
        self.logons = LogonChecks(scorecard)
        self.gaps = GapChecks(scorecard, reads)
        self.resends = ResendChecks(scorecard, reads)
        self.orders = OrderChecks(scorecard, reads, self.reactions)
        self.invariants = SessionInvariants()
        self.is_logged_on = False
        self.client_messages = self.exchange_messages = 0
        self._line_count = self._day = 0
        self._pending_logon: WireLine | None = None
        self._is_refused = self._is_client_ahead = False

    @property
    def traffic(self) -> str:
        sent, received = self.client_messages, self.exchange_messages
        return f"{sent:,} messages from the client and {received:,} to it"

    def add(self, line: WireLine) -> None:
        self.add_note(line)
        if line.kind is FROM_CLIENT:
            self._on_client_line(line)
        elif line.kind is TO_CLIENT:
            self._on_exchange_line(line)
        elif line.kind is TranscriptLineKind.SESSION_ENDED:
            self._end_session(line)
        elif line.kind is TranscriptLineKind.LOGON_REFUSED:
            self._refuse_logon(line)

    def add_note(self, line: WireLine) -> None:
        """Shows a line in the evidence without grading it, such as one that was withheld."""
        self._line_count = line.position = self._line_count + 1
        self.scorecard.recent.append(line)

    def _on_client_line(self, line: WireLine) -> None:
        self.client_messages += 1
        if not line.message or line.text == GARBLED:
            reason = f"The client sent garbled bytes: {line.text}"
            self.scorecard.record_failure("message-format", Finding(reason, [line]))
        elif line.msg_type == "A":
            self._on_logon(line)
        elif not self._is_refused:
            self.is_logged_on |= self.logons.logon is None  # A log may start in mid-session.
            self._on_client_message(line)

    def _on_logon(self, logon: WireLine) -> None:
        self._end_session(None)
        day = logon.wall_ns // NS_PER_DAY
        if logon.seq_num == 1 and day != self._day:  # A ClOrdID is unique only within a day.
            self.invariants = SessionInvariants()
        self.invariants.check_inbound(logon)
        self._pending_logon, self._day, self._is_refused = logon, day, False

    def _on_client_message(self, line: WireLine) -> None:
        msg_type = line.msg_type
        if given_up := list(self.gaps.on_client_message(line)):
            self.orders.positions.stop()
            self._deliver(given_up)
        answered = self.reads.on_client_message(line, self.gaps.gap is not None)
        if self.is_logged_on:
            self.liveness.on_client_message(line, answered)
        self._check_invariants(line)
        self.resends.on_client_message(line)
        if msg_type in OBJECTION_MSG_TYPES:
            self.reactions.on_objection(line)
        elif msg_type == "5":
            complains = is_complaint(line) and self.logons.exchange_logout is None
            if complains:
                blamed = (self.gaps, self.resends, self.reactions)
                any(checks.on_complaint(line) for checks in blamed)
            else:
                self.gaps.on_logout(line)
                self.resends.on_logout(line)
            self.logons.on_client_logout(line, complains)
            self._is_client_ahead = (expected_seq_num(line) or 0) > self.gaps.next_seq_num
        elif line.is_request or msg_type == "H":
            self.orders.on_request(line, has_gap=self.gaps.gap is not None)
        self.reactions.credit_read_messages(line)
        if self.client_messages >= MESSAGES_TO_PASS and self.exchange_messages:
            self.scorecard.record_pass("sequence-numbers", line)
            self.scorecard.record_pass("message-format", line)

    def _check_invariants(self, line: WireLine) -> None:
        failure = self.invariants.check_inbound(line)
        if failure is None or line.msg_type in OBJECTION_MSG_TYPES:
            return
        finding = Finding(failure.reason, [line], failure.differences)
        if failure.differences[0].tag == 11:
            self.orders.on_reused_id(line, finding)
        elif not self.resends.blame_answer(line, finding):
            self.scorecard.record_failure("sequence-numbers", finding)
        line.is_request = False

    def _on_exchange_line(self, line: WireLine) -> None:
        self.exchange_messages += 1
        self.liveness.on_exchange_message(line)
        if line.text == GARBLED:
            self.gaps.on_garbled(line)
            return
        msg_type = line.msg_type
        if msg_type == "A":
            self._accept_logon(line)
        elif self._pending_logon is not None and msg_type in ("3", "5"):
            self._refuse_logon(line)
            self.gaps.next_seq_num += line.seq_num == self.gaps.next_seq_num
            return
        elif msg_type == "1":
            self.reads.on_test_request(line)
        elif msg_type == "2":
            self.resends.on_resend_request(line, self.invariants.next_from_client)
        elif msg_type == "5":
            self.logons.on_exchange_logout(line)
        elif msg_type in ("3", "j") and not line.poss_dup:
            self._on_exchange_reject(line)
        if line.poss_dup and self.gaps.is_unasked_repeat(line):
            self.reads.on_delivered(line)
            self.orders.on_repeated_report(line, "possdup")
        else:
            self._deliver(self.gaps.in_sequence(line))

    def _deliver(self, messages: Iterable[tuple[WireLine, str | None]]) -> None:
        for line, recovery_case in messages:
            self.reads.on_delivered(line)
            if recovery_case is not None:
                self.reactions.watch(line, recovery_case)
            if line.msg_type in ("8", "9"):
                self.orders.on_report(line)

    def _on_exchange_reject(self, reject: WireLine) -> None:
        rejected = self.resends.sent_message(reject.int_value(45))
        if rejected is not None and rejected.msg_type in OBJECTION_MSG_TYPES:
            return
        if reject.msg_type == "j" or reject.message.get(373) == "11":
            what = f"35={reject.message.get(372, '?')}"
            text = f"The exchange does not take {what}{quoted_text(reject)}"
            self.scorecard.remark("message-format", text)
            return
        failure = reject_failure(reject, [] if rejected is None else [rejected])
        is_price = reject.message.get(371) == "44"
        finding = Finding(failure.reason, [reject, rejected or reject], failure.differences)
        if not (rejected and rejected.poss_dup and self.resends.blame_answer(rejected, finding)):
            self.scorecard.record_failure("price-format" if is_price else "message-format", finding)

    def _accept_logon(self, answer: WireLine) -> None:
        logon, self._pending_logon, self.is_logged_on = self._pending_logon, None, True
        is_client_ahead, self._is_client_ahead = self._is_client_ahead, False
        if answer.seq_num < self.gaps.next_seq_num or is_client_ahead or not self.logons.logon:
            self.gaps.restart_at(answer.seq_num)
            self.orders.forget()  # The client may never learn of the latest reports.
        if logon is not None:
            self.logons.on_accepted(logon, answer)
            self.liveness.on_logon(logon)

    def _refuse_logon(self, refusal: WireLine) -> None:
        logon, self._pending_logon = self._pending_logon, None
        if logon is not None:
            self.invariants.next_from_client, self._is_refused = logon.expected_seq_num, True
            self.logons.on_refused(logon, refusal)

    def _end_session(self, line: WireLine | None) -> None:
        """A log has no line for this: there, only the next Logon shows that a session has ended."""
        if not self.is_logged_on:
            return
        self.is_logged_on, logons = False, self.logons
        was_closed_by_client = line is not None and line.text == CLOSED_BY_CLIENT
        was_abrupt = not logons.has_logout and (line is None or was_closed_by_client)
        if line is not None and was_closed_by_client:
            self.liveness.check_silence(line, is_reaction=True)
        logons.on_session_end(was_closed_by_client)
        self.gaps.on_session_end(was_abrupt)
        self.reactions.on_session_end(was_abrupt)
        self.reads.on_session_end()
        self.resends.on_session_end()
