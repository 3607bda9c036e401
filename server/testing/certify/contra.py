"""The contra party to the client's trades: an in-process FIX member, delayed like any other."""

from time import monotonic_ns, time_ns

from bumpex.gateway.session import events
from bumpex.initiator import FixMessage, Initiator, timestamp
from bumpex.server.control.certification import add_session_listener, remove_session_listener
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.testing.certify.transcript_line import decode_message
from bumpex.vocabulary import classify

COMP_ID = "CONTRA"
MPID = "CNTR"
_CONNECTION_ID = -1_000_000
"""The contra party has no socket, so it uses a connection id that no socket can have."""


class ContraParty:
    def __init__(self, live: LiveExchange) -> None:
        self.reject_text: str | None = None
        """The reason, if the exchange rejected the contra party's latest order."""
        self._live = live
        self._exchange: Exchange | None = None
        self._order_count = 0

    def send_order(self, terms: OrderTerms) -> FixMessage:
        if self._exchange is not self._live.exchange:
            self._log_on()
        self._order_count += 1
        self.reject_text = None
        id_and_time = {11: f"CONTRA-{self._order_count}", 60: timestamp(time_ns())}
        return self._send("D", {**id_and_time, **terms.to_fix_fields(), **terms.tags})

    def _log_on(self) -> None:
        self._exchange = exchange = self._live.exchange
        self._initiator = Initiator(COMP_ID, exchange.settings.comp_id, "4.2")
        add_session_listener(exchange, self._on_session_event)
        self._live.connect_in_process(_CONNECTION_ID, "certify")
        self._send("A", {98: 0, 108: 0, 141: "Y"})

    def _send(self, msg_type: str, fields: dict[int, object]) -> FixMessage:
        data = self._initiator.encode(msg_type, fields, time_ns())
        self._live.receive_in_process(_CONNECTION_ID, data, monotonic_ns())
        return decode_message(data)

    def _on_session_event(self, event: events.SessionEvent) -> None:
        if event.connection != _CONNECTION_ID:
            return
        if isinstance(event, events.SessionEnded):
            remove_session_listener(self._live.exchange, self._on_session_event)
            self._exchange = None
        elif isinstance(event, events.MessageSent):
            message = decode_message(event.data)
            if classify(message).status in ("rejected", "session_rejected", "business_rejected"):
                self.reject_text = message.get(58, "no reason given")
