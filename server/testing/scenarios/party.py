"""A member firm in a scenario: sends requests, and queues the answers until a step expects them."""

from collections import OrderedDict
from collections.abc import Callable

from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import TagValues
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.blotter import OrderStep, PartyBlotter
from bumpex.server.testing.scenarios.expectations import ExpectReport
from bumpex.server.testing.scenarios.party_link import PartyLink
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
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.unread_messages import UnreadMessages
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue

PartyStep = OrderStep | LogonStep | LogoutStep | DisconnectStep | SendStep

_REJECT_TYPES = ("3", "j")


class Party:
    is_scripted = True
    connection: PartyLink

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
                self._log_out(step)
                self._has_logged_out = True
            case _:
                self._send_request(step)

    def await_login(self) -> None:
        """Lets time pass until a request can be built. Only a binary party has to wait."""

    def wire_cl_ord_id(self, name: str) -> str:
        """The ClOrdID that the exchange knows for one of the scenario's."""
        return name

    def check_expectation(self, expect: ExpectReport) -> None:
        """Raises BadStep if the party's protocol cannot show what the step looks for."""

    def on_message(self, message: FixMessage | None, status: str | None) -> None:
        received = ReceivedMessage(self._venue.now_ns(), {"status": status}, None, message)
        if message is not None:
            received.values = report_values(message, status)
            order = self.blotter.apply_report(message, received.values["status"])
            received.order = order.name if order else self.find_copied_order(message)
            if message.get(35) in _REJECT_TYPES and order is None:
                received.order = self._orders_by_seq.get(message.get(45, ""))
        self.unread.add(received)
        if self._is_shown(message):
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

    def _is_shown(self, message: FixMessage | None) -> bool:
        return True

    def _begin_logon(self) -> None:
        # Drop unread Logons from earlier connections, so that they cannot satisfy a later step.
        for received in list(self.unread.select([LOGONS])):
            self.unread.remove(received)
        self._has_logged_on, self._has_logged_out = True, False

    def _build_request(self, step: OrderStep) -> TagValues:
        fields = self.blotter.build_request(step)
        if fields[11] is not None:  # The step's `tags` may have changed the ClOrdID.
            self.blotter.add_cl_ord_id(str(fields[11]), self.orders[step.id])
        return fields

    def _log_on(self, step: LogonStep) -> None:
        raise NotImplementedError

    def _log_out(self, step: LogoutStep) -> None:
        raise NotImplementedError

    def _send_verbatim(self, step: SendStep) -> None:
        raise NotImplementedError

    def _send_request(self, step: OrderStep) -> None:
        raise NotImplementedError
