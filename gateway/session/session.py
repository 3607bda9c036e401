"""One client's session: the sequence numbers and sent messages that outlive a connection."""

from collections.abc import Iterator

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.envelope import Envelope, Fields
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.settings import ClientSpec, Clock
from bumpex.gateway.session.store import MessageStore
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.timestamps import format_timestamp


class Session:
    """The application reads its attributes and calls `send`. The rest serves the protocol."""

    def __init__(
        self, spec: ClientSpec, acceptor_comp_id: str, store: MessageStore, clock: Clock
    ) -> None:
        self.spec = spec
        self.comp_id = spec.comp_id
        self.acceptor_comp_id = acceptor_comp_id
        self.version = FixVersion.FIX42
        """That of the latest Logon."""
        self.next_in = 1
        self.next_out = 1
        self.store = store
        self._clock = clock
        self._envelope = Envelope(self.version, acceptor_comp_id, self.comp_id)
        self._link: Link | None = None

    @property
    def logged_on(self) -> bool:
        return self._link is not None

    def send(self, msg_type: bytes, body: bytes, header: bytes = b"") -> None:
        """Numbers and stores a message, and sends it if the client is connected.

        `body` and the extra `header` fields are already encoded, each field ending in SOH.
        """
        seq = self.next_out
        self.next_out = seq + 1
        sending_time = format_timestamp(self._clock.wall_ns())
        payload = header + body
        self.store.add((seq, msg_type, sending_time, payload))
        if self._link is not None:
            self._link.write(self._envelope.wrap(msg_type, seq, sending_time, payload))

    def send_transient(self, msg_type: bytes, fields: Fields) -> None:
        """Sends a session-level message of the kind that a resend replaces with a gap fill."""
        if self._link is not None:
            seq = self.next_out
            self.next_out = seq + 1
            self._link.write(self._envelope.build(msg_type, seq, self._sending_time(), fields))

    def replay(self, first_seq: int, last_seq: int) -> Iterator[bytes]:
        """The answer to a ResendRequest. Each message is made, and dated, as it is taken."""
        next_seq = first_seq
        for seq, msg_type, first_sent, payload in self.store.read(first_seq, last_seq):
            if seq > next_seq:
                yield self._gap_fill(next_seq, seq)
            marked = b"43=Y\x01122=%b\x01%b" % (first_sent, payload)
            # A client logs out over a 122 later than 52, as a clock set back would make it.
            yield self._envelope.wrap(msg_type, seq, max(first_sent, self._sending_time()), marked)
            next_seq = seq + 1
        if next_seq <= last_seq:
            yield self._gap_fill(next_seq, last_seq + 1)

    def attach(self, link: Link, version: FixVersion) -> None:
        self._link = link
        self.version = version
        self._envelope = Envelope(version, self.acceptor_comp_id, self.comp_id)

    def detach(self) -> None:
        self._link = None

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
        return format_timestamp(self._clock.wall_ns())
