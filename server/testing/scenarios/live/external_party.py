"""A party played by the firm's own FIX client.

Its steps send nothing. Each waits for the client to send the equivalent message, which is read from
the server's message log.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import quote

from bumpex.config.field_types import format_duration
from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import NewOrderStep, OrderStatusStep
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import UNCOMPARED_TAGS, mismatched_keys
from bumpex.server.testing.scenarios.failure import ExpectationFailed
from bumpex.server.testing.scenarios.fix_party import FixParty, to_pairs
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.live.message_poller import MessageLogPoller
from bumpex.server.testing.scenarios.party import PartyStep
from bumpex.server.testing.scenarios.received_message import MAX_UNREAD
from bumpex.server.testing.scenarios.steps import (
    DisconnectStep,
    LogonStep,
    LogoutStep,
    PartyOptions,
    SendStep,
)
from bumpex.server.testing.scenarios.tag_value import format_pairs, message_from_pairs
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue
from bumpex.session_layer import SESSION_TYPES

POLL_NS = 10_000_000
_CLIENT_CHOSEN_TAGS = frozenset({11, 21, 41, 50, 114, 115, 336, 386, 528})
"""Tags that the client may choose freely. They are compared only if the step sets them."""


class ExternalClientOptions(NamedTuple):
    api: ControlApiClient
    timeout_ns: int
    prompt: Callable[[str], None]


class ExternalSessionMonitor:
    """Follows a session across scenarios, as a client may send before the next scenario starts."""

    def __init__(self, api: ControlApiClient, session: str) -> None:
        self.poller = MessageLogPoller(api, session)
        self.sent: deque[FixMessage] = deque(maxlen=MAX_UNREAD)


class ExternalParty(FixParty):
    is_scripted = False

    def __init__(
        self,
        session: SessionView,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
        external_options: ExternalClientOptions,
        monitor: ExternalSessionMonitor,
    ) -> None:
        super().__init__(session, PartyOptions(), venue, transcript)
        self._external_options = external_options
        self._poller, self._sent = monitor.poller, monitor.sent
        self._poll_ns = 0

    def next_wake_ns(self) -> int:
        return self._poll_ns

    def wake(self) -> None:
        if self._venue.wall_ns() >= self._poll_ns:
            self.poll()

    def poll(self) -> None:
        self._poll_ns = self._venue.wall_ns() + POLL_NS
        for logged in self._poller.poll():
            message = message_from_pairs(logged.pairs)
            if logged.inbound:
                self._sent.append(message)
                self._on_sent(message)
            else:
                self.on_message(message, "duplicate" if message.get(43) == "Y" else None)
        if self._poller.missed:
            missed, self._poller.missed = self._poller.missed, 0
            raise BadStep(
                f"{missed} messages left the server's log before they were read, so {self.name}"
                " cannot be checked; raise the server's fix.recent_messages"
            )

    def execute_step(self, step: PartyStep) -> None:
        if isinstance(step, LogonStep | LogoutStep | DisconnectStep):
            is_logon = isinstance(step, LogonStep)
            self._wait_for_client(
                "log on" if is_logon else "leave", lambda: self._is_logged_on() == is_logon
            )
            self.connection.session.logged_on = is_logon
            return
        fields = self._expected_fields(step)
        is_session_level = fields[35] in SESSION_TYPES

        def next_sent() -> FixMessage | None:
            sent = (each for each in self._sent if each.get(43) != "Y")
            if is_session_level:
                return next((each for each in sent if each.get(35) == fields[35]), None)
            return next((each for each in sent if each.get(35) not in SESSION_TYPES), None)

        order_suffix = (
            ""
            if isinstance(step, NewOrderStep | SendStep)
            else f" for {self._current_cl_ord_id(step.id)}"
        )
        self._wait_for_client(
            f"send {format_pairs(fields.items())}{order_suffix}", lambda: bool(next_sent())
        )
        message = next_sent()
        assert message is not None
        self._sent.remove(message)
        actual = {59: "0", **message}
        found = [
            tag_difference(t, fields[t], actual.get(t)) for t in mismatched_keys(fields, actual)
        ]
        if found := found or self._bind_cl_ord_id(step, message):
            raise ExpectationFailed((f"{self.name} sent {each}" for each in found), found, message)

    def _expected_fields(self, step: PartyStep) -> dict[int, str]:
        explicit_tags = {
            *getattr(step, "tags", ()),
            *([336] if getattr(step, "sessions", None) else []),
        }
        if isinstance(step, SendStep):
            if step.raw is not None:
                raise BadStep(f"{self.name} is played by its own client, so it takes no raw bytes")
            written: dict[int, object] = dict(step.pairs())
        else:
            assert not isinstance(step, LogonStep | LogoutStep | DisconnectStep)
            written = self.blotter.build_request(step)
        ignored_tags = (_CLIENT_CHOSEN_TAGS | UNCOMPARED_TAGS) - explicit_tags
        return {tag: value for tag, value in to_pairs(written) if tag not in ignored_tags}

    def _bind_cl_ord_id(self, step: PartyStep, message: FixMessage) -> list[Difference]:
        """Maps the client's ClOrdID to the step's order, including in reports already received."""
        if isinstance(step, LogonStep | LogoutStep | DisconnectStep) or 11 not in message:
            return []
        if isinstance(step, SendStep):
            self.blotter.track_raw_order(message_from_pairs(step.pairs()))
            order = self.orders.get(dict(step.pairs()).get(11, ""))
        else:
            order = self.orders[step.id]
            target = 11 if isinstance(step, OrderStatusStep) else 41
            if (
                not isinstance(step, NewOrderStep)
                and self.orders.get(message.get(target, "")) is not order
            ):
                return [tag_difference(target, order.cl_ord_id, message.get(target))]
            if message[35] == "G":
                order.pending_replaces[message[11]] = order.pending_replaces.popitem()[1]
        if order is not None:
            self.orders[message[11]] = order
            for received in list(self.unread):
                if received.message is not None and received.message.get(11) == message[11]:
                    self.blotter.apply_report(received.message, received.values["status"])
                    self.unread.assign_order(received, order.name)
        return []

    def _current_cl_ord_id(self, name: str) -> str:
        return self.orders[name].cl_ord_id

    def _is_logged_on(self) -> bool:
        session = self._external_options.api.get(f"/api/sessions/{quote(self.name, safe='')}")
        return bool(session["state"] == "logged_on")

    def _wait_for_client(self, what: str, done: Callable[[], bool]) -> None:
        self._venue.drain_delay()
        if done():
            return
        timeout_ns = self._external_options.timeout_ns
        self._external_options.prompt(f"waiting for {self.name} to {what}")
        if not self._venue.run_until(self._venue.now_ns() + timeout_ns, done):
            raise ExpectationFailed(
                [f"{self.name} did not {what} within {format_duration(timeout_ns)}"]
            )
