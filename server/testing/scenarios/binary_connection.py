"""A party's binary connection: runs the client's stream layer on the venue's transport."""

from collections.abc import Callable

from bumpex.binary_codec import BinaryFields, BinaryMessage, decode
from bumpex.binary_layouts import GT, REPORTS, stream_type
from bumpex.binary_streams import StreamSession
from bumpex.binary_translator import BinaryTranslator, TranslatedMessage
from bumpex.gateway.binary.message_text import to_log_text
from bumpex.initiator import FixMessage
from bumpex.server.core.delay_line import NEVER
from bumpex.server.testing.scenarios.party_link import InboundCallback, PartyLink
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.venue import ScenarioVenue


class BinaryPartyConnection(PartyLink):
    session: StreamSession

    def __init__(
        self,
        venue: ScenarioVenue,
        comp_id: str,
        options: PartyOptions,
        on_received: InboundCallback,
        on_sent: Callable[[FixMessage], None],
    ) -> None:
        super().__init__(venue, comp_id, options, on_received, on_sent)
        self.translator = BinaryTranslator()
        self.session = StreamSession(self, recover=options.recover)
        self.session.round_trip_ns = 2 * venue.leg_ns
        self._password = ""
        self._login_response: BinaryMessage | None = None

    def log_in(self, password: str) -> None:
        self.disconnect()
        self._password = password
        self.connect()
        self.session.log_in(self.comp_id, password, self._venue.comp_id, self._venue.wall_ns())

    def send(self, name: str, fields: BinaryFields) -> None:
        """While TG is closed, the request is only stored, to be sent when it opens."""
        self.last_outbound = to_log_text(self.session.send(name, fields, self._venue.wall_ns()))

    def next_wake_ns(self) -> int:
        is_paused = self._venue.skips_heartbeats and self.session.logged_on
        return NEVER if is_paused else super().next_wake_ns()

    def on_outbound(self, data: bytes) -> None:
        if self.connection_id is not None:
            message = decode(data)
            if message.name == "Close":
                self.last_outbound = to_log_text(data)
            if message.name != "Heartbeat":
                self._on_sent(self.translator.translate(message))
            self._venue.transmit(self.connection_id, data)

    def on_inbound(self, message: BinaryMessage) -> None:
        if message.name == "StreamAvail":
            if self.session.logged_on and stream_type(message["StreamID"]) == GT:
                self._on_received(self.translator.translate(message), None)
            return
        translated = self.translator.translate(message)
        if message.name in REPORTS or message.get("Status"):
            self._on_received(translated, None)
        elif message.name == "LoginResponse":
            self._login_response = message
        if self.session.logout_sent and self.session.is_closed:
            self._on_received(TranslatedMessage({35: "5"}, message), None)
            self._handle_disconnect()

    def on_duplicate(self, message: BinaryMessage) -> None:
        self._on_received(self.translator.translate(message), "duplicate")

    def on_ready(self) -> None:
        assert self._login_response is not None
        self.is_dropped = False
        self._on_received(TranslatedMessage({35: "A"}, self._login_response), None)

    def _log_on_again(self) -> None:
        self.log_in(self._password)
