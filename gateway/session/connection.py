"""The inbound side of one connection: frames go to the logon handler, then to the protocol.

Input is blocked while the throttle delays a frame, while the gap queue drains, or by the
`hold_inbound` fault. Bytes that arrive meanwhile are queued, and `tick` resumes them in order.
"""

from collections import deque

from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import GarbledReceived, MessageReceived, SessionTransition
from bumpex.gateway.session.logon_handler import LogonHandler
from bumpex.gateway.session.outbound_link import OutboundLink, earliest_deadline
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.wire.framer import FixFramer, FrameOverflow, GarbledFrame
from bumpex.gateway.wire.masking import mask_secrets
from bumpex.gateway.wire.message import ParsedMessage, parse_message

FrameResult = bytes | GarbledFrame | FrameOverflow


class FixConnection:
    def __init__(self, link: OutboundLink, context: AcceptorContext) -> None:
        self.link = link
        self.logon_handler = LogonHandler(link, context)
        self.protocol: SessionProtocol | None = None
        self._context = context
        self.framer = FixFramer(context.limits.max_message_bytes)
        self._read_ns = self._read_wall_ns = 0
        self.blocked_until_ns: int | None = None
        """When blocked input may resume, or None if input is not blocked."""
        self._held: FrameResult | ParsedMessage | None = None
        """The first blocked item: a throttled frame, or a message that `hold_inbound` stopped."""
        self._queued_input: deque[tuple[bytes, int]] = deque()
        """Blocked bytes with their read times. The driver bounds this, through `on_consumed`."""
        self._is_peer_closed = False

    @property
    def next_wake_ns(self) -> int | None:
        if self.protocol is None:
            return self.logon_handler.deadline_ns
        wake_ns = earliest_deadline(self.protocol.heartbeats.next_wake_ns, self.link.next_wake_ns)
        if self.blocked_until_ns is None or self.link.faults.is_holding_input:
            return wake_ns
        return earliest_deadline(wake_ns, self.blocked_until_ns)

    @property
    def _arrived_ns(self) -> int:
        return self._read_ns + self._context.limits.delay_ns

    def receive(self, data: bytes, read_ns: int) -> None:
        if self.blocked_until_ns is not None:
            self._queued_input.append((data, read_ns))
            if self.protocol is not None:
                self.protocol.heartbeats.on_inbound(self._context.clock.now_ns())
            return
        if self.protocol is None:
            self.logon_handler.on_inbound(data)
        context = self._context
        now_ns = context.clock.now_ns()
        self._read_ns = read_ns
        self._read_wall_ns = context.clock.wall_ns() - now_ns + read_ns
        self.framer.feed(data)
        self._process_frames(now_ns)
        context.on_consumed(self.link.connection, len(data))

    def tick(self, now_ns: int) -> None:
        if (protocol := self.protocol) is None:
            self.logon_handler.tick(now_ns)
            return
        is_due = self.blocked_until_ns is not None and now_ns >= self.blocked_until_ns
        if is_due and not self.link.faults.is_holding_input:
            self._resume_input(protocol, now_ns)
        if self.link.is_open:
            self.link.tick(now_ns)
        if self.link.is_open:
            protocol.heartbeats.tick(now_ns)

    def shut_down(self, text: str) -> None:
        if self.protocol is None:
            self.logon_handler.reject_logon(f"{text}; connect again later")
        else:
            self.link.log.info("fix_logged_out", reason=text)
            self.protocol.rejector.log_out(SessionTransition.SHUT_DOWN, text, awaits_answer=True)

    def on_peer_closed(self) -> None:
        if self.protocol is None:
            self.logon_handler.on_peer_closed()
        elif self.blocked_until_ns is not None:
            self._is_peer_closed = True  # The disconnect waits behind the blocked input.
            self.link.faults.is_holding_input = False
        else:
            reason = "The client closed without a Logout"
            self.link.log.info("fix_disconnected", reason=reason)
            self.link.abort(SessionTransition.CONNECTION_LOST, reason)

    def _resume_input(self, protocol: SessionProtocol, now_ns: int) -> None:
        """Processes one slice of the blocked input."""
        self.blocked_until_ns = None
        held, self._held = self._held, None
        if isinstance(held, ParsedMessage):
            protocol.receive(held, now_ns)
        elif held is not None:
            self._process_throttled(protocol, held, now_ns)
        elif protocol.is_catching_up:
            protocol.process_gap_queue(now_ns)
        if protocol.is_catching_up:
            self.blocked_until_ns = now_ns
        self._process_frames(self._context.clock.now_ns())
        if self.blocked_until_ns is None and self._queued_input and self.link.is_open:
            self.receive(*self._queued_input.popleft())
        if self.blocked_until_ns is None and self.link.is_open:
            if self._queued_input:
                self.blocked_until_ns = now_ns
            elif self._is_peer_closed:
                self.on_peer_closed()

    def _process_frames(self, now_ns: int) -> None:
        link = self.link
        while (
            link.is_open and self.blocked_until_ns is None and (frame := self.framer.next_frame())
        ):
            protocol = self.protocol
            if protocol is None:
                self._process_first_frame(frame)
            elif (throttle := protocol.session.throttle) is None or (
                release_ns := throttle.reserve(self._arrived_ns)
            ) == self._arrived_ns:
                self._process_frame(protocol, frame, now_ns)
            elif release_ns <= now_ns:
                self._process_throttled(protocol, frame, now_ns)
            else:
                self._held, self.blocked_until_ns = frame, release_ns

    def _process_first_frame(self, frame: FrameResult) -> None:
        message = parse_message(frame) if isinstance(frame, bytes) else frame
        if not isinstance(message, ParsedMessage):
            self.logon_handler.on_bad_frame(message)
            return
        self.logon_handler.identify_sender(message)
        session = self._context.sessions.get(self.link.comp_id)
        self._publish_received(
            mask_secrets(message, None if session is None else session.spec.password), False
        )
        self._start_protocol(self.logon_handler.handle_logon(message))

    def _start_protocol(self, protocol: SessionProtocol | None) -> None:
        self.protocol = protocol
        if protocol is not None:
            if protocol.session.throttle is not None:
                protocol.session.throttle.reserve(self._arrived_ns)
            self.logon_handler.complete_logon(protocol)

    def _process_throttled(
        self, protocol: SessionProtocol, frame: FrameResult, now_ns: int
    ) -> None:
        protocol.session.is_throttled = True
        self._process_frame(protocol, frame, now_ns)
        protocol.session.is_throttled = False

    def _process_frame(
        self, protocol: SessionProtocol, frame: FrameResult | ParsedMessage, now_ns: int
    ) -> None:
        message = protocol.patterns.parse(frame) if isinstance(frame, bytes) else frame
        if not isinstance(message, ParsedMessage):
            self._on_bad_frame(protocol, message)
            return
        faults = self.link.faults
        lost = faults.lose_inbound.count > 0 and faults.lose_inbound.consume(message.raw)
        self._publish_received(message.raw if message.is_plain else mask_secrets(message), lost)
        if lost:
            return
        self.link.counts.messages_in += 1
        if faults.hold_inbound.count and faults.hold_inbound.consume(message.raw):
            faults.is_holding_input = not self._is_peer_closed
            self._held, self.blocked_until_ns = message, now_ns
        else:
            protocol.receive(message, now_ns)
            if protocol.is_catching_up:
                self.blocked_until_ns = now_ns

    def _publish_received(self, masked_frame: bytes, lost: bool) -> None:
        link = self.link
        event = MessageReceived(
            link.comp_id, link.connection, self._read_ns, self._read_wall_ns, masked_frame, lost
        )
        for listener in self._context.tap.inbound_listeners:
            listener(event)

    def _on_bad_frame(self, protocol: SessionProtocol, fault: GarbledFrame | FrameOverflow) -> None:
        link, when = self.link, (self._read_ns, self._read_wall_ns)
        self._context.tap.publish(
            GarbledReceived(link.comp_id, link.connection, *when, fault.reason)
        )
        if isinstance(fault, FrameOverflow):
            protocol.rejector.force_logout(fault.reason, awaits_answer=False)
        else:
            link.warn_rate_limited("fix_garbled", reason=fault.reason)
