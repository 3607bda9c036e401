"""Handles a binary connection until its Login is accepted or refused."""

from typing import Final

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import PROTOCOL_VERSION, StreamAccess, StreamStatus
from bumpex.gateway.binary.layout import strip_padding, type_of
from bumpex.gateway.binary.protocol import BinaryProtocol
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.binary.settings import BinaryVenue
from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.logon import check_not_logged_on, is_password_valid
from bumpex.gateway.session.logon_handler import LogonHandler
from bumpex.gateway.session.logon_refusal import LogonRejectedError
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.pillar.logon import count_attempt
from bumpex.gateway.wire.framer import FrameOverflow, GarbledFrame
from bumpex.gateway.wire.printable import printable

MAX_MESSAGES_BEFORE_LOGIN: Final = 100


class BinaryLoginHandler(LogonHandler):
    def __init__(self, link: OutboundLink, context: AcceptorContext, venue: BinaryVenue) -> None:
        super().__init__(link, context)
        self.deadline_ns = context.clock.now_ns() + venue.login_timeout_ns
        self._venue = venue
        self._username = b""
        self._early_messages = 0

    def tick(self, now_ns: int) -> None:
        if now_ns >= self.deadline_ns:
            reason = "No Login in time; send it on connecting, or raise binary.login_timeout_s"
            self._refuse(StreamStatus.LOGIN_TIMEOUT, reason)

    def on_bad_frame(self, fault: GarbledFrame | FrameOverflow) -> None:
        reason = f"{fault.reason}; send a Login, with little-endian numbers"
        if self._first_bytes.startswith(b"8=FI"):
            reason = "The client speaks FIX, but this is the binary port; connect to the FIX port"
        self._refuse(StreamStatus.INVALID_MESSAGE, reason)

    def on_peer_closed(self) -> None:
        reason = "The peer closed the connection before a whole Login"
        self._report_failure(reason)
        self._link.abort(SessionTransition.CONNECTION_LOST, reason)

    def identify_user(self, login: bytes) -> None:
        link, self._username = self._link, layouts.LOGIN.unpack(login)[0]
        name = strip_padding(self._username).decode("latin-1")
        link.comp_id = name if name in self._context.sessions else printable(name.encode("latin-1"))
        link.log = link.log.bind(comp_id=link.comp_id)

    def handle_login(self, login: bytes) -> BinaryProtocol | None:
        """Returns the protocol for a valid Login. Otherwise closes the connection."""
        _, password, mic, version = [strip_padding(each) for each in layouts.LOGIN.unpack(login)]
        session = self._context.sessions.get(self._link.comp_id)
        status = StreamStatus.BAD_LOGIN
        try:
            if not isinstance(session, BinarySession):
                raise LogonRejectedError(
                    f"No binary session has the Username '{self._link.comp_id}'",
                    'use one that is configured with dialect = "binary"',
                )
            status = StreamStatus.DENIAL_OF_SERVICE
            count_attempt(session)
            status = StreamStatus.BAD_LOGIN
            if not is_password_valid(session, password):
                raise LogonRejectedError(
                    "The Password is wrong", "send the one in the session's settings"
                )
            if mic != self._venue.mic:
                raise LogonRejectedError(
                    f"The MIC is '{printable(mic)}'", f"send {self._venue.mic.decode()}"
                )
            status = StreamStatus.WRONG_VERSION
            if version != PROTOCOL_VERSION:
                raise LogonRejectedError(
                    f"The Version is '{printable(version)}'", f"send {PROTOCOL_VERSION.decode()}"
                )
            status = StreamStatus.ALREADY_LOGGED_IN
            check_not_logged_on(session)
        except LogonRejectedError as error:
            self._refuse(status, str(error))
            return None
        return BinaryProtocol(session, self._link, self._username, self._context)

    def on_early_message(self, frame: bytes) -> None:
        """Answers a message that came before any Login."""
        self._early_messages += 1
        msg_type, status = type_of(frame), StreamStatus.NOT_LOGGED_IN
        if self._early_messages > MAX_MESSAGES_BEFORE_LOGIN:
            reason = f"Over {MAX_MESSAGES_BEFORE_LOGIN} messages before a Login; log in first"
            self._refuse(StreamStatus.DENIAL_OF_SERVICE, reason)
        elif msg_type != layouts.HEARTBEAT.msg_type:
            (stream_id,) = layouts.CLOSE.unpack(frame)  # Open and SeqMsg begin as Close does.
            if msg_type == layouts.OPEN.msg_type:
                self._link.write(layouts.OPEN_RESPONSE.pack(stream_id, status, StreamAccess.NONE))
            else:
                self._link.write(layouts.CLOSE_RESPONSE.pack(stream_id, status))

    def _refuse(self, status: StreamStatus, reason: str) -> None:
        self._link.write(layouts.LOGIN_RESPONSE.pack(self._username, status))
        self.reject_logon(reason)

    def _report_failure(self, reason: str) -> None:
        if self._first_bytes:
            self._link.log.warning("binary_login_refused", reason=reason)
            self._publish_rejected(reason)
        else:  # Health checks and port probes connect and say nothing.
            self._link.log.debug("binary_silent_connection", reason=reason)
