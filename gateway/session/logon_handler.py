"""Handles a connection until its Logon is accepted or refused."""

from bumpex.gateway.session import logon as standard
from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import LogonRejected, SessionLoggedOn, SessionTransition
from bumpex.gateway.session.logon_refusal import LogonRejectedError
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.pillar import logon as pillar
from bumpex.gateway.session.pillar.protocol import PillarSessionProtocol
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.framer import FrameOverflow, GarbledFrame
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import NS_PER_S

_SNIFF_BYTES = 64
_TLS_HANDSHAKE = b"\x16\x03"
_TLS_ON_PLAIN_PORT = (
    "The client began a TLS handshake, but this port is plain TCP; "
    "turn TLS off in the client, or start Bumpex with --tls-cert and --tls-key"
)


class LogonHandler:
    def __init__(self, link: OutboundLink, context: AcceptorContext) -> None:
        self.deadline_ns = context.clock.now_ns() + context.limits.logon_timeout_s * NS_PER_S
        self._link = link
        self._context = context
        self._first_bytes = b""

    def on_inbound(self, data: bytes) -> None:
        """Saves the first bytes, which distinguish a FIX client from a port probe."""
        self._first_bytes += data[: _SNIFF_BYTES - len(self._first_bytes)]

    def tick(self, now_ns: int) -> None:
        if now_ns >= self.deadline_ns:
            self.reject_logon(
                f"No Logon within {self._context.limits.logon_timeout_s} s; "
                "send it on connecting, with the right BodyLength, or raise fix.logon_timeout_s"
            )

    def on_bad_frame(self, fault: GarbledFrame | FrameOverflow) -> None:
        remedy = "end each field with SOH (0x01), and compute tags 9 and 10 from the bytes sent"
        if isinstance(fault, FrameOverflow):
            remedy = "correct BodyLength, or raise fix.max_message_bytes"
        self.reject_logon(f"{fault.reason}; {remedy}")

    def identify_sender(self, message: ParsedMessage) -> None:
        link, sender = self._link, message.fields.get(tags.SENDER_COMP_ID, b"")
        name = sender.decode(errors="replace")
        link.comp_id = name if name in self._context.sessions else printable(sender)
        link.log = link.log.bind(comp_id=link.comp_id)

    def handle_logon(self, message: ParsedMessage) -> SessionProtocol | None:
        """Returns the protocol for a valid Logon. Otherwise closes the connection."""
        context, link = self._context, self._link
        session = context.sessions.get(link.comp_id)
        try:
            if session is not None and session.is_pillar:
                logon = pillar.validate_logon(message, session, context.limits)
                protocol_class: type[SessionProtocol] = PillarSessionProtocol
            else:
                session, logon = standard.validate_logon(
                    message,
                    session,
                    context.sessions,
                    context.comp_id,
                    context.limits,
                    context.clock.wall_ns(),
                )
                protocol_class = SessionProtocol
        except LogonRejectedError as error:
            if error.response:
                link.write(error.response)
            self.reject_logon(str(error))
            return None
        return protocol_class(
            session, link, logon, context.application, context.clock, context.limits
        )

    def complete_logon(self, protocol: SessionProtocol) -> None:
        context, link = self._context, self._link
        # The previous connection's cancel on disconnect must run before this logon.
        context.notify_listeners()
        context.tap.publish(SessionLoggedOn(link.comp_id, link.connection, *self._now(), link.peer))
        context.pending_transitions.append((protocol.session, SessionTransition.LOGGED_ON))
        protocol.start()
        context.notify_listeners()

    def reject_logon(self, reason: str) -> None:
        self._report_failure(reason)
        self._link.close(SessionTransition.FORCED_OUT, reason)

    def on_peer_closed(self) -> None:
        reason = (
            "The peer closed the connection before a whole Logon; "
            "check its BodyLength, and that the client waits for the answer"
        )
        self._report_failure(reason)
        self._link.abort(SessionTransition.CONNECTION_LOST, reason)

    def on_transport_error(self, reason: str, is_probe: bool) -> None:
        """Closes the connection after a transport error, such as a failed TLS handshake."""
        if is_probe:
            self._link.log.debug("fix_probe", reason=reason)
        else:
            self._link.log.warning("fix_logon_refused", reason=reason)
        self._publish_rejected(reason)
        self._link.close(SessionTransition.FORCED_OUT, reason)

    def _report_failure(self, reason: str) -> None:
        log, first_bytes = self._link.log, self._first_bytes
        if (
            first_bytes.startswith((b"8", b"9=", b"35="))
            or b"8=FIX" in first_bytes
            or self._link.comp_id
        ):
            log.warning("fix_logon_refused", reason=reason)
            self._publish_rejected(reason)
        elif first_bytes.startswith(_TLS_HANDSHAKE):
            log.warning("fix_logon_refused", reason=_TLS_ON_PLAIN_PORT)
            self._publish_rejected(_TLS_ON_PLAIN_PORT)
        elif first_bytes:
            log.debug("fix_probe", reason=reason)
        else:
            # Health checks and port probes connect and say nothing, many times a minute.
            log.debug("fix_silent_connection", reason=reason)

    def _publish_rejected(self, reason: str) -> None:
        link = self._link
        event = LogonRejected(link.comp_id, link.connection, *self._now(), link.peer, reason)
        self._context.tap.publish(event)

    def _now(self) -> tuple[int, int]:
        return self._context.clock.now_ns(), self._context.clock.wall_ns()
