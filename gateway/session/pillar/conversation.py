"""Pillar's session protocol, from an accepted Logon on. It queues nothing beyond a gap.

| Message                | Too low              | As expected | Too high                       |
|------------------------|----------------------|-------------|--------------------------------|
| SequenceReset, no 123  | applied if it raises | the same    | the same                       |
| any other with 43=Y    | ignored              | handled     | as without 43                  |
| ResendRequest          | Reject, and closed   | served      | served, then the gap asked for |
| any other              | Reject, and closed   | handled     | dropped, and the gap asked for |
"""

from typing import Final

from bumpex.gateway.dictionary.validation import Validator, pillar_validator
from bumpex.gateway.session import header
from bumpex.gateway.session.conversation import Conversation
from bumpex.gateway.session.envelope import Fields
from bumpex.gateway.session.events import Change
from bumpex.gateway.session.heartbeats import Heartbeats
from bumpex.gateway.session.logon import Logon
from bumpex.gateway.session.pillar.replies import PillarReplies, SessionStatus
from bumpex.gateway.session.recovery import is_gap_fill
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.timestamps import NS_PER_S

_ORDERS: Final = frozenset({b"D", b"F", b"G"})
_FROM_A_FIRM: Final = msg_types.SESSION_LEVEL - {msg_types.REJECT} | _ORDERS


class PillarHeartbeats(Heartbeats):
    ALLOWANCE_PERCENT = 0

    def give_up(self, reason: str) -> None:
        self._replies.log_out(Change.LOST, reason)


class PillarConversation(Conversation):
    REPLIES = PillarReplies
    HEARTBEATS = PillarHeartbeats
    replies: PillarReplies

    _asked_through = 0
    """The highest number seen while the latest ResendRequest has been out."""
    _asked_from = 0
    _asked_ns = 0

    def answer_logon(self, logon: Logon) -> None:
        session = self.session
        self._attach(logon)
        if logon.day is not None:
            session.day = logon.day
        in_sequence = logon.seq == session.next_in
        session.next_in += in_sequence
        raw_data = session.day.encode()
        fields: Fields = {
            tags.ENCRYPT_METHOD: 0,
            tags.HEART_BT_INT: logon.heartbeat_interval_s,
            tags.RAW_DATA_LENGTH: len(raw_data),
            tags.RAW_DATA: raw_data.decode(),
            tags.USERNAME: session.comp_id,
            tags.NEXT_EXPECTED_MSG_SEQ_NUM: session.next_in,
            tags.SESSION_STATUS: SessionStatus.ACTIVE.value,
        }
        session.send_transient(msg_types.LOGON, fields)
        if not in_sequence:
            self._ask_for_gap(logon.seq, self._clock.now_ns())

    def receive(self, message: Message, now_ns: int) -> None:
        self.heartbeats.heard(now_ns)
        seq = self._headers.check(message)
        if seq is None:
            return
        session, rules = self.session, self._limits.pillar
        if message.msg_type == msg_types.SEQUENCE_RESET and not is_gap_fill(message):
            self._reset_sequence(message, seq)
        elif seq == session.next_in:
            session.next_in = seq + 1
            self._handle(message, seq)
        elif seq < session.next_in:
            if not header.is_poss_dup(message):
                cause = header.too_low(session.next_in, seq)
                self.replies.reject_and_close(message, seq, rules.too_low_reject_reason, cause)
        elif message.msg_type == msg_types.RESEND_REQUEST:
            self._handle(message, seq)
            if rules.resend_request_reveals_gap:
                self._ask_for_gap(seq, now_ns)
        else:
            self._ask_for_gap(seq, now_ns)

    def forget_gap(self) -> None:
        self._asked_through = 0

    def _pick_validator(self) -> Validator:
        return pillar_validator()

    def _ask_for_gap(self, seq: int, now_ns: int) -> None:
        """Once, for all that was already on its way: each request brings back all of it."""
        next_in = self.session.next_in
        is_out = next_in == self._asked_from and self._asked_through >= next_in
        self._asked_through = seq
        if not is_out or now_ns - self._asked_ns >= self._limits.gap_retry_s * NS_PER_S:
            self._asked_from, self._asked_ns = next_in, now_ns
            self._recovery.request_resend()

    def _reset_sequence(self, message: Message, seq: int) -> None:
        if violation := self.patterns.check(message):
            self.replies.reject(message, seq, violation)
        elif (parse_unsigned(message.fields[tags.NEW_SEQ_NO]) or 0) > self.session.next_in:
            self._recovery.on_sequence_reset(message, seq)

    def _handle(self, message: Message, seq: int) -> None:
        if message.msg_type not in _FROM_A_FIRM:
            self.replies.reject_unsupported(message, seq, "the exchange takes D, F and G")
        elif violation := self.patterns.check(message):
            self.replies.reject(message, seq, violation)
        elif message.msg_type in self._order_types:
            self._application(self.session, message)
        elif message.msg_type == msg_types.LOGON:
            self.replies.expel("The session is already logged on")
        else:
            self._handle_here(message, seq)
