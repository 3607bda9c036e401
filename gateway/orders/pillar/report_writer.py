"""The pillar dialect's ExecutionReports and OrderCancelRejects."""

from functools import cache
from typing import Final

from bumpex.engine.order import Order
from bumpex.engine.order_events import Filled
from bumpex.engine.prices import Side
from bumpex.engine.reasons import Cause, Reason, SelfTradeCause, SuccessorCause
from bumpex.engine.symbol_book import SymbolBook
from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.order_state import (
    FILLED,
    NEW,
    PARTIALLY_FILLED,
    PENDING_CANCEL,
    PENDING_REPLACE,
    REJECTED,
    REPLACED,
    UNPARSED_QTY,
    CancelReplaceRequest,
    OrderState,
)
from bumpex.gateway.orders.pillar.liquidity import liquidity_indicator
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.gateway.orders.report_writer import (
    DropCopyFormat,
    VenueInfo,
    body_finisher,
    encode_price,
)
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.timestamps import TimestampFormatter

_BILLABLE_CANCEL: Final = b"C"
_PENDING_MODIFY: Final = b"M"
_NO_TRADE_FIELDS: Final = b"20=0\x0132=0\x0131=0\x01"
_MAX_TEXT_CHARS: Final = 40
_SETS_BBO: Final = 1
_JOINS_NBBO: Final = 4
_SETS_NBBO: Final = 5
_AWAY_TRADE_ID_BASE: Final = 1 << 31
"""A fill at an Away Market has no TradeID, so it gets one from a range that no feed reaches."""

_PENDING_LABELS: Final = {
    PENDING_CANCEL: "Cancel",
    PENDING_REPLACE: "Replace",
    _PENDING_MODIFY: "Modify",
}
_PENDING_REASON_CODES: Final = {
    "Imbalance Freeze": {PENDING_CANCEL: 118, PENDING_REPLACE: 119, _PENDING_MODIFY: 120},
    "Routed Interest": {PENDING_CANCEL: 121, PENDING_REPLACE: 122, _PENDING_MODIFY: 123},
    "Auction Running": {PENDING_CANCEL: 148, PENDING_REPLACE: 150, _PENDING_MODIFY: 149},
}


def _text_field(code: int, label: str) -> bytes:
    return b"58=%b\x01" % f"R{code:03d}: {label}"[:_MAX_TEXT_CHARS].encode()


@cache
def _reason_field(reason: Reason) -> bytes:
    return _text_field(reason.code, reason.label)


def _nbbo_indicator(market: SymbolBook, side: Side) -> int:
    """An ack's LiquidityIndicator (9730) for an order that has set this exchange's best price."""
    if market.bbo[side] != market.nbbo[side]:
        return _SETS_BBO
    return _JOINS_NBBO if market.bbo[side] == market.away[side].best_for_nbbo else _SETS_NBBO


class PillarReportWriter:
    def __init__(
        self, session: FixSession, venue: VenueInfo, drop_copy: DropCopyFormat | None = None
    ) -> None:
        self._session = session
        self._venue = venue
        self._drop_copy = drop_copy
        self._finish_body = body_finisher(session, drop_copy)
        self._market_timestamps, self._wall_timestamps = TimestampFormatter(), TimestampFormatter()
        self._transact_times = TimestampFormatter(session.spec.timestamp_decimals)
        self._deal_id_base = venue.market_id << 16 | venue.system_id << 8

    def on_accepted(self, order: OrderState, exec_id: int) -> None:
        extra = _NO_TRADE_FIELDS + self._placement_fields(order, is_new=True)
        self._send_execution_report(
            order, exec_id, NEW, extra, throttled=order.session.is_throttled
        )

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        extra = _NO_TRADE_FIELDS + self._reject_text_field(cause)
        self._send_execution_report(
            order, exec_id, REJECTED, extra, throttled=order.session.is_throttled
        )

    def on_filled(self, order: OrderState, exec_id: int, event: Filled) -> None:
        codes, auction = self._venue.liquidity_codes, self._venue.last_auctions.get(order.symbol)
        has_mmid = order.session.is_pillar and b"\x0157=" in order.header
        extra = b"20=0\x01%b9730=%b\x0120008=%d\x01" % (
            self._trade_fields(
                event.trade_id or _AWAY_TRADE_ID_BASE | exec_id % _AWAY_TRADE_ID_BASE, event
            ),
            liquidity_indicator(codes, event, order.flags, auction),
            2 if has_mmid or order.flags & order_flags.Q_ORDER else 1,
        )
        self._send_execution_report(
            order, exec_id, PARTIALLY_FILLED if event.leaves else FILLED, extra
        )

    def on_busted(self, fill: FillRecord, exec_id: int, trade_id: int) -> None:
        extra = b"20=1\x0119=%d\x01%b" % (fill.exec_id, self._trade_fields(trade_id, fill))
        self._send_execution_report(fill.order, exec_id, fill.order.status, extra)

    def on_corrected(self, before: FillRecord, fill: FillRecord) -> None:
        """NYSE Texas's form. It is needed only if IEX's router held this side's fill back."""
        extra = b"20=2\x0119=%d\x01%b" % (before.exec_id, self._trade_fields(fill.trade_id, fill))
        self._send_execution_report(fill.order, fill.exec_id, fill.order.status, extra)

    def on_replenished(self, order: OrderState, exec_id: int) -> None:
        extra = _NO_TRADE_FIELDS + b"20007=2\x01" + self._placement_fields(order, is_new=False)
        self._send_execution_report(order, exec_id, NEW, extra)

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        extra = _NO_TRADE_FIELDS
        if isinstance(cause, SelfTradeCause):
            extra = b"20=0\x0132=%d\x0131=%b\x01" % (cause.qty, encode_price(cause.price))
        self._send_execution_report(
            order, exec_id, _BILLABLE_CANCEL, extra + _reason_field(cause.reason)
        )

    def on_pending(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        exec_type, extra = PENDING_CANCEL, _NO_TRADE_FIELDS
        if request.is_replace:
            exec_type = _PENDING_MODIFY if request.is_modify else PENDING_REPLACE
        if request is order.pending and (why := self._pending_reason(order)):
            label = f"Pending {_PENDING_LABELS[exec_type]} - {why}"
            extra += _text_field(_PENDING_REASON_CODES[why][exec_type], label)
        self._send_execution_report(order, exec_id, exec_type, extra, request)

    def on_replaced(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        extra = _NO_TRADE_FIELDS + self._placement_fields(order, is_new=not request.is_modify)
        self._send_execution_report(order, exec_id, REPLACED, extra, request)

    def on_cancelled(
        self, order: OrderState, exec_id: int, cause: Cause, request: CancelReplaceRequest | None
    ) -> None:
        self._send_execution_report(
            order, exec_id, order.status, _NO_TRADE_FIELDS + _reason_field(cause.reason), request
        )

    def on_request_rejected(
        self, order: OrderState | None, request: CancelReplaceRequest, cause: Cause
    ) -> None:
        body = b"11=%b\x0137=%d\x0139=8\x01%b434=%d\x01%b" % (
            request.cl_ord_id,
            0 if order is None else order.order_id,
            b"41=%b\x01" % request.orig_cl_ord_id if request.orig_cl_ord_id else b"",
            2 if request.is_replace else 1,
            self._reject_text_field(cause),
        )
        self._send(b"9", body, request.header, request.own_fields)

    def on_bulk_cancel_accepted(self, request: CancelReplaceRequest, exec_id: int) -> None:
        body = b"11=%b\x0117=%d\x01150=6\x0139=6\x01%b38=0\x01151=0\x0114=0\x01%b%b20005=%d\x01" % (
            request.cl_ord_id,
            exec_id,
            request.echo,
            _NO_TRADE_FIELDS,
            _reason_field(Reason.BULK_CANCEL_PENDING),
            request.is_throttled,
        )
        self._send(b"8", body, request.header)

    def _send_execution_report(
        self,
        order: OrderState,
        exec_id: int,
        exec_type: bytes,
        extra: bytes,
        request: CancelReplaceRequest | None = None,
        *,
        throttled: bool = False,
    ) -> None:
        """In this dialect, OrdStatus (39) always equals ExecType (150)."""
        cl_ord_id, header, echoed, qty = order.cl_ord_id, order.header, order.echo, order.qty
        if request is not None:
            cl_ord_id, header, throttled = request.cl_ord_id, request.header, request.is_throttled
            extra += b"41=%b\x01" % request.orig_cl_ord_id
            if request.is_replace:  # An ack returns the tags of its request.
                echoed, qty = request.echo, request.qty
        if self._drop_copy is not None:
            echoed = self._drop_copy.translate(echoed, order.flags)
        if qty != UNPARSED_QTY or b"\x0138=" not in echoed:
            echoed += b"38=%d\x01" % (0 if qty == UNPARSED_QTY else qty)
        body = b"37=%d\x0111=%b\x0117=%d\x01150=%b\x0139=%b\x01%b151=%d\x0114=%d\x01%b%b" % (
            order.order_id,
            cl_ord_id,
            exec_id,
            exec_type,
            exec_type,
            echoed,
            order.leaves,
            order.cum_qty,
            extra,
            b"20005=1\x01" if throttled else b"20005=0\x01",
        )
        self._send(b"8", body, header, order.own_fields)

    def _send(self, msg_type: bytes, body: bytes, header: bytes, own_fields: bytes = b"") -> None:
        session, market_ns = self._session, self._venue.time_ns()
        wall_ns = session.clock.wall_ns()
        body += b"60=%b\x0120009=%b%06d\x0120010=%b%06d\x01" % (
            self._transact_times.format(market_ns),
            self._wall_timestamps.format(wall_ns),
            wall_ns % 1_000_000,
            self._market_timestamps.format(market_ns),
            market_ns % 1_000_000,
        )
        if self._finish_body is not None:
            body = self._finish_body(body, own_fields)
        session.send(
            msg_type, body, (self._drop_copy and self._drop_copy.header) or header, wall_ns
        )

    def _reject_text_field(self, cause: Cause) -> bytes:
        """A text that names the profile with the later rules may pass Pillar's length limit."""
        text = _reason_field(cause.reason)
        if not isinstance(cause, SuccessorCause):
            return text
        profile = self._venue.engine.state.rules.successor.encode()
        return b"%b; it needs --profile %b\x01" % (text[:-1], profile)

    def _trade_fields(self, trade_id: int, fill: Filled | FillRecord) -> bytes:
        return b"32=%d\x0131=%b\x0130=%b\x019483=%d\x01" % (
            fill.qty,
            encode_price(fill.price),
            self._venue.mic,
            trade_id << 32 | self._deal_id_base,
        )

    def _placement_fields(self, order: OrderState, is_new: bool) -> bytes:
        """Encodes WorkingPrice, WorkingAwayFromDisplay, LiquidityIndicator and ClientID for an ack.

        They describe the order once the command has finished, when it may have left the book.
        With `is_new`, an order that alone makes the best bid or offer also gets the SET_BBO flag.
        """
        book_order, working, away = self._find_book_order(order), b"", False
        indicator = _SETS_BBO if order.flags & order_flags.SET_BBO else 0
        if book_order is not None and (entry := book_order.entry) is not None:
            market = self._venue.engine.markets[order.symbol]
            if 0 < entry.working_price <= market.max_price:
                working = b"20004=%b\x01" % encode_price(entry.working_price)
            away = entry.display_price not in (None, entry.working_price)
            best = (market.bbo[book_order.side], market.bbo_size[book_order.side])
            if is_new and best == (entry.display_price, entry.qty):
                order.flags |= order_flags.SET_BBO
                compares = self._venue.edition.acks_compare_nbbo
                indicator = _nbbo_indicator(market, book_order.side) if compares else _SETS_BBO
        if self._venue.client_ids and (found := self._venue.client_ids.get(order.session.comp_id)):
            working += b"109=%b\x01" % found.encode()
        return b"%b20006=%d\x019730=%d\x01" % (working, away, indicator)

    def _pending_reason(self, order: OrderState) -> str | None:
        book_order = self._find_book_order(order)
        if book_order is None:
            return None
        auction = self._venue.engine.markets[order.symbol].auction_state
        if book_order in auction.queued_requests:
            return "Auction Running" if auction.processing else "Imbalance Freeze"
        return "Routed Interest" if book_order.routed_qty else None

    def _find_book_order(self, order: OrderState) -> Order | None:
        market = self._venue.engine.markets.get(order.symbol)
        return None if market is None else market.orders.get(order.ref)
