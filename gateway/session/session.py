"""One client's session: the sequence numbers and sent messages that outlive a connection."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.envelope import Envelope, Fields
from bumpex.gateway.session.events import Fate
from bumpex.gateway.session.faults import Faults
from bumpex.gateway.session.link import Counts, Link
from bumpex.gateway.session.pillar.protection import Lockout, Throttle
from bumpex.gateway.session.settings import ClientSpec, Clock, DaySettings, Limits
from bumpex.gateway.session.store import SentMessage, Store
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.timestamps import Stamp

if TYPE_CHECKING:
    from bumpex.gateway.dictionary.violations import Violation
    from bumpex.gateway.session.conversation import Conversation
    from bumpex.gateway.wire.message import Message


class Session:
    """The application reads its attributes and calls `send`. The rest serves the protocol."""

    def __init__(
        self,
        spec: ClientSpec,
        acceptor_comp_id: str,
        store: Store,
        clock: Clock,
        limits: Limits,
        touched: set[Session],
    ) -> None:
        self.spec = spec
        self.comp_id = spec.comp_id
        self.acceptor_comp_id = acceptor_comp_id
        self.version = FixVersion.FIX42
        """That of the latest Logon."""
        self.begin_string: bytes = self.version.value
        self.next_in = 1
        self.next_out = 1
        self.store = store
        self.clock = clock
        self.is_pillar = spec.is_pillar
        self.day = spec.defaults
        self.throttled = False
        """Whether the message being handled had to wait for the throttle."""
        self.throttle = Throttle(limits.pillar) if spec.is_pillar else None
        self.lockout = Lockout(limits.pillar)
        self.faults = Faults()
        self.counts = Counts()
        self.fate: Fate = "stored"
        """That of the latest message given to `send`."""
        self.last_ending: str | None = None
        self.conversation: Conversation | None = None
        self._touched = touched
        self._stamp = Stamp()
        self._envelope = Envelope(self.version, acceptor_comp_id, self.comp_id)
        self._link: Link | None = None

    @property
    def logged_on(self) -> bool:
        return self._link is not None

    def send(self, msg_type: bytes, body: bytes, header: bytes = b"", wall_ns: int = 0) -> None:
        """Numbers and stores a message, and sends it if the client is connected.

        `body` and the extra `header` fields are already encoded, each field ending in SOH.
        `wall_ns` is the instant for SendingTime, if the body names it too.
        """
        seq = self.next_out
        self.next_out = seq + 1
        self._touched.add(self)
        wall_ns = wall_ns or self.clock.wall_ns()
        sending_time = self._stamp.of(wall_ns)
        payload = header + body if header else body
        self.store.add((seq, msg_type, sending_time, payload))
        if self._link is None:
            self.fate = "stored"
        else:
            message = self._envelope.wrap(msg_type, seq, sending_time, payload)
            self.fate = self._link.write(message, wall_ns)

    def reject(self, message: Message, violation: Violation) -> None:
        """A session-level Reject of the message being handled."""
        if self.conversation is not None:
            seq = int(message.fields[tags.MSG_SEQ_NUM].lstrip(b"0"))
            self.conversation.replies.reject(message, seq, violation)

    def send_transient(self, msg_type: bytes, fields: Fields) -> None:
        """Sends a session-level message of the kind that a resend replaces with a gap fill."""
        if self._link is not None:
            seq = self.next_out
            self.next_out = seq + 1
            self._touched.add(self)
            self._link.write(self._envelope.build(msg_type, seq, self._sending_time(), fields))

    def replay(self, first_seq: int, last_seq: int) -> Iterator[bytes]:
        """The answer to a ResendRequest. Each message is made, and dated, as it is taken."""
        next_seq = first_seq
        for message in self.store.read(first_seq, last_seq):
            seq = message[0]
            if seq > next_seq:
                yield self._gap_fill(next_seq, seq)
            yield self.duplicate(message)
            next_seq = seq + 1
        if next_seq <= last_seq:
            yield self._gap_fill(next_seq, last_seq + 1)

    def duplicate(self, message: SentMessage) -> bytes:
        seq, msg_type, first_sent, payload = message
        marked = b"43=Y\x01122=%b\x01%b" % (first_sent, payload)
        # A client logs out over a 122 later than 52, as a clock set back would make it.
        return self._envelope.wrap(msg_type, seq, max(first_sent, self._sending_time()), marked)

    def attach(self, conversation: Conversation, version: FixVersion) -> None:
        self.conversation = conversation
        self._link = link = conversation.link
        link.faults, link.counts = self.faults, self.counts
        self.speak(version)

    def speak(self, version: FixVersion) -> None:
        self.version, self.begin_string = version, version.value
        self._envelope = Envelope(version, self.acceptor_comp_id, self.comp_id)

    def detach(self, reason: str) -> None:
        self._link = self.conversation = None
        self.last_ending = reason

    def set_next_in(self, seq: int) -> None:
        self.next_in = seq
        self._touched.add(self)
        if self.conversation is not None:
            self.conversation.forget_gap()

    def set_next_out(self, seq: int) -> None:
        """Numbers that are skipped become a gap fill. What is numbered again is forgotten."""
        if seq < self.next_out:
            if self._link is not None:
                self._link.abandon_resends()
            self.store.drop_from(seq)
        self.next_out = seq
        self._touched.add(self)

    def set_day(self, day: DaySettings) -> None:
        self.day = day
        self._touched.add(self)

    def start_day(self, resets: bool) -> None:
        """A client that stays logged on overnight keeps its numbers and its settings."""
        self.lockout.clear()
        if not self.logged_on:
            self.set_day(self.spec.defaults)
            if resets:
                self.reset()

    def reset(self) -> None:
        """Starts both directions again at 1. What was sent can no longer be resent."""
        self.next_in = self.next_out = 1
        self.store.clear()

    def _gap_fill(self, seq: int, new_seq: int) -> bytes:
        now = self._sending_time()
        fields: Fields = {
            tags.POSS_DUP_FLAG: "Y",
            tags.ORIG_SENDING_TIME: now,
            tags.NEW_SEQ_NO: new_seq,
            tags.GAP_FILL_FLAG: "Y",
        }
        return self._envelope.build(msg_types.SEQUENCE_RESET, seq, now, fields)

    def _sending_time(self) -> bytes:
        return self._stamp.of(self.clock.wall_ns())
