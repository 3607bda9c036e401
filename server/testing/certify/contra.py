"""The other parties of a case: in-process FIX members, which are delayed like any other."""

from collections.abc import Callable
from typing import Protocol

from bumpex.config.fix import SessionSettings
from bumpex.gateway.session import events
from bumpex.initiator import FixMessage, Initiator, timestamp
from bumpex.server.control.certification import add_session_listener, remove_session_listener
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.certify.transcript_line import decode_message
from bumpex.vocabulary import classify

COMP_ID = "CONTRA"
MPID = "CNTR"
SESSION = SessionSettings(comp_id=COMP_ID, mpid=MPID, market_maker_in=("*",))
DESK_COMP_ID = "OTHERDESK"
"""Another session of the client's firm, which the drop copy covers."""
_CONNECTION_IDS = {COMP_ID: -1_000_000, DESK_COMP_ID: -1_000_001}
"""These parties have no socket, so they use connection ids that no socket can have."""


class InProcessHost(Protocol):
    """What runs the exchange, for a client that has no socket."""

    @property
    def exchange(self) -> Exchange: ...

    def connect_in_process(self, connection: int, peer: str) -> None: ...

    def receive_in_process(self, connection: int, data: bytes, at_ns: int) -> None: ...


class ContraParty:
    def __init__(
        self,
        live: InProcessHost,
        comp_id: str = COMP_ID,
        on_message: Callable[[FixMessage], object] = bool,
    ) -> None:
        self._on_message = on_message
        self.reject_text: str | None = None
        """The reason, if the exchange rejected the contra party's latest order."""
        self._live, self._comp_id, self._connection_id = live, comp_id, _CONNECTION_IDS[comp_id]
        self._exchange: Exchange | None = None
        self._order_count = 0

    def send_order(self, terms: OrderTerms) -> FixMessage:
        return self.send_request("D", {**terms.to_fix_fields(), **terms.tags})

    def send_request(self, msg_type: str, fields: dict[int, object]) -> FixMessage:
        """Adds a new ClOrdID and the TransactTime."""
        if self._exchange is not self._live.exchange:
            self._log_on()
        self._order_count += 1
        self.reject_text = None
        id_and_time = {
            11: f"{self._comp_id}-{self._order_count}",
            60: timestamp(self._live.exchange.clock.wall_ns()),
        }
        return self._send(msg_type, {**id_and_time, **fields})

    def _log_on(self) -> None:
        self._exchange = exchange = self._live.exchange
        self._initiator = Initiator(self._comp_id, exchange.settings.comp_id, "4.2")
        add_session_listener(exchange, self._on_session_event)
        self._live.connect_in_process(self._connection_id, "certify")
        self._send("A", {98: 0, 108: 0, 141: "Y"})

    def _send(self, msg_type: str, fields: dict[int, object]) -> FixMessage:
        clock = self._live.exchange.clock
        data = self._initiator.encode(msg_type, fields, clock.wall_ns())
        self._live.receive_in_process(self._connection_id, data, clock.now_ns())
        return decode_message(data)

    def _on_session_event(self, event: events.SessionEvent) -> None:
        if event.connection != self._connection_id:
            return
        if isinstance(event, events.SessionEnded):
            remove_session_listener(self._live.exchange, self._on_session_event)
            self._exchange = None
        elif isinstance(event, events.MessageSent):
            message = decode_message(event.data)
            self._on_message(message)
            if classify(message).status in (
                "rejected",
                "cancel_rejected",
                "session_rejected",
                "business_rejected",
            ):
                self.reject_text = message.get(58, "no reason given")
