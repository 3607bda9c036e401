"""Sends and logs Reject, BusinessMessageReject and Logout for a client that is logged on."""

from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.session.encoder import OutboundFields, encode_fields, reverse_route
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.logon_refusal import IGNORE_UNKNOWN_TAGS, UNKNOWN_TAG_REASONS
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

_FATAL_REASONS = {SessionRejectReason.COMP_ID_PROBLEM, SessionRejectReason.SENDING_TIME_ACCURACY}
_UNSUPPORTED_MESSAGE_TYPE = 3


class SessionRejector:
    def __init__(self, session: FixSession, link: OutboundLink) -> None:
        self._session = session
        self._link = link

    def reject(self, message: ParsedMessage, seq: int, violation: Violation) -> None:
        """Sends a session-level Reject, followed by a Logout where FIX calls for one."""
        msg_type = printable(message.msg_type)
        remedy = {"remedy": IGNORE_UNKNOWN_TAGS} if violation.reason in UNKNOWN_TAG_REASONS else {}
        self._link.warn_rate_limited(
            "fix_rejected", seq=seq, msg_type=msg_type, reason=violation.text, **remedy
        )
        self._session.counts.rejects += 1
        self._send_reject(message, seq, violation)
        if violation.reason in _FATAL_REASONS:
            self.force_logout(violation.text)

    def reject_unsupported(self, message: ParsedMessage, seq: int, why: str) -> None:
        """Sends a BusinessMessageReject for a valid MsgType that the session does not take."""
        msg_type = printable(message.msg_type)
        text = f"Unsupported Message Type: 35={msg_type}; {why}"
        self._link.warn_rate_limited("fix_rejected", seq=seq, msg_type=msg_type, reason=text)
        self._session.counts.rejects += 1
        fields: OutboundFields = {
            tags.REF_SEQ_NUM: seq,
            tags.REF_MSG_TYPE: msg_type,
            tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_MESSAGE_TYPE,
            tags.TEXT: text,
        }
        body = encode_fields(fields)
        self._session.send(msg_types.BUSINESS_MESSAGE_REJECT, body, reverse_route(message.fields))

    def force_logout(self, reason: str, awaits_answer: bool = True) -> None:
        """Logs the client out for a protocol error, which may leave no answer to count."""
        if self._link.is_open:
            self._link.log.warning("fix_logged_out", reason=reason)
            self.log_out(SessionTransition.FORCED_OUT, reason, awaits_answer)

    def log_out(
        self, transition: SessionTransition, text: str | None, awaits_answer: bool = False
    ) -> None:
        self.send_logout(transition, text)
        self._link.awaits_logout = awaits_answer and self._link.is_open
        self._link.close(transition, text or "The client logged out")

    def send_logout(self, transition: SessionTransition, text: str | None) -> None:
        self._session.send_admin(msg_types.LOGOUT, {tags.TEXT: text or None})

    def _names_tag(self, violation: Violation) -> bool:
        """QuickFIX's FIXT.1.1 cases have no RefTagID for a wrong CompID, time or NewSeqNo."""
        is_about_session = violation.reason in _FATAL_REASONS or (
            violation.reason is SessionRejectReason.VALUE_INCORRECT
            and violation.tag == tags.NEW_SEQ_NO
        )
        return not (is_about_session and self._session.appl_ver_id)

    def _send_reject(self, message: ParsedMessage, seq: int, violation: Violation) -> None:
        is_about_version = violation.reason is SessionRejectReason.UNSUPPORTED_APPL_VERSION
        fields: OutboundFields = {
            tags.REF_SEQ_NUM: seq,
            tags.REF_TAG_ID: violation.tag if self._names_tag(violation) else None,
            tags.REF_MSG_TYPE: printable(message.msg_type) or None,
            tags.REF_APPL_VER_ID: (
                printable(message.fields[tags.APPL_VER_ID]) if is_about_version else None
            ),
            tags.SESSION_REJECT_REASON: violation.reason.code_for(self._session.version),
            tags.TEXT: violation.text,
        }
        # FIX resends a Reject, unlike other session messages: it may be an order's only answer.
        self._session.send(msg_types.REJECT, encode_fields(fields), reverse_route(message.fields))
