"""Pillar's session protocol, from an accepted Logon on. It queues nothing beyond a gap.

A message's MsgSeqNum decides what happens to it (43 is PossDupFlag, and 123 is GapFillFlag):

| Message                | Too low              | As expected | Too high                       |
|------------------------|----------------------|-------------|--------------------------------|
| SequenceReset, no 123  | applied if it raises | the same    | the same                       |
| any other with 43=Y    | ignored              | handled     | as without 43                  |
| ResendRequest          | Reject, and closed   | served      | served, then the gap asked for |
| any other              | Reject, and closed   | handled     | dropped, and the gap asked for |
"""

from typing import Final

from bumpex.gateway.dictionary.validator import MessageValidator, pillar_validator
from bumpex.gateway.session import header_checks
from bumpex.gateway.session.encoder import OutboundFields
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.heartbeats import HeartbeatMonitor
from bumpex.gateway.session.logon import LogonTerms
from bumpex.gateway.session.pillar.rejector import PillarSessionRejector, SessionStatus
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.session.recovery import is_gap_fill
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.timestamps import NS_PER_S

_ORDER_MSG_TYPES: Final = frozenset({b"D", b"F", b"G"})
_INBOUND_MSG_TYPES: Final = msg_types.SESSION_LEVEL | _ORDER_MSG_TYPES


class PillarHeartbeatMonitor(HeartbeatMonitor):
    GRACE_PERCENT = 0

    def on_timeout(self, reason: str) -> None:
        self._rejector.log_out(SessionTransition.CONNECTION_LOST, reason)


class PillarSessionProtocol(SessionProtocol):
    REJECTOR_CLASS = PillarSessionRejector
    HEARTBEAT_CLASS = PillarHeartbeatMonitor
    rejector: PillarSessionRejector

    _requested_through = 0
    """The last MsgSeqNum seen beyond the gap while a ResendRequest has been outstanding."""
    _requested_from = 0
    _requested_at_ns = 0

    def accept_logon(self, logon: LogonTerms) -> None:
        session = self.session
        self._attach(logon)
        if logon.day_settings is not None:
            session.day_settings = logon.day_settings
        in_sequence = logon.seq == session.next_in
        session.next_in += in_sequence
        raw_data = session.day_settings.encode()
        fields: OutboundFields = {
            tags.ENCRYPT_METHOD: 0,
            tags.HEART_BT_INT: logon.heartbeat_interval_s,
            tags.RAW_DATA_LENGTH: len(raw_data),
            tags.RAW_DATA: raw_data.decode(),
            tags.USERNAME: session.comp_id,
            tags.NEXT_EXPECTED_MSG_SEQ_NUM: session.next_in,
            tags.SESSION_STATUS: SessionStatus.ACTIVE.value,
        }
        session.send_admin(msg_types.LOGON, fields)
        if not in_sequence:
            self._request_resend_once(logon.seq, self._clock.now_ns())

    def receive(self, message: ParsedMessage, now_ns: int) -> None:
        self.heartbeats.on_inbound(now_ns)
        seq = self._header_validator.validate(message)
        if seq is None:
            return
        session, rules = self.session, self._limits.pillar
        if message.msg_type == msg_types.SEQUENCE_RESET and not is_gap_fill(message):
            self._on_sequence_reset(message, seq)
        elif seq == session.next_in:
            session.next_in = seq + 1
            self._handle(message, seq)
        elif seq < session.next_in:
            if not header_checks.is_poss_dup(message):
                cause = header_checks.seq_too_low_text(session.next_in, seq)
                self.rejector.reject_and_close(message, seq, rules.too_low_reject_reason, cause)
        elif message.msg_type == msg_types.RESEND_REQUEST:
            self._handle(message, seq)
            if rules.resend_request_reveals_gap:
                self._request_resend_once(seq, now_ns)
        else:
            self._request_resend_once(seq, now_ns)

    def clear_gap(self) -> None:
        self._requested_through = 0

    def _get_validator(self) -> MessageValidator:
        return pillar_validator(self._limits.pillar.edition)

    def _request_resend_once(self, seq: int, now_ns: int) -> None:
        """Sends a ResendRequest unless one is outstanding, since each has EndSeqNo 0 (infinity)."""
        next_in = self.session.next_in
        is_outstanding = next_in == self._requested_from and self._requested_through >= next_in
        self._requested_through = seq
        if (
            not is_outstanding
            or now_ns - self._requested_at_ns >= self._limits.gap_retry_s * NS_PER_S
        ):
            self._requested_from, self._requested_at_ns = next_in, now_ns
            self._recovery.request_resend()

    def _on_sequence_reset(self, message: ParsedMessage, seq: int) -> None:
        if violation := self.patterns.validate(message):
            self.rejector.reject(message, seq, violation)
        elif (parse_unsigned(message.fields[tags.NEW_SEQ_NO]) or 0) > self.session.next_in:
            self._recovery.on_sequence_reset(message, seq)

    def _handle(self, message: ParsedMessage, seq: int) -> None:
        if message.msg_type not in _INBOUND_MSG_TYPES:
            self.rejector.reject_unsupported(message, seq, "the exchange takes D, F and G")
        elif violation := self.patterns.validate(message):
            self.rejector.reject(message, seq, violation)
        elif message.msg_type in self._application_msg_types:
            self._application(self.session, message)
        elif message.msg_type == msg_types.LOGON:
            self.rejector.force_logout("The session is already logged on")
        else:
            self._handle_admin(message, seq)
