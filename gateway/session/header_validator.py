"""Checks BeginString, MsgSeqNum, the CompIDs and SendingTime of each message after the Logon."""

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session import header_checks
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import RealTimeClock, SessionLimits
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.integers import MAX_DIGITS, parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import NS_PER_S, parse_timestamp


class HeaderValidator:
    def __init__(
        self,
        session: FixSession,
        rejector: SessionRejector,
        version: FixVersion,
        clock: RealTimeClock,
        limits: SessionLimits,
    ) -> None:
        self._session = session
        self._rejector = rejector
        self._begin_string: bytes = version.value
        self._clock = clock
        self._tolerance_s = limits.sending_time_tolerance_s
        self._sending_time = b""
        self._from_ns = self._until_ns = 0
        """The range of wall times in which the latest SendingTime is within tolerance."""

    def validate(self, message: ParsedMessage) -> int | None:
        """Returns the MsgSeqNum, or None if a bad header has ended the connection."""
        # A pattern comes from a message that passed these checks, so BeginString and CompIDs are
        # right. A message that matches it also has a well-formed MsgSeqNum and SendingTime.
        if message.pattern is not None:
            number, sending_time = message.fields[34], message.fields[52]
            if sending_time != self._sending_time:
                self._cache_sending_time(sending_time)
            if (
                self._from_ns <= self._clock.wall_ns() <= self._until_ns
                and len(number) <= MAX_DIGITS
            ):
                return int(number)
        return self._validate_fully(message)

    def _cache_sending_time(self, sending_time: bytes) -> None:
        sent_ns, tolerance_ns = parse_timestamp(sending_time) or 0, self._tolerance_s * NS_PER_S
        self._sending_time = sending_time
        self._from_ns, self._until_ns = sent_ns - tolerance_ns, sent_ns + tolerance_ns

    def _validate_fully(self, message: ParsedMessage) -> int | None:
        session, begin_string = self._session, message.fields[tags.BEGIN_STRING]
        if begin_string != self._begin_string:
            found, agreed = printable(begin_string), self._begin_string.decode()
            cause = f"Incorrect BeginString: {found} in a {agreed} session"
            self._rejector.force_logout(cause, awaits_answer=False)
            return None
        seq = parse_unsigned(message.fields.get(tags.MSG_SEQ_NUM, b""))
        if seq is None:
            self._rejector.force_logout(header_checks.NO_SEQ_NUM_TEXT, awaits_answer=False)
            return None
        if violation := (
            header_checks.check_comp_id(message, tags.SENDER_COMP_ID, session.comp_id.encode())
            or header_checks.check_comp_id(
                message, tags.TARGET_COMP_ID, session.acceptor_comp_id.encode()
            )
            or header_checks.check_sending_time(message, self._clock.wall_ns(), self._tolerance_s)
        ):
            if seq == session.next_in:
                session.next_in += 1
            self._rejector.reject(message, seq, violation)
            return None
        return seq
