"""A party that the firm's own client plays. Its steps become things to wait for."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import quote

from bumpex.config.fields import duration_text
from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import AskStatus, NewOrder
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparing import differences
from bumpex.server.testing.scenarios.diffing import LEFT_OUT
from bumpex.server.testing.scenarios.failure import Unmet
from bumpex.server.testing.scenarios.fix_text import message_of, pairs_text
from bumpex.server.testing.scenarios.live.remote import Remote
from bumpex.server.testing.scenarios.live.window import Window
from bumpex.server.testing.scenarios.observed import MAX_UNREAD
from bumpex.server.testing.scenarios.party import Party, PartyStep, pairs_of
from bumpex.server.testing.scenarios.steps import Disconnect, LogOff, LogOn, PartyOptions, Send
from bumpex.server.testing.scenarios.transcript import Transcript
from bumpex.server.testing.scenarios.venue import BadStep, Venue
from bumpex.session import SESSION_TYPES

POLL_NS = 10_000_000
_THE_CLIENTS_CHOICE = frozenset({11, 21, 41, 50, 114, 115, 336, 386, 528})
"""Compared only if the step spells them out."""


class Prompter(NamedTuple):
    remote: Remote
    patience_ns: int
    say: Callable[[str], None]


class Watch:
    """It outlasts a scenario, since a client may make its next move before the next one starts."""

    def __init__(self, remote: Remote, session: str) -> None:
        self.window = Window(remote, session)
        self.sent: deque[FixMessage] = deque(maxlen=MAX_UNREAD)


class ExternalParty(Party):
    is_scripted = False

    def __init__(
        self,
        seat: SessionView,
        venue: Venue,
        transcript: Transcript,
        prompter: Prompter,
        watch: Watch,
    ) -> None:
        super().__init__(seat, PartyOptions(), venue, transcript)
        self._prompter = prompter
        self._window, self._sent = watch.window, watch.sent
        self._poll_ns = 0

    def next_wake_ns(self) -> int:
        return self._poll_ns

    def wake(self) -> None:
        if self._venue.wall_ns() >= self._poll_ns:
            self.catch_up()

    def catch_up(self) -> None:
        self._poll_ns = self._venue.wall_ns() + POLL_NS
        for logged in self._window.poll():
            message = message_of(logged.pairs)
            if logged.inbound:
                self._sent.append(message)
                self._said(message)
            else:
                self.hear(message, "duplicate" if message.get(43) == "Y" else None)

    def take(self, step: PartyStep) -> None:
        if isinstance(step, LogOn | LogOff | Disconnect):
            wanted = isinstance(step, LogOn)
            self._await("log on" if wanted else "leave", lambda: self._is_on() == wanted)
            self.line.logged_on = wanted
            return
        fields = self._fields(step)
        upkeep = fields[35] in SESSION_TYPES

        def next_sent() -> FixMessage | None:
            sent = (each for each in self._sent if each.get(43) != "Y")
            if upkeep:
                return next((each for each in sent if each.get(35) == fields[35]), None)
            return next((each for each in sent if each.get(35) not in SESSION_TYPES), None)

        about = "" if isinstance(step, NewOrder | Send) else f" for {self._real_id(step.id)}"
        self._await(f"send {pairs_text(fields.items())}{about}", lambda: bool(next_sent()))
        message = next_sent()
        assert message is not None
        self._sent.remove(message)
        seen = {59: "0", **message}
        found = [tag_difference(t, fields[t], seen.get(t)) for t in differences(fields, seen)]
        if found := found or self._bind(step, message):
            raise Unmet((f"{self.name} sent {each}" for each in found), found, message)

    def _fields(self, step: PartyStep) -> dict[int, str]:
        spelt = {*getattr(step, "tags", ()), *([336] if getattr(step, "sessions", None) else [])}
        if isinstance(step, Send):
            if step.raw is not None:
                raise BadStep(f"{self.name} is played by its own client, so it takes no raw bytes")
            written: dict[int, object] = dict(step.pairs())
        else:
            assert not isinstance(step, LogOn | LogOff | Disconnect)
            written = self.blotter.request(step)
        free = (_THE_CLIENTS_CHOICE | LEFT_OUT) - spelt
        return {tag: value for tag, value in pairs_of(written) if tag not in free}

    def _bind(self, step: PartyStep, message: FixMessage) -> list[Difference]:
        """Gives the client's ClOrdID, and the reports that already carry it, the step's name."""
        if isinstance(step, LogOn | LogOff | Disconnect) or 11 not in message:
            return []
        if isinstance(step, Send):
            self.blotter.adopt(message_of(step.pairs()))
            known = self.orders.get(dict(step.pairs()).get(11, ""))
        else:
            known = self.orders[step.id]
            target = 11 if isinstance(step, AskStatus) else 41
            if (
                not isinstance(step, NewOrder)
                and self.orders.get(message.get(target, "")) is not known
            ):
                return [tag_difference(target, known.cl_ord_id, message.get(target))]
            if message[35] == "G":
                known.asked[message[11]] = known.asked.popitem()[1]
        if known is not None:
            self.orders[message[11]] = known
            for seen in self.unread:
                if seen.message is not None and seen.message.get(11) == message[11]:
                    self.blotter.note(seen.message, seen.values["status"])
                    seen.order = known.name
        return []

    def _real_id(self, name: str) -> str:
        return self.orders[name].cl_ord_id

    def _is_on(self) -> bool:
        session = self._prompter.remote.get(f"/api/sessions/{quote(self.name, safe='')}")
        return bool(session["state"] == "logged_on")

    def _await(self, what: str, done: Callable[[], bool]) -> None:
        self._venue.settle()
        if done():
            return
        patience_ns = self._prompter.patience_ns
        self._prompter.say(f"waiting for {self.name} to {what}")
        if not self._venue.run_until(self._venue.now_ns() + patience_ns, done):
            raise Unmet([f"{self.name} did not {what} within {duration_text(patience_ns)}"])
