"""The inbound side of one binary connection. The throttle and held input work as on FIX."""

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import StreamStatus
from bumpex.gateway.binary.framer import BinaryFramer
from bumpex.gateway.binary.layout import type_of
from bumpex.gateway.binary.login import BinaryLoginHandler
from bumpex.gateway.binary.message_text import to_log_text
from bumpex.gateway.binary.protocol import close_with_status
from bumpex.gateway.binary.settings import BinaryVenue
from bumpex.gateway.session.connection import FixConnection, FrameResult
from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import (
    GarbledReceived,
    MessageSent,
    SessionTap,
    SessionTransition,
)
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.wire.framer import FrameOverflow, GarbledFrame
from bumpex.gateway.wire.message import ParsedMessage


class BinaryConnection(FixConnection):
    def __init__(self, link: OutboundLink, context: AcceptorContext, venue: BinaryVenue) -> None:
        super().__init__(link, context)
        self.framer = BinaryFramer()
        self.logon_handler = self._login_handler = BinaryLoginHandler(link, context, venue)
        link.tap = SessionTap()
        link.tap.outbound_listeners = (self._publish_sent,)

    def on_peer_closed(self) -> None:
        """There is no logout message, so this is how a session usually ends."""
        if self.protocol is None or self.blocked_until_ns is not None:
            super().on_peer_closed()
        else:
            reason = "The client closed the connection"
            self.link.log.info("binary_disconnected", reason=reason)
            self.link.abort(SessionTransition.CONNECTION_LOST, reason)

    def _process_first_frame(self, frame: FrameResult) -> None:
        handler = self._login_handler
        if not isinstance(frame, bytes):
            handler.on_bad_frame(frame)
        elif type_of(frame) != layouts.LOGIN.msg_type:
            self._publish_received(frame, False)
            handler.on_early_message(frame)
        else:
            handler.identify_user(frame)
            self._publish_received(frame, False)
            self._start_protocol(handler.handle_login(frame))

    def _process_frame(
        self, protocol: SessionProtocol, frame: FrameResult | ParsedMessage, now_ns: int
    ) -> None:
        if isinstance(frame, bytes):
            frame = ParsedMessage(b"", {}, frame, (), (), is_plain=True)
        super()._process_frame(protocol, frame, now_ns)

    def _on_bad_frame(self, protocol: SessionProtocol, fault: GarbledFrame | FrameOverflow) -> None:
        link, read_ns, wall_ns = self.link, self._read_ns, self._read_wall_ns
        self._context.tap.publish(
            GarbledReceived(link.comp_id, link.connection, read_ns, wall_ns, fault.reason)
        )
        close_with_status(link, link.comp_id.encode(), StreamStatus.INVALID_MESSAGE, fault.reason)

    def _publish_received(self, masked_frame: bytes, lost: bool) -> None:
        super()._publish_received(to_log_text(masked_frame), lost)

    def _publish_sent(self, event: MessageSent) -> None:
        text = to_log_text(event.data)
        event = MessageSent(
            event.comp_id, event.connection, event.at_ns, event.wall_ns, text, event.fault
        )
        for listener in self._context.tap.outbound_listeners:
            listener(event)
