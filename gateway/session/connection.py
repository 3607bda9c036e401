"""One connection: reads its frames, waits for its Logon, then hands over to a conversation."""

from collections import deque

from bumpex.gateway.session.conversation import Conversation
from bumpex.gateway.session.events import Change, Received, Unreadable
from bumpex.gateway.session.link import Link, earliest
from bumpex.gateway.session.reception import Reception
from bumpex.gateway.session.venue import Venue
from bumpex.gateway.wire.framing import Framer, Garbled, Overflow
from bumpex.gateway.wire.masking import masked
from bumpex.gateway.wire.message import Message, parse_message

Frame = bytes | Garbled | Overflow


class Connection:
    def __init__(self, link: Link, venue: Venue) -> None:
        self.link = link
        self.reception = Reception(link, venue)
        self.conversation: Conversation | None = None
        self._venue = venue
        self._framer = Framer(venue.limits.max_message_bytes)
        self._read_ns = self._read_wall_ns = 0
        self.waits_until_ns: int | None = None
        """While input waits: for the throttle, behind a gap's queue, or on cue."""
        self._held: Frame | Message | None = None
        """The first in line: a frame for the throttle, a message for a hold on cue."""
        self._waiting: deque[tuple[bytes, int]] = deque()
        """The driver bounds it, by reading only as bytes are consumed."""
        self._peer_closed = False

    @property
    def next_wake_ns(self) -> int | None:
        if self.conversation is None:
            return self.reception.deadline_ns
        wake_ns = earliest(self.conversation.heartbeats.next_wake_ns, self.link.next_wake_ns)
        if self.waits_until_ns is None or self.link.faults.holds_input:
            return wake_ns
        return earliest(wake_ns, self.waits_until_ns)

    @property
    def _arrived_ns(self) -> int:
        return self._read_ns + self._venue.limits.delay_ns

    def receive(self, data: bytes, read_ns: int) -> None:
        if self.waits_until_ns is not None:
            self._waiting.append((data, read_ns))
            if self.conversation is not None:
                self.conversation.heartbeats.heard(self._venue.clock.now_ns())
            return
        if self.conversation is None:
            self.reception.overhear(data)
        venue = self._venue
        now_ns = venue.clock.now_ns()
        self._read_ns = read_ns
        self._read_wall_ns = venue.clock.wall_ns() - now_ns + read_ns
        self._framer.feed(data)
        self._take_frames(now_ns)
        venue.consumed(self.link.connection, len(data))

    def tick(self, now_ns: int) -> None:
        if (conversation := self.conversation) is None:
            self.reception.tick(now_ns)
            return
        is_due = self.waits_until_ns is not None and now_ns >= self.waits_until_ns
        if is_due and not self.link.faults.holds_input:
            self._read_on(conversation, now_ns)
        if self.link.is_open:
            self.link.tick(now_ns)
        if self.link.is_open:
            conversation.heartbeats.tick(now_ns)

    def shut_down(self, text: str) -> None:
        if self.conversation is None:
            self.reception.turn_away(text)
        else:
            self.link.log.info("fix_logged_out", reason=text)
            self.conversation.replies.log_out(Change.SHUT_DOWN, text)

    def peer_closed(self) -> None:
        if self.conversation is None:
            self.reception.peer_closed()
        elif self.waits_until_ns is not None:
            self._peer_closed = True  # The end of a line waits behind what was sent on it.
            self.link.faults.holds_input = False
        else:
            reason = "The client closed without a Logout"
            self.link.log.info("fix_disconnected", reason=reason)
            self.link.drop(Change.LOST, reason)

    def _read_on(self, conversation: Conversation, now_ns: int) -> None:
        """One slice of what has waited."""
        self.waits_until_ns = None
        held, self._held = self._held, None
        if isinstance(held, Message):
            conversation.receive(held, now_ns)
        elif held is not None:
            self._take_throttled(conversation, held, now_ns)
        elif conversation.is_catching_up:
            conversation.work_on_gap(now_ns)
        if conversation.is_catching_up:
            self.waits_until_ns = now_ns
        self._take_frames(self._venue.clock.now_ns())
        if self.waits_until_ns is None and self._waiting and self.link.is_open:
            self.receive(*self._waiting.popleft())
        if self.waits_until_ns is None and self.link.is_open:
            if self._waiting:
                self.waits_until_ns = now_ns
            elif self._peer_closed:
                self.peer_closed()

    def _take_frames(self, now_ns: int) -> None:
        link = self.link
        while link.is_open and self.waits_until_ns is None and (frame := self._framer.next_frame()):
            conversation = self.conversation
            if conversation is None:
                self._take_first(frame)
            elif (throttle := conversation.session.throttle) is None or (
                turn_ns := throttle.turn_of(self._arrived_ns)
            ) == self._arrived_ns:
                self._take(conversation, frame, now_ns)
            elif turn_ns <= now_ns:
                self._take_throttled(conversation, frame, now_ns)
            else:
                self._held, self.waits_until_ns = frame, turn_ns

    def _take_first(self, frame: Frame) -> None:
        message = parse_message(frame) if isinstance(frame, bytes) else frame
        if not isinstance(message, Message):
            self.reception.turn_away(message.reason)
            return
        self.reception.identify(message)
        named = self._venue.sessions.get(self.link.comp_id)
        self._tell(masked(message, None if named is None else named.spec.password), False)
        self.conversation = conversation = self.reception.admit(message)
        if conversation is not None:
            if conversation.session.throttle is not None:
                conversation.session.throttle.turn_of(self._arrived_ns)
            self.reception.welcome(conversation)

    def _take_throttled(self, conversation: Conversation, frame: Frame, now_ns: int) -> None:
        conversation.session.throttled = True
        self._take(conversation, frame, now_ns)
        conversation.session.throttled = False

    def _take(self, conversation: Conversation, frame: Frame, now_ns: int) -> None:
        message = conversation.patterns.parse(frame) if isinstance(frame, bytes) else frame
        if not isinstance(message, Message):
            self._receive_fault(conversation, message)
            return
        faults = self.link.faults
        lost = faults.lose.count > 0 and faults.lose.claims(message.raw)
        self._tell(message.raw if message.is_plain else masked(message), lost)
        if lost:
            return
        self.link.counts.messages_in += 1
        if faults.hold.count and faults.hold.claims(message.raw):
            faults.holds_input = not self._peer_closed
            self._held, self.waits_until_ns = message, now_ns
        else:
            conversation.receive(message, now_ns)
            if conversation.is_catching_up:
                self.waits_until_ns = now_ns

    def _tell(self, shown: bytes, lost: bool) -> None:
        link = self.link
        event = Received(
            link.comp_id, link.connection, self._read_ns, self._read_wall_ns, shown, lost
        )
        for listener in self._venue.tap.of_received:
            listener(event)

    def _receive_fault(self, conversation: Conversation, fault: Garbled | Overflow) -> None:
        link, when = self.link, (self._read_ns, self._read_wall_ns)
        self._venue.tap.tell(Unreadable(link.comp_id, link.connection, *when, fault.reason))
        if isinstance(fault, Overflow):
            conversation.replies.expel(fault.reason)
        else:
            link.warn("fix_garbled", reason=fault.reason)
