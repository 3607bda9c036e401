"""One connection: reads its frames, waits for its Logon, then hands over to a conversation."""

from collections.abc import Mapping
from dataclasses import dataclass

from bumpex.gateway.session.conversation import Application, Conversation
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.logon import LogonRefusedError, find_session, read_logon, refusal
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import Clock, Limits
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.framing import Framer, Garbled, Overflow
from bumpex.gateway.wire.message import Message, parse_message
from bumpex.gateway.wire.text import printable
from bumpex.gateway.wire.timestamps import NS_PER_S


@dataclass(frozen=True, slots=True)
class Venue:
    """What all the connections of an acceptor share."""

    comp_id: str
    sessions: Mapping[str, Session]
    application: Application
    clock: Clock
    limits: Limits


class Connection:
    def __init__(self, link: Link, venue: Venue) -> None:
        self.link = link
        self.conversation: Conversation | None = None
        self._venue = venue
        self._framer = Framer(venue.limits.max_message_bytes)
        self._logon_deadline_ns = venue.clock.now_ns() + venue.limits.logon_timeout_s * NS_PER_S
        self._has_spoken = False

    @property
    def next_wake_ns(self) -> int | None:
        if self.conversation is None:
            return self._logon_deadline_ns
        return earliest(self.conversation.heartbeats.next_wake_ns, self.link.next_wake_ns)

    def receive(self, data: bytes) -> None:
        self._has_spoken |= bool(data)
        self._framer.feed(data)
        now_ns = self._venue.clock.now_ns()
        while self.link.is_open and (frame := self._framer.next_frame()) is not None:
            item = parse_message(frame) if isinstance(frame, bytes) else frame
            if not isinstance(item, Message):
                self._receive_fault(item)
            elif self.conversation is not None:
                self.conversation.receive(item, now_ns)
            else:
                self._log_on(item)

    def tick(self, now_ns: int) -> None:
        if self.conversation is not None:
            self.link.tick(now_ns)
            self.conversation.heartbeats.tick(now_ns)
        elif now_ns >= self._logon_deadline_ns:
            self.turn_away(f"No Logon within {self._venue.limits.logon_timeout_s} s")

    def log_out(self, text: str) -> None:
        if self.conversation is None:
            self.turn_away(text)
        else:
            self.link.log.info("fix_logged_out", reason=text)
            self.conversation.replies.log_out(text)

    def turn_away(self, reason: str) -> None:
        """Closes a connection that has not logged on."""
        self._log_end_before_logon(reason)
        self.link.close()

    def peer_closed(self) -> None:
        if self.conversation is None:
            self._log_end_before_logon("The peer closed the connection before a whole Logon")
        else:
            self.link.log.info("fix_disconnected", reason="The client closed without a Logout")
        self.link.mark_closed()

    def _log_end_before_logon(self, reason: str) -> None:
        if self._has_spoken:
            self.link.log.warning("fix_logon_refused", reason=reason)
        else:
            # Health checks and port probes connect and say nothing, many times a minute.
            self.link.log.debug("fix_silent_connection", reason=reason)

    def _receive_fault(self, fault: Garbled | Overflow) -> None:
        if self.conversation is None:
            self.turn_away(fault.reason)
        elif isinstance(fault, Overflow):
            self.conversation.replies.expel(fault.reason)
        else:
            self.link.log.warning("fix_garbled", reason=fault.reason)

    def _log_on(self, message: Message) -> None:
        venue, link = self._venue, self.link
        link.log = link.log.bind(comp_id=printable(message.fields.get(tags.SENDER_COMP_ID, b"")))
        wall_ns = venue.clock.wall_ns()
        try:
            session = find_session(message, venue.sessions)
            logon = read_logon(message, session, venue.limits, wall_ns)
        except LogonRefusedError as refused:
            if logout := refusal(message, venue.comp_id, str(refused), wall_ns):
                link.write(logout)
            self.turn_away(str(refused))
            return
        self.conversation = Conversation(
            session, link, logon, venue.application, venue.clock, venue.limits
        )
        self.conversation.answer_logon(logon)


def earliest(first_ns: int | None, second_ns: int | None) -> int | None:
    """The sooner of two deadlines, where None is never."""
    if first_ns is None or (second_ns is not None and second_ns < first_ns):
        return second_ns
    return first_ns
