"""A party that speaks FIX, in either dialect."""

from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.order_fields import OrderStatusStep, TagValues
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.blotter import OrderStep
from bumpex.server.testing.scenarios.dialect_fields import logon_fields
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.party_connection import PartyConnection
from bumpex.server.testing.scenarios.received_message import (
    MAX_UNREAD,
)
from bumpex.server.testing.scenarios.steps import (
    LogonStep,
    LogoutStep,
    PartyOptions,
    SendStep,
)
from bumpex.server.testing.scenarios.tag_value import (
    FixPairs,
    normalize_separators,
)
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import ScenarioVenue


class FixParty(Party):
    connection: PartyConnection

    def __init__(
        self,
        session: SessionView,
        options: PartyOptions,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
        window: int = MAX_UNREAD,
    ) -> None:
        super().__init__(session, options, venue, transcript, window)
        version = "4.2" if session.dialect == "pillar" else options.fix
        self.connection = PartyConnection(
            venue, self.name, str(version), options, self.on_message, self._on_sent, window
        )

    def _log_on(self, step: LogonStep) -> None:
        options, is_pillar = self._options, self.session.dialect == "pillar"
        secret = step.password or options.password
        heartbeat = options.heartbeat if step.heartbeat is None else step.heartbeat
        password = secret.get_secret_value() if secret else None
        default_reset = self.session.reset_on_logon or not (self._has_logged_on or is_pillar)
        reset = (default_reset if step.reset is None else step.reset) or step.tags.get(141) == "Y"
        if reset:
            self.connection.session.reset_sequence(1, 1)
        elif not self._has_logged_on:
            self.connection.session.reset_sequence(*self._venue.initial_seq_nums(self.name))
        self._begin_logon()
        fields = logon_fields(self.session, heartbeat, password, reset)
        self.connection.log_on(to_pairs({**fields, **step.tags}))

    def _log_out(self, step: LogoutStep) -> None:
        self.connection.send(to_pairs({35: "5", 58: step.text}))

    def _send_request(self, step: OrderStep) -> None:
        time = None if isinstance(step, OrderStatusStep) else timestamp(self._venue.wall_ns())
        self.connection.send(to_pairs({60: time, **self._build_request(step)}))

    def _send_verbatim(self, step: SendStep) -> None:
        pairs = step.pairs()
        if self.connection.connection_id is None and (step.raw is not None or (35, "A") in pairs):
            self.connection.connect()
        if step.raw is not None:
            self.connection.send_raw(
                normalize_separators(step.raw).encode(step.encoding, "replace")
            )
            return
        if (35, "A") in pairs:
            self._has_logged_on, self._has_logged_out = True, False
            if (141, "Y") in pairs:
                self.connection.session.reset_sequence(1, 1)
        self.blotter.track_raw_order(
            FixMessage((tag, value.encode(step.encoding, "replace")) for tag, value in pairs)
        )
        self.connection.send(pairs, step.encoding)


def to_pairs(fields: TagValues) -> FixPairs:
    given = ((tag, value) for tag, value in fields.items() if value is not None)
    return [(tag, each.decode() if isinstance(each, bytes) else str(each)) for tag, each in given]
