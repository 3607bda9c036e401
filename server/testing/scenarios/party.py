"""A member firm in a scenario: sends FIX, and queues what it receives until a step expects it."""

from collections import OrderedDict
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
from bumpex.server.testing.scenarios.report_groups import LOGONS, report_groups
from bumpex.server.testing.scenarios.steps import (
    DisconnectStep,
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
from bumpex.server.testing.scenarios.unread_messages import UnreadMessages
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue

PartyStep = OrderStep | LogonStep | LogoutStep | DisconnectStep | SendStep

_REJECT_TYPES = ("3", "j")


class Party:
    is_scripted = True

    def __init__(
        self,
        session: SessionView,
        options: PartyOptions,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
        window: int = MAX_UNREAD,
    ) -> None:
        """A `window` below the usual one also limits how many closed orders are remembered."""
        self.name, self.session = session.comp_id, session
        self.blotter = PartyBlotter(session, window if window < MAX_UNREAD else None)
        self.orders = self.blotter.orders
        self.unread = UnreadMessages(report_groups, window)
        self.unread.on_drop = self._on_dropped
        self.dropped_report: ReceivedMessage | None = None
        """The first report that `strict` objects to, among those dropped from `unread`."""
        self._orders_by_seq: OrderedDict[str, str] = OrderedDict()
        """The order that each recent request was about, by MsgSeqNum, which a Reject quotes."""
        self.find_copied_order: Callable[[FixMessage], str | None] = lambda message: None
        """For a drop copy session, finds the name of the order that a report refers to."""
        self._options, self._venue, self._transcript = options, venue, transcript
        self._has_logged_on = self._has_logged_out = False
        version = "4.2" if session.dialect == "pillar" else options.fix
        self.connection = PartyConnection(
            venue, self.name, str(version), options, self.on_message, self._on_sent, window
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
                fields = self.blotter.build_request(step)
                if fields[11] is not None:  # The step's `tags` may have changed the ClOrdID.
                    self.blotter.add_cl_ord_id(str(fields[11]), self.orders[step.id])
                self.connection.send(to_pairs({60: transact_time, **fields}))

    def on_message(self, message: FixMessage | None, status: str | None) -> None:
        received = ReceivedMessage(self._venue.now_ns(), {"status": status}, None, message)
        if message is not None:
            received.values = report_values(message, status)
            order = self.blotter.apply_report(message, received.values["status"])
            received.order = order.name if order else self.find_copied_order(message)
            if message.get(35) in _REJECT_TYPES and order is None:
                received.order = self._orders_by_seq.get(message.get(45, ""))
        self.unread.add(received)
        self._transcript.record_received(self.name, received)

    def next_wake_ns(self) -> int:
        return self.connection.next_wake_ns()

    def wake(self) -> None:
        self.connection.wake()

    def poll(self) -> None:
        """Fetches messages that must be polled for. Only an external party has any."""

    def _on_sent(self, message: FixMessage) -> None:
        self._transcript.record_sent(self.name, message)
        seq = message.get(34, "")
        self._orders_by_seq.pop(seq, None)
        if order := self.orders.get(message.get(11, "")):
            self._orders_by_seq[seq] = order.name
            if len(self._orders_by_seq) > self.unread.limit:
                self._orders_by_seq.popitem(last=False)

    def _on_dropped(self, received: ReceivedMessage) -> None:
        if self.dropped_report is None and received.needs_expectation:
            self.dropped_report = received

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
        for received in list(self.unread.select([LOGONS])):
            self.unread.remove(received)
        self._has_logged_on, self._has_logged_out = True, False
        fields = logon_fields(self.session, heartbeat, password, reset)
        self.connection.log_on(to_pairs({**fields, **step.tags}))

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
