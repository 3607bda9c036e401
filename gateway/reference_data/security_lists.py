"""SecurityListRequest (x) and SecurityDefinitionRequest (c), and their answers (y and d)."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import batched

from bumpex.engine.market_events import MarketEvent, SecurityListed
from bumpex.engine.securities import Security
from bumpex.gateway.dictionary.body_encoder import BodyFields
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.field_values import InboundFields, OrderRejectError
from bumpex.gateway.reference_data.securities import SecurityDirectory
from bumpex.gateway.session.responder import Responder, encode_text
from bumpex.gateway.session.subscription_table import SUBSCRIBE, SubscriptionTable

MAX_SECURITIES_PER_LIST = 100
"""A longer list is sent in fragments."""
_VALID, _INVALID, _NONE_FOUND = 0, 1, 2
"""Values of SecurityRequestResult (560)."""
_ACCEPTED, _LIST_OF_TYPES, _LIST_OF_SECURITIES, _REJECTED, _NO_MATCH = 1, 3, 4, 5, 6
"""Values of SecurityResponseType (323)."""
_BY_SYMBOL = {b"x": (0,), b"c": (0, 1, 4)}
"""The values of SecurityListRequestType (559) and SecurityRequestType (321) that need a symbol."""
_LIST_TYPES_REQUEST = 2
_ALL_SECURITIES = {b"x": 4, b"c": 8}

type _SecurityFilter = Callable[[Security], bool]


class SecurityLists:
    def __init__(self, directory: SecurityDirectory, table: SubscriptionTable, mic: bytes) -> None:
        self._directory = directory
        self._table = table
        self._mic = mic
        self._subscriptions: dict[Responder, _SecurityFilter] = {}

    def handle(self, responder: Responder, fields: InboundFields) -> None:
        msg_type = responder.msg_type
        request_type = int(fields[559 if msg_type == b"x" else 321].lstrip(b"0") or b"0")
        is_by_symbol = request_type in _BY_SYMBOL[msg_type]
        if is_by_symbol and 55 not in fields:
            advice = "559=4" if msg_type == b"x" else "321=3"
            text = f"Give Symbol (55), or ask for every security with {advice}"
            self._send_failure(responder, fields, _INVALID, text)
            return
        asks_for_all = request_type == _ALL_SECURITIES[msg_type]
        try:
            is_wanted = self._build_filter({} if asks_for_all else fields, is_by_symbol)
        except OrderRejectError as error:
            self._send_failure(responder, fields, _NONE_FOUND, error.cause.detail)
            return
        if fields.get(263) == SUBSCRIBE:
            self._table.subscribe(responder, ["the security list"], partial(self._end, responder))
            self._subscriptions[responder] = is_wanted
        found = [each for each in self._directory.listed() if is_wanted(each)]
        if not found:
            self._send_failure(responder, fields, _NONE_FOUND, "No listed security fits")
        elif msg_type == b"c" and request_type == _LIST_TYPES_REQUEST:
            types = sorted({self._directory.describe(each)[167] for each in found})
            self._send_definitions(responder, _LIST_OF_TYPES, [{167: each} for each in types])
        else:
            self._send(responder, found, _ACCEPTED if is_by_symbol else _LIST_OF_SECURITIES)

    def publish(self, market_events: Iterable[MarketEvent]) -> None:
        for event in market_events:
            if isinstance(event, SecurityListed):
                for responder, is_wanted in self._subscriptions.items():
                    if responder.is_connected and is_wanted(event.security):
                        self._send(responder, [event.security], _ACCEPTED)

    def _end(self, responder: Responder) -> None:
        del self._subscriptions[responder]

    def _build_filter(self, fields: InboundFields, is_by_symbol: bool) -> _SecurityFilter:
        """A list is narrowed by whichever of the type, CFICode, product and market are given."""
        if is_by_symbol:
            symbol = self._directory.find(fields).symbol
            return lambda security: security.symbol == symbol
        exact = {tag: fields[tag] for tag in (167, 460) if fields.get(tag, b"?") != b"?"}
        cfi_prefix = fields.get(461, b"")[:6].rstrip(b"X")
        is_this_market = fields.get(1301, self._mic) == self._mic

        def is_wanted(security: Security) -> bool:
            own = self._directory.describe(security)
            return (
                is_this_market and exact.items() <= own.items() and own[461].startswith(cfi_prefix)
            )

        return is_wanted

    def _send(self, responder: Responder, found: Sequence[Security], response_type: int) -> None:
        described = [self._describe(each) for each in found]
        if responder.msg_type == b"c":
            self._send_definitions(responder, response_type, described)
            return
        fragments = list(batched(described, MAX_SECURITIES_PER_LIST, strict=False))
        for fragment in fragments:
            is_last = b"Y" if fragment is fragments[-1] else b"N"
            fields: BodyFields = {560: _VALID, 393: len(found), 893: is_last, 146: fragment}
            _respond(responder, b"y", fields)

    def _describe(self, security: Security) -> BodyFields:
        underlying = security.underlying
        return {
            **self._directory.describe(security),
            711: [{311: underlying.encode()}] if underlying else None,
            561: security.round_lot,
            # From FIX 5.0 SP1 on, a definition has its round lot in a group of market segments.
            1310: [{1301: self._mic, 561: security.round_lot}],
        }

    def _send_definitions(
        self, responder: Responder, response_type: int, definitions: Sequence[BodyFields]
    ) -> None:
        if responder.session.version is FixVersion.FIX44:
            response_type = _ACCEPTED  # It has no values for lists.
        for fields in definitions:
            _respond(responder, b"d", {**fields, 323: response_type, 393: len(definitions)})

    def _send_failure(
        self, responder: Responder, fields: InboundFields, result: int, text: str
    ) -> None:
        if responder.msg_type == b"x":
            _respond(responder, b"y", {560: result, 393: 0, 893: b"Y"})
        else:
            response_type = _NO_MATCH if result == _NONE_FOUND else _REJECTED
            failure: BodyFields = {323: response_type, 393: 0, 58: encode_text(text)}
            _respond(responder, b"d", {**responder.symbol_fields(fields), **failure})


def _respond(responder: Responder, msg_type: bytes, fields: BodyFields) -> None:
    """SecurityResponseID (322) is the message's own MsgSeqNum."""
    responder.send(msg_type, {320: responder.request_id, 322: responder.session.next_out, **fields})
