"""The standard dialect's reports, which pass each FIX version's own dictionary."""

from functools import lru_cache
from typing import Final

from bumpex.engine.order_events import Filled, Liquidity
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import APPL_VER_FIX50, FixVersion
from bumpex.gateway.orders.order_state import (
    CANCELLED,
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
    average_price,
)
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.gateway.orders.report_writer import (
    DropCopyFormat,
    VenueInfo,
    body_finisher,
    encode_price,
)
from bumpex.gateway.orders.standard.echoed_fields import filter_for_version
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.timestamps import TimestampFormatter

FIX42: Final = FixVersion.FIX42
_ROUTED: Final = Liquidity.ROUTED
_AUCTION: Final = Liquidity.AUCTION
_BEFORE_FIX50SP1: Final = (b"", APPL_VER_FIX50)
_RESTATED: Final = b"D"
_PENDING_EXEC_TYPES: Final = (PENDING_CANCEL, PENDING_REPLACE)

_ORD_REJ_REASONS: Final = {  # FIX 4.2, later versions
    Reason.INVALID_SYMBOL: (1, 1),
    Reason.MARKET_CLOSED: (2, 2),
    Reason.INVALID_CLORDID: (6, 6),
    Reason.INVALID_QTY: (0, 13),
    Reason.UNSUPPORTED: (0, 11),
    Reason.INVALID_ORDER_TYPE: (0, 11),
    Reason.INVALID_TIME_IN_FORCE: (0, 11),
}
_CXL_REJ_REASONS: Final = {
    Reason.TOO_LATE: (0, 0),
    Reason.CANCEL_PENDING: (3, 3),
    Reason.REPLACE_PENDING: (3, 3),
    Reason.INVALID_CLORDID: (2, 6),
}
_LAST_LIQUIDITY: Final = {
    Liquidity.ADDED: b"851=1\x01",
    Liquidity.REMOVED: b"851=2\x01",
    Liquidity.ROUTED: b"851=3\x01",
    Liquidity.CROSSED: b"",
    Liquidity.AUCTION: b"",
}


def text_field(cause: Cause) -> bytes:
    return _TEXT_FIELDS[cause]


_TEXT_FIELDS: Final = BoundedCache[Cause, bytes](
    lambda cause: b"58=%b\x01" % str(cause).encode("ascii", "backslashreplace"),
    256,
    lambda cause: len(cause.detail) <= 256,
)


class StandardReportWriter:
    def __init__(
        self, session: FixSession, venue: VenueInfo, drop_copy: DropCopyFormat | None = None
    ) -> None:
        self._session = session
        self._mic = venue.mic
        self._market_time_ns = venue.time_ns
        self._timestamps = TimestampFormatter(session.spec.timestamp_decimals)
        self._finish_body = body_finisher(session, drop_copy)
        self._drop_copy = drop_copy

    def on_accepted(self, order: OrderState, exec_id: int) -> None:
        self._send_execution_report(order, exec_id, NEW, b"")

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        code = _ORD_REJ_REASONS.get(cause.reason, (0, 0))[self._session.version is not FIX42]
        extra = b"103=%d\x01%b" % (code, text_field(cause))
        live = order.member.open_ids.get(order.cl_ord_id)
        if live is None or cause.reason is not Reason.INVALID_CLORDID:
            self._send_execution_report(order, exec_id, REJECTED, extra)
        else:  # FIX 4.2, Appendix D22: the reject of a duplicate describes the live order.
            self._send_execution_report(live, exec_id, REJECTED, extra, duplicate=order)

    def on_filled(self, order: OrderState, exec_id: int, event: Filled) -> None:
        # Pillar names itself in LastMkt even for a fill at an Away Market.
        extra = _last_trade_fields(event.qty, event.price, self._mic)
        if event.liquidity is _ROUTED:
            extra += b"58=Routed to %b\x01" % event.venue.encode()
        if self._session.version is FIX42:
            self._send_execution_report(order, exec_id, b"1" if event.leaves else b"2", extra)
        else:
            extra += _LAST_LIQUIDITY[event.liquidity]
            if event.liquidity is _AUCTION and self._session.appl_ver_id not in _BEFORE_FIX50SP1:
                extra += b"851=4\x01"
            self._send_execution_report(order, exec_id, b"F", extra)

    def on_busted(self, fill: FillRecord, exec_id: int, trade_id: int) -> None:
        order = fill.order
        extra = b"19=%d\x0132=%d\x0131=%b\x01" % (fill.exec_id, fill.qty, encode_price(fill.price))
        extra += b"58=Trade busted (Rule 7.10E)\x01"
        exec_type = _fill_exec_type(order) if self._session.version is FIX42 else b"H"
        self._send_execution_report(order, exec_id, exec_type, extra, trans_type=b"20=1\x01")

    def on_corrected(self, before: FillRecord, fill: FillRecord) -> None:
        order = fill.order
        extra = b"19=%d\x01%b" % (
            before.exec_id,
            _last_trade_fields(fill.qty, fill.price, self._mic),
        )
        extra += b"58=Trade corrected\x01"
        exec_type = _fill_exec_type(order) if self._session.version is FIX42 else b"G"
        self._send_execution_report(order, fill.exec_id, exec_type, extra, trans_type=b"20=2\x01")

    def on_replenished(self, order: OrderState, exec_id: int) -> None:
        self._send_execution_report(
            order, exec_id, _RESTATED, b"378=4\x0158=Reserve replenished\x01"
        )

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        if order.final_status is None:  # 378=5 is "partial decline of OrderQty".
            self._send_execution_report(order, exec_id, _RESTATED, b"378=5\x01" + text_field(cause))
        else:
            self._send_execution_report(order, exec_id, CANCELLED, text_field(cause))

    def on_pending(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        exec_type = PENDING_REPLACE if request.is_replace else PENDING_CANCEL
        self._send_execution_report(order, exec_id, exec_type, b"", request)

    def on_replaced(self, order: OrderState, exec_id: int, request: CancelReplaceRequest) -> None:
        self._send_execution_report(order, exec_id, REPLACED, b"", request)

    def on_cancelled(
        self, order: OrderState, exec_id: int, cause: Cause, request: CancelReplaceRequest | None
    ) -> None:
        self._send_execution_report(order, exec_id, order.status, text_field(cause), request)

    def send_status(self, order: OrderState, extra: bytes) -> None:
        """FIX gives a status report the ExecID 0."""
        exec_type = order.status if self._session.version is FIX42 else b"I"
        self._send_execution_report(order, 0, exec_type, extra, trans_type=b"20=3\x01")

    def on_request_rejected(
        self, order: OrderState | None, request: CancelReplaceRequest, cause: Cause
    ) -> None:
        code = _CXL_REJ_REASONS.get(cause.reason, (2, 2))[self._session.version is not FIX42]
        # FIX names the last accepted ClOrdID. That of a cancelled order may be its cancel's.
        orig_cl_ord_id = request.orig_cl_ord_id
        if order is not None and order.final_status != CANCELLED:
            orig_cl_ord_id = order.cl_ord_id
        body = b"37=%b\x0111=%b\x0141=%b\x0139=%b\x01434=%d\x01102=%d\x0160=%b\x01%b" % (
            b"%d" % order.order_id if order is not None and order.order_id else b"NONE",
            request.cl_ord_id,
            orig_cl_ord_id or b"NONE",
            REJECTED if order is None else order.status,
            2 if request.is_replace else 1,
            1 if order is None else code,
            self._timestamps.format(self._market_time_ns()),
            text_field(cause),
        )
        if self._finish_body is not None:
            body = self._finish_body(body, request.own_fields)
        self._session.send(
            b"9", body, (self._drop_copy and self._drop_copy.header) or request.header
        )

    def on_bulk_cancel_accepted(self, request: CancelReplaceRequest, exec_id: int) -> None:
        """Sends nothing, as an ExecutionReport needs an order. Each cancel names the request."""

    def _send_execution_report(
        self,
        order: OrderState,
        exec_id: int,
        exec_type: bytes,
        extra: bytes,
        request: CancelReplaceRequest | None = None,
        trans_type: bytes = b"20=0\x01",
        duplicate: OrderState | None = None,
    ) -> None:
        """With `request`, the report answers it and carries its ClOrdID and OrigClOrdID."""
        session, status = self._session, order.status
        is_fix42 = session.version is FIX42
        if is_fix42:
            extra += trans_type
        cl_ord_id, header, echoed = order.cl_ord_id, order.header, order.echo
        if order.pending is not None:  # A pending status outranks even Filled.
            status = order.pending_status or status
        if duplicate is not None:
            cl_ord_id, header = duplicate.cl_ord_id, duplicate.header
        if request is not None:
            cl_ord_id, header = request.cl_ord_id, request.header
            extra += b"41=%b\x01" % request.orig_cl_ord_id
            if exec_type in _PENDING_EXEC_TYPES or (
                is_fix42 and exec_type == REPLACED and status == NEW
            ):
                status = exec_type
        if self._drop_copy is not None:
            header = self._drop_copy.header or header
            echoed = self._drop_copy.translate(echoed, order.flags)
        body = b"37=%d\x0111=%b\x0117=%d\x01150=%b\x0139=%b\x01%b%b60=%b\x01%b" % (
            order.order_id,
            cl_ord_id,
            exec_id,
            exec_type,
            status,
            filter_for_version(echoed, session.version),
            _quantity_fields(order.qty, order.leaves, order.cum_qty, order.notional),
            self._timestamps.format(self._market_time_ns()),
            extra,
        )
        if self._finish_body is not None:
            body = self._finish_body(body, order.own_fields)
        if not order.order_id:
            body = b"37=NONE" + body.removeprefix(b"37=0")
        session.send(b"8", body, header)


def _fill_exec_type(order: OrderState) -> bytes:
    """FIX 4.2, Appendix D34 and D35: a bust or a correction has the ExecType of a fill."""
    return FILLED if order.final_status == FILLED else PARTIALLY_FILLED


@lru_cache(maxsize=4096)
def _quantity_fields(qty: int, leaves: int, cum_qty: int, notional: int) -> bytes:
    ordered = b"" if qty == UNPARSED_QTY else b"38=%d\x01" % qty
    average = encode_price(average_price(notional, cum_qty))
    return b"%b151=%d\x0114=%d\x016=%b\x01" % (ordered, leaves, cum_qty, average)


@lru_cache(maxsize=4096)
def _last_trade_fields(qty: int, price: int, mic: bytes) -> bytes:
    return b"32=%d\x0131=%b\x0130=%b\x01" % (qty, encode_price(price), mic)
