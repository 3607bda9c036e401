"""A member in a scenario: it sends FIX, and keeps what comes back until a step expects it."""

from collections import deque
from collections.abc import Callable

from bumpex.initiator import FixMessage, timestamp
from bumpex.server.control.order_fields import AskStatus, Fields
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.blotter import Blotter, Request
from bumpex.server.testing.scenarios.dialects import logon_fields
from bumpex.server.testing.scenarios.fix_text import Pairs, message_of, with_soh
from bumpex.server.testing.scenarios.line import Line
from bumpex.server.testing.scenarios.observed import MAX_UNREAD, Observed, report_values
from bumpex.server.testing.scenarios.steps import Disconnect, LogOff, LogOn, PartyOptions, Send
from bumpex.server.testing.scenarios.transcript import Transcript
from bumpex.server.testing.scenarios.venue import BadStep, Venue

PartyStep = Request | LogOn | LogOff | Disconnect | Send


class Party:
    is_scripted = True

    def __init__(
        self, seat: SessionView, options: PartyOptions, venue: Venue, transcript: Transcript
    ) -> None:
        self.name, self.seat = seat.comp_id, seat
        self.blotter = Blotter(seat)
        self.orders = self.blotter.orders
        self.unread: deque[Observed] = deque(maxlen=MAX_UNREAD)
        self.name_copy: Callable[[FixMessage], str | None] = lambda message: None
        """Finds the order of another party that a drop copy's report is about."""
        self._options, self._venue, self._transcript = options, venue, transcript
        self._has_logged_on = self._left = False
        version = "4.2" if seat.dialect == "pillar" else options.fix
        header = {8: f"FIX.{version}", 49: self.name, 56: venue.comp_id}
        self.line = Line(venue, header, options, self.hear, self._said)

    def take(self, step: PartyStep) -> None:
        match step:
            case LogOn():
                self._log_on(step)
            case Send():
                self._send_as_written(step)
            case Disconnect():
                self.line.hang_up()
            case _ if self._left:
                raise BadStep(f"{self.name} has logged out; add the step 'logon: {self.name}'")
            case LogOff():
                self.line.send(pairs_of({35: "5", 58: step.text}))
                self._left = True
            case _:
                sent = None if isinstance(step, AskStatus) else timestamp(self._venue.wall_ns())
                self.line.send(pairs_of({60: sent, **self.blotter.request(step)}))

    def hear(self, message: FixMessage | None, status: str | None) -> None:
        seen = Observed(self._venue.now_ns(), {"status": status}, None, message)
        if message is not None:
            seen.values = report_values(message, status)
            known = self.blotter.note(message, seen.values["status"])
            seen.order = known.name if known else self.name_copy(message)
        self.unread.append(seen)
        self._transcript.received(self.name, seen)

    def next_wake_ns(self) -> int:
        return self.line.next_wake_ns()

    def wake(self) -> None:
        self.line.wake()

    def catch_up(self) -> None:
        """Reads what does not reach it by itself. A scripted party has nothing of the kind."""

    def _said(self, message: FixMessage) -> None:
        self._transcript.sent(self.name, message)

    def _log_on(self, step: LogOn) -> None:
        options, is_pillar = self._options, self.seat.dialect == "pillar"
        secret = step.password or options.password
        heartbeat = options.heartbeat if step.heartbeat is None else step.heartbeat
        fields = logon_fields(self.seat, heartbeat, secret.get_secret_value() if secret else None)
        usual = self.seat.reset_on_logon or not (self._has_logged_on or is_pillar)
        reset = (usual if step.reset is None else step.reset) or step.tags.get(141) == "Y"
        if reset:
            self.line.start_numbers(1, 1)
        elif not self._has_logged_on:
            self.line.start_numbers(*self._venue.numbers(self.name))
        # What a step expects next is about this connection, and not an earlier one.
        for seen in [each for each in self.unread if each.values["status"] == "logged_on"]:
            self.unread.remove(seen)
        self._has_logged_on, self._left = True, False
        fields[141] = "Y" if reset and not is_pillar else None
        self.line.log_on(pairs_of({**fields, **step.tags}))

    def _send_as_written(self, step: Send) -> None:
        pairs = step.pairs()
        if self.line.connection is None and (step.raw is not None or (35, "A") in pairs):
            self.line.connect()
        if step.raw is not None:
            self.line.write(with_soh(step.raw).encode(errors="replace"))
            return
        if (35, "A") in pairs:
            self._has_logged_on, self._left = True, False
            if (141, "Y") in pairs:
                self.line.start_numbers(1, 1)
        self.blotter.adopt(message_of(pairs))
        self.line.send(pairs)


def pairs_of(fields: Fields) -> Pairs:
    given = ((tag, value) for tag, value in fields.items() if value is not None)
    return [(tag, each.decode() if isinstance(each, bytes) else str(each)) for tag, each in given]
