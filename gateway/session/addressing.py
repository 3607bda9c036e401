"""Whether a message is from this session's client, to us, numbered, and sent just now."""

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session import header
from bumpex.gateway.session.replies import Replies
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import Clock, Limits
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.integers import MAX_DIGITS, parse_unsigned
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable
from bumpex.gateway.wire.timestamps import NS_PER_S, parse_timestamp


class Headers:
    def __init__(
        self, session: Session, replies: Replies, version: FixVersion, clock: Clock, limits: Limits
    ) -> None:
        self._session = session
        self._replies = replies
        self._begin_string: bytes = version.value
        self._clock = clock
        self._tolerance_s = limits.sending_time_tolerance_s
        self._sending_time = b""
        self._from_ns = self._until_ns = 0
        """The latest SendingTime, and when it passes."""

    def check(self, message: Message) -> int | None:
        """The message's number, or None after a fault that has ended the connection."""
        # A pattern comes of a message that passed here. It fixes BeginString and the CompIDs,
        # and what fits it has a well-formed number and time.
        if message.pattern is not None:
            number, sending_time = message.fields[34], message.fields[52]
            if sending_time != self._sending_time:
                self._note(sending_time)
            if (
                self._from_ns <= self._clock.wall_ns() <= self._until_ns
                and len(number) <= MAX_DIGITS
            ):
                return int(number)
        return self._check_in_full(message)

    def _note(self, sending_time: bytes) -> None:
        sent_ns, tolerance_ns = parse_timestamp(sending_time) or 0, self._tolerance_s * NS_PER_S
        self._sending_time = sending_time
        self._from_ns, self._until_ns = sent_ns - tolerance_ns, sent_ns + tolerance_ns

    def _check_in_full(self, message: Message) -> int | None:
        session, begin_string = self._session, message.fields[tags.BEGIN_STRING]
        if begin_string != self._begin_string:
            found, agreed = printable(begin_string), self._begin_string.decode()
            self._replies.expel(f"Incorrect BeginString: {found} in a {agreed} session")
            return None
        seq = parse_unsigned(message.fields.get(tags.MSG_SEQ_NUM, b""))
        if seq is None:
            self._replies.expel(header.NO_SEQ_NUM)
            return None
        if violation := (
            header.check_comp_id(message, tags.SENDER_COMP_ID, session.comp_id.encode())
            or header.check_comp_id(message, tags.TARGET_COMP_ID, session.acceptor_comp_id.encode())
            or header.check_sending_time(message, self._clock.wall_ns(), self._tolerance_s)
        ):
            if seq == session.next_in:
                session.next_in += 1
            self._replies.reject(message, seq, violation)
            return None
        return seq
