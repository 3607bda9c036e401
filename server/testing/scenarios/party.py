"""A member in a scenario: it sends FIX, and keeps what comes back until a step expects it."""

from collections import deque
from collections.abc import Callable

from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.order_fields import OrderStatusStep, TagValues
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.blotter import OrderStep, PartyBlotter
from bumpex.server.testing.scenarios.dialects import logon_fields
from bumpex.server.testing.scenarios.fix_text import Pairs, message_of, with_soh
from bumpex.server.testing.scenarios.line import Line
from bumpex.server.testing.scenarios.observed import MAX_UNREAD, Observed, report_values
from bumpex.server.testing.scenarios.steps import (
    DisconnectStep,
    LogonStep,
    LogoutStep,
    PartyOptions,
    SendStep,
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
        self.unread: deque[Observed] = deque(maxlen=MAX_UNREAD)
        self.find_copied_order: Callable[[FixMessage], str | None] = lambda message: None
        """Finds the order of another party that a drop copy's report is about."""
        self._options, self._venue, self._transcript = options, venue, transcript
        self._has_logged_on = self._has_logged_out = False
        version = "4.2" if session.dialect == "pillar" else options.fix
        self.line = Line(venue, self.name, str(version), options, self.on_message, self._on_sent)

    def execute_step(self, step: PartyStep) -> None:
        match step:
            case LogonStep():
                self._log_on(step)
            case SendStep():
                self._send_verbatim(step)
            case DisconnectStep():
                self.line.hang_up()
            case _ if self._has_logged_out:
                raise BadStep(f"{self.name} has logged out; add the step 'logon: {self.name}'")
            case LogoutStep():
                self.line.send(to_pairs({35: "5", 58: step.text}))
                self._has_logged_out = True
            case _:
                sent = (
                    None if isinstance(step, OrderStatusStep) else timestamp(self._venue.wall_ns())
                )
                self.line.send(to_pairs({60: sent, **self.blotter.build_request(step)}))

    def on_message(self, message: FixMessage | None, status: str | None) -> None:
        seen = Observed(self._venue.now_ns(), {"status": status}, None, message)
        if message is not None:
            seen.values = report_values(message, status)
            order = self.blotter.apply_report(message, seen.values["status"])
            seen.order = order.name if order else self.find_copied_order(message)
        self.unread.append(seen)
        self._transcript.record_received(self.name, seen)

    def next_wake_ns(self) -> int:
        return self.line.next_wake_ns()

    def wake(self) -> None:
        self.line.wake()

    def poll(self) -> None:
        """Reads what does not reach it by itself. A scripted party has nothing of the kind."""

    def _on_sent(self, message: FixMessage) -> None:
        self._transcript.record_sent(self.name, message)

    def _log_on(self, step: LogonStep) -> None:
        options, is_pillar = self._options, self.session.dialect == "pillar"
        secret = step.password or options.password
        heartbeat = options.heartbeat if step.heartbeat is None else step.heartbeat
        password = secret.get_secret_value() if secret else None
        usual = self.session.reset_on_logon or not (self._has_logged_on or is_pillar)
        reset = (usual if step.reset is None else step.reset) or step.tags.get(141) == "Y"
        if reset:
            self.line.session.reset_sequence(1, 1)
        elif not self._has_logged_on:
            self.line.session.reset_sequence(*self._venue.initial_seq_nums(self.name))
        # What a step expects next is about this connection, and not an earlier one.
        for seen in [each for each in self.unread if each.values["status"] == "logged_on"]:
            self.unread.remove(seen)
        self._has_logged_on, self._has_logged_out = True, False
        fields = logon_fields(self.session, heartbeat, password, reset)
        self.line.log_on(to_pairs({**fields, **step.tags}))

    def _send_verbatim(self, step: SendStep) -> None:
        pairs = step.pairs()
        if self.line.connection is None and (step.raw is not None or (35, "A") in pairs):
            self.line.connect()
        if step.raw is not None:
            self.line.write(with_soh(step.raw).encode(errors="replace"))
            return
        if (35, "A") in pairs:
            self._has_logged_on, self._has_logged_out = True, False
            if (141, "Y") in pairs:
                self.line.session.reset_sequence(1, 1)
        self.blotter.track_raw_order(message_of(pairs))
        self.line.send(pairs)


def to_pairs(fields: TagValues) -> Pairs:
    given = ((tag, value) for tag, value in fields.items() if value is not None)
    return [(tag, each.decode() if isinstance(each, bytes) else str(each)) for tag, each in given]
