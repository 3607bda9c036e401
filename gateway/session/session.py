"""One client's session: the sequence numbers and sent messages that outlive a connection."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from bumpex.gateway.dictionary.versions import FixVersion, version_name
from bumpex.gateway.dictionary.violations import Violation
from bumpex.gateway.session.encoder import FixEncoder, OutboundFields
from bumpex.gateway.session.events import DeliveryStatus
from bumpex.gateway.session.faults import FaultTrigger, SessionFaults
from bumpex.gateway.session.message_store import FixMessageStore, SentMessage
from bumpex.gateway.session.outbound_link import OutboundLink, SessionCounters
from bumpex.gateway.session.pillar.rate_limits import MessageThrottle, SessionLockout
from bumpex.gateway.session.settings import (
    RealTimeClock,
    SessionDaySettings,
    SessionLimits,
    SessionSpec,
)
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.timestamps import TimestampFormatter

if TYPE_CHECKING:
    # A session and its protocol refer to each other while a client is logged on.
    from bumpex.gateway.session.protocol import SessionProtocol


class FixSession:
    """One client's session. Order entry reads its attributes, and calls `send` and `reject`."""

    def __init__(
        self,
        spec: SessionSpec,
        acceptor_comp_id: str,
        store: FixMessageStore,
        clock: RealTimeClock,
        limits: SessionLimits,
        dirty_sessions: set[FixSession],
    ) -> None:
        self.spec = spec
        self.comp_id = spec.comp_id
        self.acceptor_comp_id = acceptor_comp_id
        self.version = FixVersion.FIX42
        """The FIX version of the latest Logon."""
        self.begin_string: bytes = self.version.value
        self.appl_ver_id = b""
        """DefaultApplVerID (1137) of the latest Logon if that was FIXT.1.1, or else empty."""
        self.next_in = 1
        self.next_out = 1
        self.store = store
        self.clock = clock
        self.is_pillar = spec.is_pillar
        self.day_settings = spec.defaults
        self.is_throttled = False
        """Whether the message being handled had to wait for the throttle."""
        self.throttle = MessageThrottle(limits.pillar) if spec.is_pillar else None
        self.lockout = SessionLockout(limits.pillar)
        self.has_missed_daily_reset = False
        """The client was logged on as the day began, so it may start again at a later Logon."""
        self.faults = SessionFaults()
        self.counts = SessionCounters()
        self.delivery_status: DeliveryStatus = "stored"
        """The outcome of the latest call to `send`."""
        self.last_disconnect_reason: str | None = None
        self.protocol: SessionProtocol | None = None
        self.on_resend: Callable[[int], None] | None = None
        """Called with the first MsgSeqNum of each resend, once that has begun."""
        self._dirty_sessions = dirty_sessions
        self._timestamps = TimestampFormatter(spec.timestamp_decimals)
        self._encoder = FixEncoder(self.version, acceptor_comp_id, self.comp_id)
        self._link: OutboundLink | None = None
        self._routing_fields: Mapping[int, bytes] = {}
        """The header fields of session messages that reverse the latest Logon's routing."""

    @property
    def is_logged_on(self) -> bool:
        return self._link is not None

    @property
    def version_name(self) -> str:
        return version_name(self.version, self.appl_ver_id)

    def send(self, msg_type: bytes, body: bytes, header: bytes = b"", wall_ns: int = 0) -> None:
        """Numbers and stores a message, and sends it if the client is connected.

        `body` and the extra `header` fields are already encoded, each field ending in SOH.
        `wall_ns` sets SendingTime, for a body that carries the same instant.
        """
        seq = self.next_out
        self.next_out = seq + 1
        self._dirty_sessions.add(self)
        wall_ns = wall_ns or self.clock.wall_ns()
        sending_time = self._timestamps.format(wall_ns)
        payload = header + body if header else body
        self.store.add((seq, msg_type, sending_time, payload))
        if self._link is None:
            self.delivery_status = "stored"
        else:
            message = self._encoder.encode(msg_type, seq, sending_time, payload)
            self.delivery_status = self._link.write(message, wall_ns)

    def send_unstored(self, msg_type: bytes, payload: bytes) -> None:
        """Sends a message that goes stale, so that a resend replaces it with a gap fill."""
        if self._link is not None:
            seq = self.next_out
            self.next_out = seq + 1
            self._dirty_sessions.add(self)
            self._link.write(self._encoder.encode(msg_type, seq, self._sending_time(), payload))

    def reject(self, message: ParsedMessage, violation: Violation) -> None:
        """Sends a session-level Reject of the message being handled."""
        if self.protocol is not None:
            seq = int(message.fields[tags.MSG_SEQ_NUM].lstrip(b"0"))
            self.protocol.rejector.reject(message, seq, violation)

    def send_admin(self, msg_type: bytes, fields: OutboundFields) -> None:
        """Sends a session-level message of the kind that a resend replaces with a gap fill."""
        if self._link is not None:
            seq = self.next_out
            self.next_out = seq + 1
            self._dirty_sessions.add(self)
            self._link.write(self._encode_admin(msg_type, seq, self._sending_time(), fields))

    def replay(self, first_seq: int, last_seq: int) -> Iterator[bytes]:
        """Yields the resent messages and gap fills of a range, each stamped as it is yielded."""
        next_seq = first_seq
        for message in self.store.read(first_seq, last_seq):
            seq = message[0]
            if seq > next_seq:
                yield self._encode_gap_fill(next_seq, seq)
            yield self.encode_poss_dup(message)
            next_seq = seq + 1
        if next_seq <= last_seq:
            yield self._encode_gap_fill(next_seq, last_seq + 1)

    def encode_poss_dup(self, message: SentMessage) -> bytes:
        seq, msg_type, first_sent, payload = message
        marked = b"43=Y\x01122=%b\x01%b" % (first_sent, payload)
        # A client logs out if OrigSendingTime is after SendingTime, as when a clock is set back.
        return self._encoder.encode(msg_type, seq, max(first_sent, self._sending_time()), marked)

    def attach(self, protocol: SessionProtocol, routing_fields: Mapping[int, bytes]) -> None:
        self.protocol, self._routing_fields = protocol, routing_fields
        self._link = link = protocol.link
        link.faults, link.counts = self.faults, self.counts

    def set_version(self, version: FixVersion, appl_ver_id: bytes = b"") -> None:
        self.version, self.begin_string, self.appl_ver_id = version, version.value, appl_ver_id
        self._encoder = FixEncoder(version, self.acceptor_comp_id, self.comp_id)

    def detach(self, reason: str) -> None:
        self._link = self.protocol = None
        self.last_disconnect_reason = reason

    def fault_trigger(self, count: int, msg_type: bytes | None) -> FaultTrigger:
        return FaultTrigger(count, msg_type)

    def set_next_in(self, seq: int) -> None:
        self.next_in = seq
        self._dirty_sessions.add(self)
        if self.protocol is not None:
            self.protocol.clear_gap()

    def set_next_out(self, seq: int) -> None:
        """Skipped numbers are gap filled on a resend. Messages with reused numbers are deleted."""
        if seq < self.next_out:
            if self._link is not None:
                self._link.cancel_resends()
            self.store.drop_from(seq)
        self.next_out = seq
        self._dirty_sessions.add(self)

    def set_day_settings(self, day_settings: SessionDaySettings) -> None:
        self.day_settings = day_settings
        self._dirty_sessions.add(self)

    def start_day(self) -> None:
        """A client that stays logged on overnight keeps its numbers and its settings."""
        self.lockout.clear()
        if not self.is_logged_on:
            self.set_day_settings(self.spec.defaults)
            if self.spec.daily_reset:
                self.reset()
        else:
            self.has_missed_daily_reset = self.spec.daily_reset

    def reset(self) -> None:
        """Starts both directions again at 1. What was sent can no longer be resent."""
        self.next_in = self.next_out = 1
        self.has_missed_daily_reset = False
        self.store.clear()

    def _encode_gap_fill(self, seq: int, new_seq: int) -> bytes:
        now = self._sending_time()
        fields: OutboundFields = {
            tags.POSS_DUP_FLAG: "Y",
            tags.ORIG_SENDING_TIME: now,
            tags.NEW_SEQ_NO: new_seq,
            tags.GAP_FILL_FLAG: "Y",
        }
        return self._encode_admin(msg_types.SEQUENCE_RESET, seq, now, fields)

    def _encode_admin(self, msg_type: bytes, seq: int, now: bytes, fields: OutboundFields) -> bytes:
        return self._encoder.encode_admin(msg_type, seq, now, {**self._routing_fields, **fields})

    def _sending_time(self) -> bytes:
        return self._timestamps.format(self.clock.wall_ns())
