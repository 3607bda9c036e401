"""Pillar's Reject and Logout. Both say which number the gateway expects next."""

from enum import IntEnum

from bumpex.gateway.dictionary.violations import RejectReason, Violation
from bumpex.gateway.session.envelope import Fields
from bumpex.gateway.session.events import Change
from bumpex.gateway.session.replies import Replies
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable

MAX_TEXT_CHARS = 100
_MAX_MSG_TYPE_BYTES = 2


class SessionStatus(IntEnum):
    """Tag 1409."""

    ACTIVE = 0
    LOGOUT_COMPLETE = 4
    BAD_CREDENTIALS = 5


def logout_fields(status: SessionStatus, text: str | None, next_in: int) -> Fields:
    return {
        tags.SESSION_STATUS: status.value,
        tags.TEXT: text[:MAX_TEXT_CHARS] if text else None,
        tags.NEXT_EXPECTED_MSG_SEQ_NUM: next_in,
    }


def reject_fields(
    message: Message, seq: int, code: int, tag: int | None, text: str, next_in: int
) -> Fields:
    msg_type = printable(message.msg_type)
    return {
        tags.REF_SEQ_NUM: seq,
        tags.REF_TAG_ID: tag,
        tags.REF_MSG_TYPE: msg_type if 0 < len(msg_type) <= _MAX_MSG_TYPE_BYTES else None,
        tags.SESSION_REJECT_REASON: code,
        tags.TEXT: text[:MAX_TEXT_CHARS],
        tags.NEXT_EXPECTED_MSG_SEQ_NUM: next_in,
    }


class PillarReplies(Replies):
    def reject_unsupported(self, message: Message, seq: int, why: str) -> None:
        """Pillar has no BusinessMessageReject."""
        detail = f"'{printable(message.msg_type)}'; {why}"
        self.reject(message, seq, Violation(RejectReason.INVALID_MSG_TYPE, None, detail))

    def reject_and_close(self, message: Message, seq: int, code: int, text: str) -> None:
        self._link.log.warning("fix_disconnected", reason=text)
        self._session.counts.rejects += 1
        self._write_reject(message, seq, code, None, text)
        self._link.close(Change.EXPELLED, text)

    def send_logout(self, change: Change, text: str | None) -> None:
        asked = change is Change.LOGGED_OUT
        status = SessionStatus.ACTIVE if asked else SessionStatus.LOGOUT_COMPLETE
        fields = logout_fields(status, text, self._session.next_in)
        self._session.send_transient(msg_types.LOGOUT, fields)

    def _send_reject(self, message: Message, seq: int, violation: Violation) -> None:
        reason = violation.reason
        if reason is RejectReason.INCORRECT_GROUP_COUNT:
            reason = RejectReason.OTHER
        self._write_reject(message, seq, reason.code, violation.tag, violation.text)

    def _write_reject(
        self, message: Message, seq: int, code: int, tag: int | None, text: str
    ) -> None:
        session = self._session
        fields = reject_fields(message, seq, code, tag, text, session.next_in)
        session.send_transient(msg_types.REJECT, fields)
        if cause := session.lockout.count("session rejects", session.clock.now_ns()):
            self.expel(cause)
