"""Message recovery in both directions: ResendRequest (2) and SequenceReset (4)."""

from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import SessionLimits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import MAX_DIGITS, parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage

_INFINITY = 0


class MessageRecovery:
    """Sends and serves ResendRequests, and applies SequenceResets. Its input must be validated."""

    def __init__(
        self,
        session: FixSession,
        link: OutboundLink,
        rejector: SessionRejector,
        limits: SessionLimits,
    ) -> None:
        self._session = session
        self._link = link
        self._rejector = rejector
        self._limits = limits

    def request_resend(self) -> None:
        first = self._session.next_in
        self._link.log.info("fix_gap", expected=first)
        fields = {tags.BEGIN_SEQ_NO: first, tags.END_SEQ_NO: _INFINITY}
        self._session.send_admin(msg_types.RESEND_REQUEST, fields)

    def on_resend_request(self, message: ParsedMessage, seq: int) -> None:
        last_sent = self._session.next_out - 1
        first = parse_unsigned(message.fields[tags.BEGIN_SEQ_NO])
        end = message.fields[tags.END_SEQ_NO]
        # Some engines write infinity as the largest 64-bit integer, which is too long to parse.
        last = (
            _INFINITY
            if end.isdigit() and len(end.lstrip(b"0")) > MAX_DIGITS
            else parse_unsigned(end)
        )
        if first is None or not 1 <= first <= last_sent:
            detail = f"must be from 1 to {last_sent}, the last message sent"
            self._reject(message, seq, tags.BEGIN_SEQ_NO, detail)
        elif last is None or _INFINITY < last < first:
            self._reject(message, seq, tags.END_SEQ_NO, f"must be 0, or a number from {first} up")
        else:
            self.resend(first, last_sent if last == _INFINITY else min(last, last_sent))

    def resend(self, first: int, last: int) -> None:
        limit = self._limits.max_pending_resends
        if self._link.pending_resends >= limit:
            self._rejector.force_logout(f"Over {limit} ResendRequests are waiting to be served")
            return
        self._link.log.info("fix_resending", first_seq=first, last_seq=last)
        self._link.start_resend(self._session.replay(first, last))
        if self._session.on_resend is not None:
            self._session.on_resend(first)

    def on_sequence_reset(self, message: ParsedMessage, seq: int) -> None:
        """Applies a gap fill or a reset. A gap fill's NewSeqNo must exceed its own MsgSeqNum."""
        expected = self._session.next_in
        new_seq = parse_unsigned(message.fields[tags.NEW_SEQ_NO])
        if new_seq is None or new_seq < expected:
            self._reject(message, seq, tags.NEW_SEQ_NO, f"must be a number from {expected} up")
            return
        if not is_gap_fill(message):
            self._link.log.info("fix_sequence_reset", expected=expected, new_seq=new_seq)
        self._session.next_in = new_seq

    def _reject(self, message: ParsedMessage, seq: int, tag: int, detail: str) -> None:
        self._rejector.reject(
            message, seq, Violation(SessionRejectReason.VALUE_INCORRECT, tag, detail)
        )


def is_gap_fill(sequence_reset: ParsedMessage) -> bool:
    return sequence_reset.fields.get(tags.GAP_FILL_FLAG) == b"Y"
