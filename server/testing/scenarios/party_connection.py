"""A party's FIX connection: runs its session layer on the venue's transport and clock."""

from collections.abc import Callable

from bumpex.initiator import FixMessage
from bumpex.server.testing.scenarios.party_link import InboundCallback, PartyLink
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.tag_value import FixPairs, decode_message
from bumpex.server.testing.scenarios.venue import ScenarioVenue
from bumpex.session_layer import DiscardReason, InitiatorSession, SessionOptions


class PartyConnection(PartyLink):
    session: InitiatorSession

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
        super().__init__(venue, comp_id, options, on_received, on_sent)
        self._logon_fields: FixPairs = []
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
        super().connect()
        self.session.on_connect(self._venue.wall_ns())

    def send(self, pairs: FixPairs, encoding: str = "utf-8") -> None:
        """Adds the header and sends. While disconnected, the message is only stored for resend."""
        fields = (
            pairs if encoding == "utf-8" else [(t, _encode_text(v, encoding)) for t, v in pairs]
        )
        self.session.send(dict(pairs)[35], fields, self._venue.wall_ns())

    def send_raw(self, data: bytes) -> None:
        self.session.send_raw(data, self._venue.wall_ns())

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

    def _log_on_again(self) -> None:
        self.log_on(self._logon_fields)


def _encode_text(value: str, encoding: str) -> str | bytes:
    """ASCII stays text, because the session layer reads its own fields, such as MsgSeqNum."""
    return value if value.isascii() else value.encode(encoding)
