"""Pillar's Reject and Logout. Both carry NextExpectedMsgSeqNum (789)."""

from enum import IntEnum

from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.session.encoder import OutboundFields
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

MAX_TEXT_CHARS = 100
_MAX_MSG_TYPE_BYTES = 2


class SessionStatus(IntEnum):
    """The values of SessionStatus (1409)."""

    ACTIVE = 0
    LOGOUT_COMPLETE = 4
    BAD_CREDENTIALS = 5


def logout_fields(status: SessionStatus, text: str | None, next_in: int) -> OutboundFields:
    return {
        tags.SESSION_STATUS: status.value,
        tags.TEXT: text[:MAX_TEXT_CHARS] if text else None,
        tags.NEXT_EXPECTED_MSG_SEQ_NUM: next_in,
    }


def reject_fields(
    message: ParsedMessage, seq: int, code: int, tag: int | None, text: str, next_in: int
) -> OutboundFields:
    msg_type = printable(message.msg_type)
    return {
        tags.REF_SEQ_NUM: seq,
        tags.REF_TAG_ID: tag,
        tags.REF_MSG_TYPE: msg_type if 0 < len(msg_type) <= _MAX_MSG_TYPE_BYTES else None,
        tags.SESSION_REJECT_REASON: code,
        tags.TEXT: text[:MAX_TEXT_CHARS],
        tags.NEXT_EXPECTED_MSG_SEQ_NUM: next_in,
    }


class PillarSessionRejector(SessionRejector):
    def reject_unsupported(self, message: ParsedMessage, seq: int, why: str) -> None:
        """Sends a session-level Reject, because Pillar has no BusinessMessageReject."""
        detail = f"'{printable(message.msg_type)}'; {why}"
        self.reject(message, seq, Violation(SessionRejectReason.INVALID_MSG_TYPE, None, detail))

    def reject_and_close(self, message: ParsedMessage, seq: int, code: int, text: str) -> None:
        self._link.log.warning("fix_disconnected", reason=text)
        self._session.counts.rejects += 1
        self._write_reject(message, seq, code, None, text)
        self._link.close(SessionTransition.FORCED_OUT, text)

    def send_logout(self, transition: SessionTransition, text: str | None) -> None:
        is_client_logout = transition is SessionTransition.LOGGED_OUT
        status = SessionStatus.ACTIVE if is_client_logout else SessionStatus.LOGOUT_COMPLETE
        fields = logout_fields(status, text, self._session.next_in)
        self._session.send_admin(msg_types.LOGOUT, fields)

    def _send_reject(self, message: ParsedMessage, seq: int, violation: Violation) -> None:
        reason = violation.reason
        if reason is SessionRejectReason.INCORRECT_GROUP_COUNT:
            reason = SessionRejectReason.OTHER
        self._write_reject(message, seq, reason.code, violation.tag, violation.text)

    def _write_reject(
        self, message: ParsedMessage, seq: int, code: int, tag: int | None, text: str
    ) -> None:
        session = self._session
        fields = reject_fields(message, seq, code, tag, text, session.next_in)
        session.send_admin(msg_types.REJECT, fields)
        if cause := session.lockout.record("session rejects", session.clock.now_ns()):
            self.force_logout(cause, awaits_answer=False)
