"""A member firm in a scenario: sends FIX, and queues what it receives until a step expects it."""

from collections import deque
from collections.abc import Callable

from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.order_fields import OrderStatusStep, TagValues
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.blotter import OrderStep, PartyBlotter
from bumpex.server.testing.scenarios.dialect_fields import logon_fields
from bumpex.server.testing.scenarios.party_connection import PartyConnection
from bumpex.server.testing.scenarios.received_message import (
    MAX_UNREAD,
    ReceivedMessage,
    report_values,
)
from bumpex.server.testing.scenarios.steps import (
    DisconnectStep,
    LogonStep,
    LogoutStep,
    PartyOptions,
    SendStep,
)
from bumpex.server.testing.scenarios.tag_value import (
    FixPairs,
    message_from_pairs,
    normalize_separators,
)
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue

PartyStep = OrderStep | LogonStep | LogoutStep | DisconnectStep | SendStep


class Party:
    is_scripted = True

    def __init__(
        self,
        session: SessionView,
        options: PartyOptions,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
    ) -> None:
        self.name, self.session = session.comp_id, session
        self.blotter = PartyBlotter(session)
        self.orders = self.blotter.orders
        self.unread: deque[ReceivedMessage] = deque(maxlen=MAX_UNREAD)
        self.find_copied_order: Callable[[FixMessage], str | None] = lambda message: None
        """For a drop copy session, finds the name of the order that a report refers to."""
        self._options, self._venue, self._transcript = options, venue, transcript
        self._has_logged_on = self._has_logged_out = False
        version = "4.2" if session.dialect == "pillar" else options.fix
        self.connection = PartyConnection(
            venue, self.name, str(version), options, self.on_message, self._on_sent
        )

    def execute_step(self, step: PartyStep) -> None:
        match step:
            case LogonStep():
                self._log_on(step)
            case SendStep():
                self._send_verbatim(step)
            case DisconnectStep():
                self.connection.disconnect()
            case _ if self._has_logged_out:
                raise BadStep(f"{self.name} has logged out; add the step 'logon: {self.name}'")
            case LogoutStep():
                self.connection.send(to_pairs({35: "5", 58: step.text}))
                self._has_logged_out = True
            case _:
                transact_time = (
                    None if isinstance(step, OrderStatusStep) else timestamp(self._venue.wall_ns())
                )
                self.connection.send(
                    to_pairs({60: transact_time, **self.blotter.build_request(step)})
                )

    def on_message(self, message: FixMessage | None, status: str | None) -> None:
        received = ReceivedMessage(self._venue.now_ns(), {"status": status}, None, message)
        if message is not None:
            received.values = report_values(message, status)
            order = self.blotter.apply_report(message, received.values["status"])
            received.order = order.name if order else self.find_copied_order(message)
        self.unread.append(received)
        self._transcript.record_received(self.name, received)

    def next_wake_ns(self) -> int:
        return self.connection.next_wake_ns()

    def wake(self) -> None:
        self.connection.wake()

    def poll(self) -> None:
        """Fetches messages that must be polled for. Only an external party has any."""

    def _on_sent(self, message: FixMessage) -> None:
        self._transcript.record_sent(self.name, message)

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
        # Drop unread Logons from earlier connections, so that they cannot satisfy a later step.
        for received in [each for each in self.unread if each.values["status"] == "logged_on"]:
            self.unread.remove(received)
        self._has_logged_on, self._has_logged_out = True, False
        fields = logon_fields(self.session, heartbeat, password, reset)
        self.connection.log_on(to_pairs({**fields, **step.tags}))

    def _send_verbatim(self, step: SendStep) -> None:
        pairs = step.pairs()
        if self.connection.connection_id is None and (step.raw is not None or (35, "A") in pairs):
            self.connection.connect()
        if step.raw is not None:
            self.connection.send_raw(normalize_separators(step.raw).encode(errors="replace"))
            return
        if (35, "A") in pairs:
            self._has_logged_on, self._has_logged_out = True, False
            if (141, "Y") in pairs:
                self.connection.session.reset_sequence(1, 1)
        self.blotter.track_raw_order(message_from_pairs(pairs))
        self.connection.send(pairs)


def to_pairs(fields: TagValues) -> FixPairs:
    given = ((tag, value) for tag, value in fields.items() if value is not None)
    return [(tag, each.decode() if isinstance(each, bytes) else str(each)) for tag, each in given]
