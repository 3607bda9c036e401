"""One MarketDataRequest, and the snapshots (W), updates (X) and rejects (Y) that answer it."""

from collections.abc import Sequence
from itertools import batched

from bumpex.gateway.dictionary.body_encoder import BodyFields
from bumpex.gateway.dictionary.versions import APPL_VER_FIX50SP2
from bumpex.gateway.market_data.displayed_book import DELETE, BookRow
from bumpex.gateway.market_data.requests import (
    ENTRY_TYPES,
    TRADE,
    MarketDataRejectError,
    MarketDataTerms,
)
from bumpex.gateway.market_data.trades import TradeUpdate
from bumpex.gateway.orders.report_writer import encode_price
from bumpex.gateway.reference_data.securities import NamedSecurity
from bumpex.gateway.session.responder import Responder, encode_text
from bumpex.gateway.wire.timestamps import format_timestamp

MAX_ENTRIES_PER_UPDATE = 100
"""A longer update is split over several messages."""
_TRADE_BUST = b"0"

type _EntryFields = dict[int, bytes | int | None]


class MarketDataSubscription:
    def __init__(self, responder: Responder, terms: MarketDataTerms) -> None:
        self.responder = responder
        self.terms = terms
        self.last_seq = 0
        """The MsgSeqNum of its latest snapshot or update."""

    def send_snapshot(
        self,
        security: NamedSecurity,
        rows: Sequence[BookRow],
        trades: Sequence[TradeUpdate],
        time_ns: int,
        dates_trades: bool = False,
    ) -> None:
        entries, position, side = [], 0, None
        for row in rows:
            position, side = position + 1 if row.side is side else 1, row.side
            entries.append(_book_fields(row) | {290: position})
        times = self._time_fields(time_ns) if dates_trades else {}
        entries += [_trade_fields(trade) | times for trade in trades]
        needs_time = self.responder.session.appl_ver_id == APPL_VER_FIX50SP2
        updated = self._timestamp(time_ns) if needs_time else None
        self._send(
            b"W", {**self.responder.symbol_fields(security.fields), 779: updated, 268: entries}
        )

    def send_update(
        self,
        security: NamedSecurity,
        changes: Sequence[tuple[int, BookRow]],
        trades: Sequence[TradeUpdate],
        time_ns: int,
    ) -> None:
        shared = {**self.responder.symbol_fields(security.fields), **self._time_fields(time_ns)}
        entries = [
            _trade_fields(trade)
            | shared
            | {279: trade.action, 285: _TRADE_BUST if trade.action == DELETE else None}
            for trade in trades
        ]
        for action, row in changes:
            entry = _book_fields(row) | shared | {279: action}
            entries.append(entry | {271: None, 346: None} if action == DELETE else entry)
        for batch in batched(entries, MAX_ENTRIES_PER_UPDATE, strict=False):
            self._send(b"X", {268: batch})

    def _send(self, msg_type: bytes, fields: BodyFields) -> None:
        responder, session = self.responder, self.responder.session
        if responder.is_connected:
            self.last_seq = session.next_out
            payload = responder.encode(msg_type, {262: responder.request_id, **fields})
            session.send_unstored(msg_type, payload)

    def _time_fields(self, time_ns: int) -> _EntryFields:
        date, _, time = self._timestamp(time_ns).partition(b"-")
        return {272: date, 273: time}

    def _timestamp(self, time_ns: int) -> bytes:
        return format_timestamp(time_ns, self.responder.session.spec.timestamp_decimals)


def send_market_data_reject(responder: Responder, error: MarketDataRejectError) -> None:
    responder.log_reject(str(error))
    responder.send(
        b"Y", {262: responder.request_id, 281: error.reason, 58: encode_text(str(error))}
    )


def _book_fields(row: BookRow) -> _EntryFields:
    return {
        269: ENTRY_TYPES[row.side],
        278: row.order_id,
        270: encode_price(row.price),
        271: row.qty,
        37: row.order_id,
        346: row.order_count,
    }


def _trade_fields(trade: TradeUpdate) -> _EntryFields:
    price = None if trade.price is None else encode_price(trade.price)
    return {269: TRADE, 278: b"T%d" % trade.trade_id, 270: price, 271: trade.qty}
