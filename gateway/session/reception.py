"""A connection's life until its Logon is accepted or refused."""

from bumpex.gateway.session import logon as standard
from bumpex.gateway.session.conversation import Conversation
from bumpex.gateway.session.events import Change, LoggedOn, LogonRefused
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.pillar import logon as pillar
from bumpex.gateway.session.pillar.conversation import PillarConversation
from bumpex.gateway.session.venue import Venue
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable
from bumpex.gateway.wire.timestamps import NS_PER_S

_OPENING_BYTES = 64
_TLS_HANDSHAKE = b"\x16\x03"


class Reception:
    def __init__(self, link: Link, venue: Venue) -> None:
        self.deadline_ns = venue.clock.now_ns() + venue.limits.logon_timeout_s * NS_PER_S
        self._link = link
        self._venue = venue
        self._opening = b""

    def overhear(self, data: bytes) -> None:
        """The first bytes tell a FIX client from a probe."""
        self._opening += data[: _OPENING_BYTES - len(self._opening)]

    def tick(self, now_ns: int) -> None:
        if now_ns >= self.deadline_ns:
            self.turn_away(f"No Logon within {self._venue.limits.logon_timeout_s} s")

    def identify(self, message: Message) -> None:
        link, sender = self._link, message.fields.get(tags.SENDER_COMP_ID, b"")
        name = sender.decode(errors="replace")
        link.comp_id = name if name in self._venue.sessions else printable(sender)
        link.log = link.log.bind(comp_id=link.comp_id)

    def admit(self, message: Message) -> Conversation | None:
        """Judges the first message, and closes the connection if it will not do."""
        venue, link = self._venue, self._link
        session = venue.sessions.get(link.comp_id)
        try:
            if session is not None and session.is_pillar:
                logon = pillar.admit(message, session, venue.limits)
                kind: type[Conversation] = PillarConversation
            else:
                session, logon = standard.admit(
                    message, session, venue.comp_id, venue.limits, venue.clock.wall_ns()
                )
                kind = Conversation
        except standard.LogonRefusedError as refused:
            if refused.answer:
                link.write(refused.answer)
            self.turn_away(str(refused))
            return None
        return kind(session, link, logon, venue.application, venue.clock, venue.limits)

    def welcome(self, conversation: Conversation) -> None:
        venue, link = self._venue, self._link
        venue.announce()  # What the last connection's end cancels must be cancelled first.
        venue.tap.tell(LoggedOn(link.comp_id, link.connection, *self._now(), link.peer))
        venue.unannounced.append((conversation.session, Change.LOGGED_ON))
        conversation.begin()
        venue.announce()

    def turn_away(self, reason: str) -> None:
        self._report(reason)
        self._link.close(Change.EXPELLED, reason)

    def peer_closed(self) -> None:
        reason = "The peer closed the connection before a whole Logon"
        self._report(reason)
        self._link.drop(Change.LOST, reason)

    def fail(self, reason: str, is_probe: bool) -> None:
        """The transport has found a fault of its own, as in a TLS handshake."""
        if is_probe:
            self._link.log.debug("fix_probe", reason=reason)
        else:
            self._link.log.warning("fix_logon_refused", reason=reason)
        self._tell_refused(reason)
        self._link.close(Change.EXPELLED, reason)

    def _report(self, reason: str) -> None:
        log, opening = self._link.log, self._opening
        if opening.startswith((b"8", b"9=", b"35=")) or b"8=FIX" in opening or self._link.comp_id:
            log.warning("fix_logon_refused", reason=reason)
            self._tell_refused(reason)
        elif opening:
            log.debug("fix_probe", reason=reason)
            if opening.startswith(_TLS_HANDSHAKE):
                self._tell_refused("The client began a TLS handshake, but this port is plain TCP")
        else:
            # Health checks and port probes connect and say nothing, many times a minute.
            log.debug("fix_silent_connection", reason=reason)

    def _tell_refused(self, reason: str) -> None:
        link = self._link
        event = LogonRefused(link.comp_id, link.connection, *self._now(), link.peer, reason)
        self._venue.tap.tell(event)

    def _now(self) -> tuple[int, int]:
        return self._venue.clock.now_ns(), self._venue.clock.wall_ns()
