"""The stream protocol, from an accepted Login to the end of its connection."""

from collections.abc import Callable
from typing import Final

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import (
    SELF_TRADE_TYPES,
    ConfigurationStatus,
    StreamAccess,
    StreamStatus,
    StreamType,
)
from bumpex.gateway.binary.layout import strip_padding, type_of
from bumpex.gateway.binary.readers import StreamReaders
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.heartbeats import HeartbeatMonitor
from bumpex.gateway.session.logon import LogonTerms
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.protocol import SessionProtocol
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.session.settings import CancelOnDisconnect, SessionDaySettings
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.timestamps import NS_PER_S

HEARTBEAT_INTERVAL_S: Final = 1
_LOGIN_TERMS: Final = LogonTerms(FixVersion.FIX42, 0, HEARTBEAT_INTERVAL_S, False, False, None, {})
_ORDER_ENTRY: Final = b"D"
"""The MsgType that leads every request to order entry, whose handler reads the real type."""
_WRITE_ACCESS: Final = (StreamAccess.WRITE, StreamAccess.WRITE_REJECTING)


def close_with_status(
    link: OutboundLink, username: bytes, status: StreamStatus, reason: str
) -> None:
    """Ends a session for a fault. The status is all that the firm is told."""
    if link.is_open:
        link.log.warning("binary_disconnected", status=status.value, reason=reason)
        link.cancel_resends()
        link.write(layouts.LOGIN_RESPONSE.pack(username, status))
        is_lost = status is StreamStatus.HEARTBEAT_TIMEOUT
        link.close(
            SessionTransition.CONNECTION_LOST if is_lost else SessionTransition.FORCED_OUT, reason
        )


class _BinaryRejector(SessionRejector):
    def force_logout(self, reason: str, awaits_answer: bool = True) -> None:
        """Of the code that FIX shares, only the lock-out forces a logout."""
        username = self._session.comp_id.encode()
        close_with_status(self._link, username, StreamStatus.DENIAL_OF_SERVICE, reason)

    def log_out(
        self, transition: SessionTransition, text: str | None, awaits_answer: bool = False
    ) -> None:
        """There is no logout message."""
        self._link.close(transition, text or "")


class _BinaryHeartbeats(HeartbeatMonitor):
    """Advertises the streams once a second, and drops a firm that has been silent too long."""

    def __init__(
        self,
        session: BinarySession,
        link: OutboundLink,
        rejector: SessionRejector,
        advertise: Callable[[], None],
    ) -> None:
        self._last_inbound_ns = now_ns = session.clock.now_ns()
        self._timeout_ns = session.venue.heartbeat_timeout_ns
        self._next_beat_ns = now_ns + HEARTBEAT_INTERVAL_S * NS_PER_S
        self._advertise, self._venue = advertise, session.venue
        super().__init__(session, link, rejector, HEARTBEAT_INTERVAL_S, now_ns)

    @property
    def next_wake_ns(self) -> int | None:
        if self._venue.skips_heartbeats:
            return None
        if not self._timeout_ns:
            return self._next_beat_ns
        return min(self._next_beat_ns, self._last_inbound_ns + self._timeout_ns)

    def on_inbound(self, now_ns: int) -> None:
        self._last_inbound_ns = now_ns

    def tick(self, now_ns: int) -> None:
        if self._venue.skips_heartbeats:
            self._last_inbound_ns = now_ns
        elif 0 < self._timeout_ns <= now_ns - self._last_inbound_ns:
            reason = (
                f"No message for {self._timeout_ns // NS_PER_S} s; "
                "send a Heartbeat every second, or raise binary.heartbeat_timeout_s"
            )
            username = self._session.comp_id.encode()
            close_with_status(self._link, username, StreamStatus.HEARTBEAT_TIMEOUT, reason)
        elif now_ns >= self._next_beat_ns:
            self._next_beat_ns = now_ns + HEARTBEAT_INTERVAL_S * NS_PER_S
            if not self._link.faults.is_silent(now_ns):
                self._advertise()


class BinaryProtocol(SessionProtocol):
    def __init__(
        self, session: BinarySession, link: OutboundLink, username: bytes, context: AcceptorContext
    ) -> None:
        """`username` has the Login's own padding, which the response repeats."""
        super().__init__(
            session, link, _LOGIN_TERMS, context.application, context.clock, context.limits
        )
        self.rejector = _BinaryRejector(session, link)
        self.heartbeats = _BinaryHeartbeats(session, link, self.rejector, self._advertise)
        self.is_writing = False
        """Whether TG is open."""
        self._streams = session
        self._username = username
        self._context = context
        self._readers = StreamReaders(session, link)
        self._stream_types: dict[int, StreamType] = {}

    def accept_logon(self, logon: LogonTerms) -> None:
        session = self._streams
        session.attach(self, {})
        session.counts.logons += 1
        session.update_reference_data()
        session.subscriber = self._readers
        self._stream_types = {session.stream_id(each): each for each in StreamType}
        self.link.log.info("binary_logged_in", sess_num=session.record.sess_num)
        self._write(layouts.LOGIN_RESPONSE.pack(self._username, StreamStatus.OK))
        self._advertise()

    def receive(self, message: ParsedMessage, now_ns: int) -> None:
        """`message.raw` is a frame that `BinaryFramer` has checked."""
        self.heartbeats.on_inbound(now_ns)
        frame = message.raw
        msg_type = type_of(frame)
        if msg_type == layouts.SEQ_MSG.msg_type:
            self._on_seq_msg(frame)
        elif msg_type == layouts.OPEN.msg_type:
            self._on_open(frame)
        elif msg_type == layouts.CLOSE.msg_type:
            self._on_close(layouts.CLOSE.unpack(frame)[0])
        elif msg_type == layouts.LOGIN.msg_type:
            status = StreamStatus.ALREADY_LOGGED_IN
            response = layouts.LOGIN_RESPONSE.pack(layouts.LOGIN.unpack(frame)[0], status)
            self._refuse(response, "A second Login on one connection")

    def log_out(self, text: str, deadline_ns: int | None) -> None:
        self.link.log.info("binary_disconnected", reason=text)
        self.rejector.log_out(SessionTransition.FORCED_OUT, text)

    def _advertise(self) -> None:
        for stream_id, stream in self._stream_types.items():
            access = StreamAccess.WRITE_REJECTING if stream is StreamType.TG else StreamAccess.READ
            next_seq = self._streams.next_seq(stream)
            self._write(layouts.STREAM_AVAIL.pack(stream_id, next_seq, access))

    def _on_seq_msg(self, frame: bytes) -> None:
        session = self._streams
        stream_id, seq, _ = layouts.SEQ_MSG.unpack(frame)
        if self._stream_types.get(stream_id) is not StreamType.TG or not self.is_writing:
            response = layouts.CLOSE_RESPONSE.pack(stream_id, StreamStatus.NOT_OPEN)
            self._refuse(response, "A SeqMsg on a stream that is not open for writing")
        elif seq != session.next_in:
            response = layouts.CLOSE_RESPONSE.pack(stream_id, StreamStatus.OUT_OF_SEQUENCE)
            self._refuse(response, f"Seq is {seq}, but TG expects {session.next_in}")
            self._stop_writing()
        else:
            session.next_in = seq + 1
            payload = frame[layouts.SEQ_MSG.size :]
            if type_of(payload) == layouts.CONFIGURATION_REQUEST.msg_type:
                self._on_configuration_request(payload)
            elif type_of(payload) != layouts.FILLER.msg_type:
                self._application(session, ParsedMessage(_ORDER_ENTRY, {}, payload, (), ()))

    def _on_open(self, frame: bytes) -> None:
        stream_id, start_seq, end_seq, access, _ = layouts.OPEN.unpack(frame)
        stream, expected = self._stream_types.get(stream_id), self._streams.next_in
        if stream is None:
            status, reason = StreamStatus.INVALID_STREAM, "An Open of a stream not advertised"
        elif access not in (_WRITE_ACCESS if stream is StreamType.TG else (StreamAccess.READ,)):
            status, reason = StreamStatus.NO_PERMISSION, f"{stream.name} has no Access {access}"
        elif stream is StreamType.TG and start_seq != expected:
            status = StreamStatus.OUT_OF_SEQUENCE
            reason = f"StartSeq is {start_seq}, but TG expects {expected}"
        else:
            self._write(layouts.OPEN_RESPONSE.pack(stream_id, StreamStatus.OK, access))
            if stream is StreamType.TG:
                self.is_writing = True
                self._streams.set_throttle_preference(access == StreamAccess.WRITE_REJECTING)
            elif self.link.pending_resends >= (limit := self._limits.max_pending_resends):
                self.rejector.force_logout(f"Over {limit} replays wait to be read")
            elif self.link.is_open:
                self._readers.open(stream, start_seq, end_seq)
            return
        self._refuse(layouts.OPEN_RESPONSE.pack(stream_id, status, StreamAccess.NONE), reason)

    def _on_close(self, stream_id: int) -> None:
        stream = self._stream_types.get(stream_id)
        if stream is None:
            response = layouts.CLOSE_RESPONSE.pack(stream_id, StreamStatus.INVALID_STREAM)
            self._refuse(response, "A Close of a stream not advertised")
        elif self.is_writing if stream is StreamType.TG else self._readers.close(stream):
            self._write(layouts.CLOSE_RESPONSE.pack(stream_id, StreamStatus.OK))
            if stream is StreamType.TG:
                self._stop_writing()
        else:
            response = layouts.CLOSE_RESPONSE.pack(stream_id, StreamStatus.NOT_OPEN)
            self._refuse(response, f"A Close of {stream.name}, which is not open")

    def _stop_writing(self) -> None:
        """Cancel on disconnect runs at once, so that it spares the orders of a reopened TG."""
        self.is_writing = False
        self._context.pending_transitions.append((self.session, SessionTransition.LOGGED_OUT))
        self._context.notify_listeners()

    def _on_configuration_request(self, payload: bytes) -> None:
        session = self._streams
        username, level, rejects, self_trade, updates = layouts.CONFIGURATION_REQUEST.unpack(
            payload
        )
        if (
            strip_padding(username) != session.username
            or not session.day_settings.cancel_on_disconnect <= level <= CancelOnDisconnect.ALL
            or self_trade not in SELF_TRADE_TYPES
            or max(rejects, updates) > 1
        ):
            session.acknowledge_settings(ConfigurationStatus.REJECTED)
            return
        session.set_throttle_preference(bool(rejects))
        day = SessionDaySettings(
            CancelOnDisconnect(level), bool(updates), SELF_TRADE_TYPES[self_trade]
        )
        session.configure(day, ConfigurationStatus.ACCEPTED)

    def _refuse(self, response: bytes, reason: str) -> None:
        """Sends a session-level reject, which counts towards the lock-out."""
        self.link.warn_rate_limited("binary_rejected", reason=reason)
        self.session.counts.rejects += 1
        self._write(response)
        if cause := self.session.lockout.record("session rejects", self._clock.now_ns()):
            self.rejector.force_logout(cause)

    def _write(self, message: bytes) -> None:
        if self.link.is_open:
            self.link.write(message)
