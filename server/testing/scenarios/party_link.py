"""What a party's FIX and binary connections share: the venue's transport, and reconnecting."""

from collections.abc import Callable

from bumpex.binary_streams import StreamSession
from bumpex.initiator import FixMessage
from bumpex.server.core.delay_line import NEVER
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.venue import ScenarioVenue
from bumpex.session_layer import InitiatorSession

InboundCallback = Callable[[FixMessage | None, str | None], None]
"""Receives a message (None on disconnect), and a status if the message does not show it."""


class PartyLink:
    session: InitiatorSession | StreamSession

    def __init__(
        self,
        venue: ScenarioVenue,
        comp_id: str,
        options: PartyOptions,
        on_received: InboundCallback,
        on_sent: Callable[[FixMessage], None],
    ) -> None:
        self.connection_id: int | None = None
        self.comp_id = comp_id
        self.is_dropped = False
        """True from a `drop_line` step until the next Logon is answered."""
        self.last_outbound = b""
        """The latest message as the gateway would log it, whether or not it could be written."""
        self._venue, self._options = venue, options
        self._on_received, self._on_sent = on_received, on_sent
        self._reconnect_ns = NEVER

    def connect(self) -> None:
        self.connection_id, self._reconnect_ns = self._venue.connect(self.comp_id), NEVER

    def disconnect(self) -> None:
        if self.connection_id is not None:
            self._venue.transmit(self.connection_id, None)
        self.connection_id, self._reconnect_ns = None, NEVER
        self.session.on_disconnect()

    def receive(self, data: bytes | None) -> None:
        if data is None:
            self._handle_disconnect()
        else:
            self.session.receive(data, self._venue.wall_ns())

    def next_wake_ns(self) -> int:
        timer_ns = self.session.next_timer_ns() if self.session.logged_on else None
        return self._reconnect_ns if timer_ns is None else timer_ns

    def reconnect_wait_ns(self) -> int:
        """How long until it logs on again by itself, or 0 if it is not going to."""
        is_due = self._reconnect_ns != NEVER
        return max(0, self._reconnect_ns - self._venue.wall_ns()) if is_due else 0

    def wake(self) -> None:
        now_ns = self._venue.wall_ns()
        if now_ns < self.next_wake_ns():
            return
        if self.session.logged_on:
            self.session.tick(now_ns)
        else:
            self._log_on_again()

    def on_timeout(self) -> None:
        self._handle_disconnect()

    def _log_on_again(self) -> None:
        raise NotImplementedError

    def _handle_disconnect(self) -> None:
        was_unexpected = self.session.logged_on and not self.session.logout_sent
        self.disconnect()
        if was_unexpected and self._options.recover and self._options.reconnect is not None:
            self._reconnect_ns = self._venue.wall_ns() + self._options.reconnect
        self._on_received(None, "disconnected")
