"""A party's FIX connection: runs its session layer on the venue's transport and clock."""

from collections.abc import Callable

from bumpex.initiator import FixMessage
from bumpex.server.core.delay_line import NEVER
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.tag_value import FixPairs, decode_message
from bumpex.server.testing.scenarios.venue import ScenarioVenue
from bumpex.session_layer import DiscardReason, InitiatorSession, SessionOptions

InboundCallback = Callable[[FixMessage | None, str | None], None]
"""Receives a message (None on disconnect), and a status if it is a discard or a disconnect."""


class PartyConnection:
    def __init__(
        self,
        venue: ScenarioVenue,
        comp_id: str,
        version: str,
        options: PartyOptions,
        on_received: InboundCallback,
        on_sent: Callable[[FixMessage], None],
        max_stored: int,
    ) -> None:
        self.connection_id: int | None = None
        self.comp_id = comp_id
        self.is_dropped = False
        """True from a `drop_line` step until the next Logon is answered."""
        self.last_outbound = b""
        """The latest message, whether or not there was a connection to write it to."""
        self._venue, self._options = venue, options
        self._on_received, self._on_sent = on_received, on_sent
        self._logon_fields: FixPairs = []
        self._reconnect_ns = NEVER
        # These options decide which messages a transcript shows, and when.
        session_options = SessionOptions(
            recover=options.recover,
            verbatim=True,
            request_gaps_at_once=True,
            retry_gaps=False,
            sequence_refusals=False,
            queue_pillar_rejects=True,
            keep_first_copy=False,
            queue_gap_fills=False,
            heartbeat_percent=100,
            round_trip_ns=2 * venue.leg_ns,
            test_request_id="alive",
            max_stored=max_stored,
        )
        self.session = InitiatorSession(comp_id, venue.comp_id, version, session_options, self)
        self.session.reset_sequence(1, 1)

    def log_on(self, body: FixPairs) -> None:
        self.disconnect()
        self._logon_fields = [(tag, value) for tag, value in body if tag not in (141, 34)]
        seconds = dict(body).get(108, "0")
        self.session.heartbeat_s = int(seconds) if seconds.isdecimal() and len(seconds) < 10 else 0
        self.connect()
        self.send([(35, "A"), *body])

    def connect(self) -> None:
        self.connection_id, self._reconnect_ns = self._venue.connect(self.comp_id), NEVER
        self.session.on_connect(self._venue.wall_ns())

    def disconnect(self) -> None:
        if self.connection_id is not None:
            self._venue.transmit(self.connection_id, None)
        self.connection_id, self._reconnect_ns = None, NEVER
        self.session.on_disconnect()

    def send(self, pairs: FixPairs, encoding: str = "utf-8") -> None:
        """Adds the header and sends. While disconnected, the message is only stored for resend."""
        fields = (
            pairs if encoding == "utf-8" else [(t, _encode_text(v, encoding)) for t, v in pairs]
        )
        self.session.send(dict(pairs)[35], fields, self._venue.wall_ns())

    def send_raw(self, data: bytes) -> None:
        self.session.send_raw(data, self._venue.wall_ns())

    def receive(self, data: bytes | None) -> None:
        if data is None:
            self._handle_disconnect()
        else:
            self.session.receive(data, self._venue.wall_ns())

    def next_wake_ns(self) -> int:
        timer_ns = self.session.next_timer_ns() if self.session.logged_on else None
        return self._reconnect_ns if timer_ns is None else timer_ns

    def reconnect_wait_ns(self) -> int:
        """How long until it logs on again by itself, or 0 if it is not going to."""
        is_due = self._reconnect_ns != NEVER
        return max(0, self._reconnect_ns - self._venue.wall_ns()) if is_due else 0

    def wake(self) -> None:
        now_ns = self._venue.wall_ns()
        if now_ns < self.next_wake_ns():
            return
        if self.session.logged_on:
            self.session.tick(now_ns)
        else:
            self.log_on(self._logon_fields)

    def on_outbound(self, data: bytes) -> None:
        self.last_outbound = data
        if self.connection_id is not None:
            self._on_sent(decode_message(data))
            self._venue.transmit(self.connection_id, data)

    def on_inbound(self, message: FixMessage) -> None:
        self._on_received(message, None)
        self.is_dropped &= message[35] != "A"
        if message[35] == "5" and self.session.logged_on:
            if self.session.logout_sent:
                self._handle_disconnect()
            elif self._options.recover:
                self.send([(35, "5")])

    def on_discard(self, message: FixMessage, reason: DiscardReason) -> None:
        self._on_received(message, reason)
        if reason == "sequence_too_low":
            self.send([(35, "5"), (58, f"MsgSeqNum too low, expecting {self.session.next_in}")])

    def on_timeout(self) -> None:
        self._handle_disconnect()

    def _handle_disconnect(self) -> None:
        was_unexpected = self.session.logged_on and not self.session.logout_sent
        self.disconnect()
        if was_unexpected and self._options.recover and self._options.reconnect is not None:
            self._reconnect_ns = self._venue.wall_ns() + self._options.reconnect
        self._on_received(None, "disconnected")


def _encode_text(value: str, encoding: str) -> str | bytes:
    """ASCII stays text, because the session layer reads its own fields, such as MsgSeqNum."""
    return value if value.isascii() else value.encode(encoding)
