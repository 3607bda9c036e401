"""The session protocol from an accepted Logon to the end of its connection.

What a message's MsgSeqNum leads to, once its header has passed:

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

from bumpex.gateway.dictionary.patterns import Patterns
from bumpex.gateway.dictionary.validation import Validator, validator_for
from bumpex.gateway.session import header
from bumpex.gateway.session.addressing import Headers
from bumpex.gateway.session.events import Change
from bumpex.gateway.session.gap import ALREADY_HANDLED, Gap
from bumpex.gateway.session.heartbeats import Heartbeats
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.logon import Logon, LogonRefusedError, read_logon
from bumpex.gateway.session.recovery import Recovery, is_gap_fill
from bumpex.gateway.session.replies import Replies
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import Clock, Limits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import Message, parse_message
from bumpex.gateway.wire.text import printable

Application = Callable[[Session, Message], None]

_MAX_LOGGED_TEXT_BYTES = 200
_RELEASE_SLICE_MESSAGES = 16


class Conversation:
    REPLIES = Replies
    HEARTBEATS = Heartbeats

    def __init__(
        self,
        session: Session,
        link: Link,
        logon: Logon,
        application: Application,
        clock: Clock,
        limits: Limits,
    ) -> None:
        self.session = session
        self.is_catching_up = False
        """A gap has closed, and messages queued behind it still wait for `work_on_gap`."""
        self.replies = self.REPLIES(session, link)
        self.link = link
        self._application = application
        self._clock = clock
        self._limits = limits
        self._headers = Headers(session, self.replies, logon.version, clock, limits)
        self._logon = logon
        self.patterns = Patterns(self._pick_validator())
        self._order_types = frozenset() if session.spec.is_drop_copy else msg_types.ORDER_ENTRY
        self._recovery = Recovery(session, link, self.replies, limits)
        self._gap = Gap(limits)
        self.heartbeats = self._new_heartbeats(logon, clock.now_ns())

    def begin(self) -> None:
        self.session.counts.messages_in += 1
        self.answer_logon(self._logon)

    def answer_logon(self, logon: Logon) -> None:
        session = self.session
        self._attach(logon)
        if logon.seq == session.next_in:
            session.next_in += 1
        else:
            self._gap.hold(logon.seq, ALREADY_HANDLED)
        answer_seq = session.next_out
        uses_789 = logon.next_expected is not None
        session.send_transient(
            msg_types.LOGON,
            {
                tags.ENCRYPT_METHOD: 0,
                tags.HEART_BT_INT: logon.heartbeat_interval_s,
                tags.RESET_SEQ_NUM_FLAG: "Y" if logon.asks_for_reset else None,
                tags.NEXT_EXPECTED_MSG_SEQ_NUM: session.next_in if uses_789 else None,
            },
        )
        if logon.next_expected and logon.next_expected < answer_seq:
            self._recovery.resend(logon.next_expected, answer_seq)
        # To a client that uses it, our 789 is the request.
        if self._gap.claim_request(session.next_in, self._clock.now_ns()) and not uses_789:
            self._recovery.request_resend()

    def receive(self, message: Message, now_ns: int) -> None:
        self.heartbeats.heard(now_ns)
        seq = self._headers.check(message)
        if seq is None:
            return
        session, msg_type = self.session, message.msg_type
        if msg_type == msg_types.LOGON and message.fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y":
            self._restart(message, now_ns)
        elif msg_type == msg_types.SEQUENCE_RESET and not is_gap_fill(message):
            self._handle(message, seq)
        elif seq == session.next_in:
            session.next_in = seq + 1
            self._handle(message, seq)
        elif seq > session.next_in:
            self._receive_early(message, seq)
        else:
            self._receive_late(message, seq)
        if self._gap.highest_seen:
            self.work_on_gap(now_ns)

    def log_out(self, text: str, deadline_ns: int | None) -> None:
        """An operator's Logout. Until a deadline the session goes on, waiting for the answer."""
        self.link.log.info("fix_logged_out", reason=text)
        if deadline_ns is None:
            self.replies.log_out(Change.EXPELLED, text)
        else:
            self.replies.send_logout(Change.EXPELLED, text)
            self.heartbeats.logout_deadline_ns = deadline_ns

    def forget_gap(self) -> None:
        self._gap = Gap(self._limits)

    def _pick_validator(self) -> Validator:
        return validator_for(self._logon.version)

    def _new_heartbeats(self, logon: Logon, now_ns: int) -> Heartbeats:
        interval_s = logon.heartbeat_interval_s
        return self.HEARTBEATS(self.session, self.link, self.replies, interval_s, now_ns)

    def _attach(self, logon: Logon) -> None:
        self.session.attach(self, logon.version)
        self.session.counts.logons += 1
        if logon.resets:
            self.session.reset()
        version = logon.version.value.decode()
        self.link.log.info("fix_logged_on", version=version, seq=logon.seq, reset=logon.resets)

    def _receive_early(self, message: Message, seq: int) -> None:
        # If both sides had a gap and each queued the other's request, they would wait for ever.
        if message.msg_type in (msg_types.RESEND_REQUEST, msg_types.LOGOUT):
            self._handle(message, seq)
            self._gap.hold(seq, ALREADY_HANDLED)
        else:
            self._gap.hold(seq, message.raw)

    def _receive_late(self, message: Message, seq: int) -> None:
        if header.is_poss_dup(message):
            if violation := header.check_orig_sending_time(message):
                self.replies.reject(message, seq, violation)
        elif message.msg_type == msg_types.RESEND_REQUEST:
            self.link.warn("fix_late_resend_request", seq=seq)
            self._handle(message, seq)
        else:
            self.replies.expel(header.too_low(self.session.next_in, seq))

    def work_on_gap(self, now_ns: int) -> None:
        """One slice. New input must wait while `is_catching_up`."""
        session, handled = self.session, 0
        self.is_catching_up = False
        while self.link.is_open and (frame := self._gap.release(session.next_in)) is not None:
            seq = session.next_in
            session.next_in += 1
            if frame != ALREADY_HANDLED:
                message = parse_message(frame)
                assert isinstance(message, Message), "it parsed when it arrived"
                self._handle(message, seq)
            handled += 1
            if handled == _RELEASE_SLICE_MESSAGES:
                self.is_catching_up = True
                return
        if session.next_in > self._gap.highest_seen:
            self.forget_gap()
        elif self.link.is_open and self._gap.claim_request(session.next_in, now_ns):
            self._recovery.request_resend()

    def _handle(self, message: Message, seq: int) -> None:
        violation = self.patterns.check(message)
        if violation is None and tags.POSS_DUP_FLAG in message.fields:
            violation = header.check_orig_sending_time(message)
        if violation is not None:
            self.replies.reject(message, seq, violation)
        elif message.msg_type in self._order_types:
            self._application(self.session, message)
        else:
            self._handle_here(message, seq)

    def _handle_here(self, message: Message, seq: int) -> None:
        """Deals with a valid message that the application never sees."""
        match message.msg_type:
            case msg_types.HEARTBEAT:
                pass
            case msg_types.TEST_REQUEST:
                test_id = message.fields[tags.TEST_REQ_ID]
                self.session.send_transient(msg_types.HEARTBEAT, {tags.TEST_REQ_ID: test_id})
            case msg_types.RESEND_REQUEST:
                self._recovery.on_resend_request(message, seq)
            case msg_types.SEQUENCE_RESET:
                self._recovery.on_sequence_reset(message, seq)
            case msg_types.REJECT | msg_types.BUSINESS_MESSAGE_REJECT:
                # Two engines that each rejected the other's reject would never stop.
                ref_seq = parse_unsigned(message.fields.get(tags.REF_SEQ_NUM, b""))
                self.link.warn("fix_client_rejected", ref_seq=ref_seq, text=_text(message))
            case msg_types.LOGOUT if self.heartbeats.logout_deadline_ns is not None:
                self.link.close(Change.EXPELLED, "The client answered the exchange's Logout")
            case msg_types.LOGOUT:
                self.link.log.info("fix_logged_out", reason="Client's Logout", text=_text(message))
                self.replies.log_out(Change.LOGGED_OUT, None)
            case msg_types.LOGON:
                self.replies.expel("A second Logon on one connection must have 141=Y")
            case _ if self.session.spec.is_drop_copy:
                self.replies.reject_unsupported(message, seq, "a drop copy takes no orders")
            case _:
                self.replies.reject_unsupported(message, seq, "the exchange takes D, F, G and H")

    def _restart(self, message: Message, now_ns: int) -> None:
        """A Logon with 141=Y in mid-connection, which is how a round-the-clock client resets."""
        try:
            logon = read_logon(message, self.session, self._limits, self._clock.wall_ns())
        except LogonRefusedError as refused:
            self.replies.expel(str(refused))
            return
        self.link.abandon_resends()
        self.forget_gap()
        self.heartbeats = self._new_heartbeats(logon, now_ns)
        self.answer_logon(logon)


def _text(message: Message) -> str:
    return printable(message.fields.get(tags.TEXT, b""), _MAX_LOGGED_TEXT_BYTES)
