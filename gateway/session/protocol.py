"""The session protocol from an accepted Logon to the end of its connection.

Once a message has passed the header checks, its MsgSeqNum decides what happens to it
(43 is PossDupFlag, 123 is GapFillFlag and 141 is ResetSeqNumFlag):

| Message                | Too low              | As expected | Too high                       |
|------------------------|----------------------|-------------|--------------------------------|
| Logon with 141=Y       | both sides restart   | the same    | the same                       |
| SequenceReset, no 123  | applied, not counted | the same    | the same                       |
| any other with 43=Y    | ignored              | handled     | as without 43                  |
| ResendRequest          | served               | served      | served, then the gap asked for |
| Logout                 | Logout               | answered    | answered; the gap stays        |
| any other              | Logout               | handled     | queued, and the gap asked for  |
"""

from collections.abc import Callable

from bumpex.gateway.dictionary.pattern_cache import PatternCache
from bumpex.gateway.dictionary.validator import MessageValidator, standard_validator
from bumpex.gateway.session import header_checks
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.gap_queue import ALREADY_HANDLED, GapQueue
from bumpex.gateway.session.header_validator import HeaderValidator
from bumpex.gateway.session.heartbeats import HeartbeatMonitor
from bumpex.gateway.session.logon import LogonTerms, parse_logon
from bumpex.gateway.session.logon_refusal import LogonRejectedError
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.recovery import MessageRecovery, is_gap_fill
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import RealTimeClock, SessionLimits
from bumpex.gateway.session.unsupported import unsupported_advice
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage, parse_message
from bumpex.gateway.wire.printable import printable

ApplicationHandler = Callable[[FixSession, ParsedMessage], None]

_MAX_LOGGED_TEXT_BYTES = 200
_GAP_BATCH_MESSAGES = 16


class SessionProtocol:
    REJECTOR_CLASS = SessionRejector
    HEARTBEAT_CLASS = HeartbeatMonitor

    def __init__(
        self,
        session: FixSession,
        link: OutboundLink,
        logon: LogonTerms,
        application: ApplicationHandler,
        clock: RealTimeClock,
        limits: SessionLimits,
    ) -> None:
        self.session = session
        self.is_catching_up = False
        """True while messages queued behind a filled gap still wait for `process_gap_queue`."""
        self.rejector = self.REJECTOR_CLASS(session, link)
        self.link = link
        self._application = application
        self._clock = clock
        self._limits = limits
        self._header_validator = HeaderValidator(
            session, self.rejector, logon.version, clock, limits
        )
        self._logon = logon
        self.patterns = PatternCache(self._get_validator(), session.spec.accepts_own_tags)
        self._application_msg_types = (
            frozenset() if session.spec.is_drop_copy else msg_types.APPLICATION
        )
        self._recovery = MessageRecovery(session, link, self.rejector, limits)
        self._gap_queue = GapQueue(limits)
        self.heartbeats = self._new_heartbeats(logon, clock.now_ns())

    def start(self) -> None:
        self.session.counts.messages_in += 1
        self.accept_logon(self._logon)

    def accept_logon(self, logon: LogonTerms) -> None:
        session = self.session
        self._attach(logon)
        if logon.seq == session.next_in:
            session.next_in += 1
        else:
            self._gap_queue.push(logon.seq, ALREADY_HANDLED)
        answer_seq = session.next_out
        uses_789 = logon.next_expected is not None
        session.send_admin(
            msg_types.LOGON,
            {
                tags.ENCRYPT_METHOD: 0,
                tags.HEART_BT_INT: logon.heartbeat_interval_s,
                tags.RESET_SEQ_NUM_FLAG: "Y" if logon.requests_reset else None,
                tags.NEXT_EXPECTED_MSG_SEQ_NUM: session.next_in if uses_789 else None,
                tags.DEFAULT_APPL_VER_ID: logon.appl_ver_id or None,
            },
        )
        if logon.next_expected and logon.next_expected < answer_seq:
            self._recovery.resend(logon.next_expected, answer_seq)
        # If the client uses NextExpectedMsgSeqNum (789), ours takes the place of a ResendRequest.
        if (
            self._gap_queue.claim_resend_request(session.next_in, self._clock.now_ns())
            and not uses_789
        ):
            self._recovery.request_resend()

    def receive(self, message: ParsedMessage, now_ns: int) -> None:
        self.heartbeats.on_inbound(now_ns)
        seq = self._header_validator.validate(message)
        if seq is None:
            return
        session, msg_type = self.session, message.msg_type
        if msg_type == msg_types.LOGON and message.fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y":
            self._on_reset_logon(message, now_ns)
        elif msg_type == msg_types.SEQUENCE_RESET and not is_gap_fill(message):
            self._handle(message, seq)
        elif seq == session.next_in:
            session.next_in = seq + 1
            self._handle(message, seq)
        elif seq > session.next_in:
            self._on_seq_too_high(message, seq)
        else:
            self._on_seq_too_low(message, seq)
        if self._gap_queue.highest_seen:
            self.process_gap_queue(now_ns)

    def log_out(self, text: str, deadline_ns: int | None) -> None:
        """Sends an operator's Logout. Given a deadline, the session goes on until the reply."""
        self.link.log.info("fix_logged_out", reason=text)
        if deadline_ns is None:
            self.rejector.log_out(SessionTransition.FORCED_OUT, text, awaits_answer=True)
        else:
            self.rejector.send_logout(SessionTransition.FORCED_OUT, text)
            self.heartbeats.logout_deadline_ns = deadline_ns

    def clear_gap(self) -> None:
        self._gap_queue = GapQueue(self._limits)

    def _get_validator(self) -> MessageValidator:
        return standard_validator(self._logon.version, self._limits.pillar.edition)

    def _new_heartbeats(self, logon: LogonTerms, now_ns: int) -> HeartbeatMonitor:
        interval_s = logon.heartbeat_interval_s
        return self.HEARTBEAT_CLASS(self.session, self.link, self.rejector, interval_s, now_ns)

    def _attach(self, logon: LogonTerms) -> None:
        self.session.attach(self, logon.routing_fields)
        self.session.set_version(logon.version, logon.appl_ver_id)
        self.session.counts.logons += 1
        if logon.resets:
            self.session.reset()
        version = self.session.version_name
        self.link.log.info("fix_logged_on", version=version, seq=logon.seq, reset=logon.resets)

    def _on_seq_too_high(self, message: ParsedMessage, seq: int) -> None:
        # If both sides had a gap and each queued the other's request, they would wait for ever.
        if message.msg_type in (msg_types.RESEND_REQUEST, msg_types.LOGOUT):
            self._handle(message, seq)
            self._gap_queue.push(seq, ALREADY_HANDLED)
        else:
            self._gap_queue.push(seq, message.raw)

    def _on_seq_too_low(self, message: ParsedMessage, seq: int) -> None:
        if header_checks.is_poss_dup(message):
            if violation := header_checks.check_orig_sending_time(message):
                self.rejector.reject(message, seq, violation)
        elif message.msg_type == msg_types.RESEND_REQUEST:
            self.link.warn_rate_limited("fix_late_resend_request", seq=seq)
            self._handle(message, seq)
        else:
            cause = header_checks.seq_too_low_text(self.session.next_in, seq)
            self.rejector.force_logout(cause, awaits_answer=False)

    def process_gap_queue(self, now_ns: int) -> None:
        """Handles one batch of queued messages. New input must wait while `is_catching_up`."""
        session, handled = self.session, 0
        self.is_catching_up = False
        while self.link.is_open and (frame := self._gap_queue.pop(session.next_in)) is not None:
            seq = session.next_in
            session.next_in += 1
            if frame != ALREADY_HANDLED:
                message = parse_message(frame)
                assert isinstance(message, ParsedMessage), "it parsed when it arrived"
                self._handle(message, seq)
            handled += 1
            if handled == _GAP_BATCH_MESSAGES:
                self.is_catching_up = True
                return
        if session.next_in > self._gap_queue.highest_seen:
            self.clear_gap()
        elif self.link.is_open and self._gap_queue.claim_resend_request(session.next_in, now_ns):
            self._recovery.request_resend()

    def _handle(self, message: ParsedMessage, seq: int) -> None:
        violation = self.patterns.validate(message)
        if violation is None and tags.POSS_DUP_FLAG in message.fields:
            violation = header_checks.check_orig_sending_time(message)
        if violation is not None:
            self.rejector.reject(message, seq, violation)
        elif message.msg_type in self._application_msg_types:
            self._application(self.session, message)
        else:
            self._handle_admin(message, seq)

    def _handle_admin(self, message: ParsedMessage, seq: int) -> None:
        """Handles a valid message that the application never sees."""
        match message.msg_type:
            case msg_types.HEARTBEAT:
                pass
            case msg_types.TEST_REQUEST:
                test_id = message.fields[tags.TEST_REQ_ID]
                self.session.send_admin(msg_types.HEARTBEAT, {tags.TEST_REQ_ID: test_id})
            case msg_types.RESEND_REQUEST:
                self._recovery.on_resend_request(message, seq)
            case msg_types.SEQUENCE_RESET:
                self._recovery.on_sequence_reset(message, seq)
            case msg_types.REJECT | msg_types.BUSINESS_MESSAGE_REJECT:
                # Two engines that each rejected the other's reject would never stop.
                ref_seq = parse_unsigned(message.fields.get(tags.REF_SEQ_NUM, b""))
                self.link.warn_rate_limited(
                    "fix_client_rejected", ref_seq=ref_seq, text=_loggable_text(message)
                )
            case msg_types.LOGOUT if self.heartbeats.logout_deadline_ns is not None:
                self.link.close(
                    SessionTransition.FORCED_OUT, "The client answered the exchange's Logout"
                )
            case msg_types.LOGOUT:
                self.link.log.info(
                    "fix_logged_out", reason="Client's Logout", text=_loggable_text(message)
                )
                self.rejector.log_out(SessionTransition.LOGGED_OUT, None)
            case msg_types.LOGON:
                self.rejector.force_logout("A second Logon on one connection must have 141=Y")
            case _ if self.session.spec.is_drop_copy:
                self.rejector.reject_unsupported(message, seq, "a drop copy takes no orders")
            case _:
                advice = unsupported_advice(message.msg_type, self.session.version)
                self.rejector.reject_unsupported(message, seq, advice)

    def _on_reset_logon(self, message: ParsedMessage, now_ns: int) -> None:
        """Handles a mid-session Logon with 141=Y, by which a 24-hour client resets its numbers."""
        try:
            logon = parse_logon(message, self.session, self._limits, self._clock.wall_ns())
        except LogonRejectedError as error:
            self.rejector.force_logout(str(error))
            return
        self.link.cancel_resends()
        self.clear_gap()
        self.heartbeats = self._new_heartbeats(logon, now_ns)
        self.accept_logon(logon)


def _loggable_text(message: ParsedMessage) -> str:
    return printable(message.fields.get(tags.TEXT, b""), _MAX_LOGGED_TEXT_BYTES)
