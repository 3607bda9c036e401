"""SecurityStatusRequest (e) and TradingSessionStatusRequest (g), and their answers (f and h)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from bumpex.engine import market_events as events
from bumpex.engine.engine import Engine
from bumpex.engine.states import Phase
from bumpex.gateway.dictionary.body_encoder import BodyFields
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.field_values import InboundFields, OrderRejectError, quote_value
from bumpex.gateway.reference_data.market_status import (
    HALTED,
    READY,
    RESUMED,
    TRADING_SESSIONS,
    MarketStatus,
)
from bumpex.gateway.reference_data.securities import (
    NamedSecurity,
    SecurityDirectory,
)
from bumpex.gateway.session.responder import (
    UNKNOWN_ID,
    BusinessRejectError,
    Responder,
    encode_text,
)
from bumpex.gateway.session.subscription_table import SUBSCRIBE, SubscriptionTable
from bumpex.gateway.wire.timestamps import format_timestamp

_UNKNOWN_SECURITY = 20
_REQUEST_REJECTED, _UNKNOWN_SESSION = 6, 1
_ELECTRONIC, _SIMULATED = 1, 2


@dataclass(slots=True)
class _StatusSubscription[T]:
    subject: T
    sent: BodyFields
    """The status as it stood at the latest message."""


class TradingStatus:
    """Before `handle` is called, `publish` must have been given all the events so far."""

    def __init__(
        self, engine: Engine, directory: SecurityDirectory, table: SubscriptionTable
    ) -> None:
        self._engine = engine
        self._directory = directory
        self._table = table
        self._market = MarketStatus(Phase.CLOSED, {})
        self._securities: dict[Responder, _StatusSubscription[NamedSecurity]] = {}
        self._sessions: dict[Responder, _StatusSubscription[bytes | None]] = {}

    def handle(self, responder: Responder, fields: InboundFields, time_ns: int) -> None:
        if not (self._securities or self._sessions):
            self._market = MarketStatus.read(self._engine)
        if responder.msg_type == b"e":
            self._handle_security(responder, fields, time_ns)
        else:
            self._handle_session(responder, fields)

    def publish(self, market_events: Iterable[events.MarketEvent], time_ns: int) -> None:
        """Tells each subscriber of a status that one command's events have changed."""
        if not (self._securities or self._sessions) or not self._market.apply(market_events):
            return
        for responder, security in self._securities.items():
            status = self._market.of_security(security.subject.symbol, responder.session)
            if status != security.sent and responder.is_connected:
                has_resumed = security.sent[326] == HALTED and status[326] == READY
                security.sent = status
                shown = {326: RESUMED} if has_resumed else status
                _send_security_status(responder, security.subject.fields, shown, b"Y", time_ns)
        for responder, session in self._sessions.items():
            status = self._market.of_session(session.subject)
            if status != session.sent and responder.is_connected:
                session.sent = status
                _send_session_status(responder, status, b"Y")

    def _handle_security(self, responder: Responder, fields: InboundFields, time_ns: int) -> None:
        try:
            security = self._directory.find(fields)
        except OrderRejectError as error:
            unknown: BodyFields = {326: _UNKNOWN_SECURITY, 58: encode_text(error.cause.detail)}
            _send_security_status(responder, fields, unknown, b"N", time_ns)
            return
        status = self._market.of_security(security.symbol, responder.session)
        if fields[263] == SUBSCRIBE:
            self._table.subscribe(responder, [security.symbol], partial(self._end, responder))
            self._securities[responder] = _StatusSubscription(security, status)
        _send_security_status(responder, security.fields, status, b"N", time_ns)

    def _handle_session(self, responder: Responder, fields: InboundFields) -> None:
        session_id = fields.get(336)
        if session_id is not None and session_id not in TRADING_SESSIONS.values():
            text = (
                f"TradingSessionID (336) {quote_value(session_id)} is unknown; "
                "use 1 for early, 2 for core or 3 for late, or leave it out"
            )
            # Under FIX 5.0, a client's dictionary may refuse the id if it is repeated.
            if responder.session.version is not FixVersion.FIX44:
                raise BusinessRejectError(UNKNOWN_ID, text)
            responder.log_reject(text)
            refusal: BodyFields = {340: _REQUEST_REJECTED, 567: _UNKNOWN_SESSION}
            _send_session_status(
                responder, {336: session_id, **refusal, 58: encode_text(text)}, b"N"
            )
            return
        status = self._market.of_session(session_id)
        if fields[263] == SUBSCRIBE:
            self._table.subscribe(responder, ["the trading session"], partial(self._end, responder))
            self._sessions[responder] = _StatusSubscription(session_id, status)
        _send_session_status(responder, status, b"N")

    def _end(self, responder: Responder) -> None:
        self._securities.pop(responder, None)
        self._sessions.pop(responder, None)


def _send_security_status(
    responder: Responder, name: InboundFields, status: BodyFields, unsolicited: bytes, time_ns: int
) -> None:
    time = format_timestamp(time_ns, responder.session.spec.timestamp_decimals)
    responder.send(
        b"f",
        {
            324: responder.request_id,
            **responder.symbol_fields(name),
            **status,
            325: unsolicited,
            60: time,
        },
    )


def _send_session_status(responder: Responder, status: BodyFields, unsolicited: bytes) -> None:
    fixed = {338: _ELECTRONIC, 339: _SIMULATED}
    responder.send(b"h", {335: responder.request_id, **status, **fixed, 325: unsolicited})
