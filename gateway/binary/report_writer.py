"""Writes the pillar dialect's reports as binary messages on GT.

The base class decides what each report says, and this one moves its tags into a layout.
"""

from typing import Final

from bumpex.engine.prices import DOLLAR
from bumpex.engine.reasons import Cause, Reason, SelfMatchCause, SelfTradeCause
from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import PRICE_FACTOR, AckType, StreamType
from bumpex.gateway.binary.layout import type_of
from bumpex.gateway.binary.order_fields import SIDE_NUMBERS
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.orders.field_values import InboundFields, parse_decimal, parse_encoded_fields
from bumpex.gateway.orders.order_state import (
    DONE_FOR_DAY,
    PENDING_CANCEL,
    REPLACED,
    CancelReplaceRequest,
    OrderState,
)
from bumpex.gateway.orders.pillar.report_writer import PillarReportWriter
from bumpex.gateway.orders.report_writer import VenueInfo

_REJECT_TYPES: Final = {
    layouts.ORDER.msg_type: 1,
    layouts.MODIFY.msg_type: 2,
    layouts.CANCEL.msg_type: 3,
    layouts.BULK_CANCEL.msg_type: 4,
}
_BILLABLE_ACK_TYPES: Final = {
    (True, False): AckType.BILLABLE_ADDING,
    (False, False): AckType.BILLABLE_REMOVING,
    (True, True): AckType.BILLABLE_ADDING_SUB_DOLLAR,
    (False, True): AckType.BILLABLE_REMOVING_SUB_DOLLAR,
}
"""By whether the order was resting, and whether the price is below $1."""
_MAX_U64: Final = (1 << 64) - 1
_NO_LOCATE: Final = 0
_OK: Final = 0


class BinaryReportWriter(PillarReportWriter):
    def __init__(self, session: BinarySession, venue: VenueInfo) -> None:
        super().__init__(session, venue)
        self._streams = session

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        self._send_reject(order.own_fields, order.cl_ord_id, cause, exec_id)

    def on_request_rejected(
        self, order: OrderState | None, request: CancelReplaceRequest, cause: Cause
    ) -> None:
        self._send_reject(request.own_fields, request.cl_ord_id, cause, 0)

    def on_bulk_cancel_accepted(self, request: CancelReplaceRequest, exec_id: int) -> None:
        symbol_id, mpid, _, cl_ord_id, _, _, side = layouts.BULK_CANCEL.unpack(request.own_fields)
        message = layouts.CANCEL_ACK.pack(
            *(self._venue.time_ns(), symbol_id, mpid, 0, cl_ord_id, 0, 0, 0, 0, side, _NO_LOCATE),
            *(Reason.BULK_CANCEL_PENDING.code, AckType.BULK_CANCEL, request.is_throttled, b""),
        )
        self._streams.append(message, exec_id)

    def on_cancelled(
        self, order: OrderState, exec_id: int, cause: Cause, request: CancelReplaceRequest | None
    ) -> None:
        ack_type = AckType.DONE_FOR_DAY if order.status == DONE_FOR_DAY else AckType.CANCELLED
        ref_id = self._contra_id(cause) if request is None else _as_number(request.cl_ord_id)
        throttled = cause.reason is Reason.THROTTLED or bool(request and request.is_throttled)
        self._send_cancel_ack(order, exec_id, ack_type, ref_id, cause.reason.code, throttled)

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        ack_type, prevented = AckType.BILLABLE_ADDING, None
        if isinstance(cause, SelfTradeCause):
            ack_type = _BILLABLE_ACK_TYPES[cause.was_resting, cause.price < DOLLAR]
            prevented = cause.price * PRICE_FACTOR, cause.qty
        ref_id, code = self._contra_id(cause), cause.reason.code
        self._send_cancel_ack(order, exec_id, ack_type, ref_id, code, False, prevented=prevented)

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
        tags = parse_encoded_fields(extra)
        if 9483 in tags:
            self._send_trade(order, exec_id, tags)
        elif 20007 in tags:
            self._send_priority_update(order, exec_id, tags)
        elif request is None:
            self._send_order_ack(order, exec_id, AckType.NEW, order.own_fields, tags, throttled)
        elif type_of(request.own_fields) == layouts.ORDER.msg_type:
            ack_type = AckType.REPLACED if exec_type == REPLACED else AckType.PENDING_REPLACE
            raw = request.own_fields
            self._send_order_ack(order, exec_id, ack_type, raw, tags, request.is_throttled)
        else:
            ack_type = AckType.MODIFIED if exec_type == REPLACED else AckType.PENDING_MODIFY
            self._send_cancel_ack(
                order,
                exec_id,
                AckType.PENDING_CANCEL if exec_type == PENDING_CANCEL else ack_type,
                int(request.cl_ord_id),
                _reason_code(tags),
                request.is_throttled,
                orig_cl_ord_id=request.orig_cl_ord_id,
            )

    def _send_order_ack(
        self,
        order: OrderState,
        exec_id: int,
        ack_type: AckType,
        raw: bytes,
        tags: InboundFields,
        throttled: bool,
    ) -> None:
        *echoed, price, qty, min_qty, user_data = layouts.ORDER.unpack(raw)
        if ack_type is AckType.NEW:  # The price bands may have moved the limit.
            price = _price_of(parse_encoded_fields(order.echo), 44)
        message = layouts.ORDER_ACK.pack(
            *(self._venue.time_ns(), *echoed, price, qty, min_qty, order.order_id, order.leaves),
            *(_price_of(tags, 20004), int(tags.get(20006, b"0")), tags.get(9730, b"0")),
            *(_reason_code(tags), ack_type, throttled, user_data),
            tail=raw[layouts.ORDER.size :],
        )
        self._streams.append(message, exec_id)

    def _send_cancel_ack(
        self,
        order: OrderState,
        exec_id: int,
        ack_type: AckType,
        ref_id: int,
        reason_code: int,
        throttled: bool,
        orig_cl_ord_id: bytes = b"",
        prevented: tuple[int, int] | None = None,
    ) -> None:
        """`prevented` is the price and size of a self-trade, which replace the order's."""
        price, qty = prevented or (_price_of(parse_encoded_fields(order.echo), 44), order.qty)
        message = layouts.CANCEL_ACK.pack(
            *(*self._leading_fields(order), ref_id, int(orig_cl_ord_id or order.cl_ord_id)),
            *(price, qty, order.leaves, SIDE_NUMBERS[order.side], _NO_LOCATE),
            *(reason_code, ack_type, throttled, _user_data(order.own_fields)),
        )
        self._streams.append(message, exec_id)

    def _send_priority_update(self, order: OrderState, exec_id: int, tags: InboundFields) -> None:
        message = layouts.PRIORITY_UPDATE.pack(
            *(*self._leading_fields(order), int(order.cl_ord_id), _price_of(tags, 20004)),
            *(order.qty, int(tags[20006]), tags[9730]),
            *(AckType.PRIORITY_UPDATE, _user_data(order.own_fields)),
        )
        self._streams.append(message, exec_id)

    def _send_trade(self, order: OrderState, exec_id: int, tags: InboundFields) -> None:
        session, leading = self._streams, self._leading_fields(order)
        cl_ord_id, user_data = int(order.cl_ord_id), _user_data(order.own_fields)
        deal_id, price, qty = int(tags[9483]), _price_of(tags, 31), int(tags[32])
        if 19 in tags:
            fill_id = session.stream_id(StreamType.GT), session.find_seq(int(tags[19]))
            message = layouts.BUST.pack(
                *leading, cl_ord_id, *fill_id, deal_id, price, qty, _OK, user_data
            )
        else:
            message = layouts.EXECUTION.pack(
                *(*leading, cl_ord_id, deal_id, price, order.leaves, order.cum_qty, qty),
                *(tags[9730], _NO_LOCATE, int(tags[20008]), _OK, user_data),
            )
        session.append(message, exec_id)

    def _send_reject(self, raw: bytes, cl_ord_id: bytes, cause: Cause, exec_id: int) -> None:
        symbol_id, mpid, _, _ = layouts.CANCEL.unpack(raw)
        message = layouts.REJECT.pack(
            *(self._venue.time_ns(), symbol_id, mpid, int(cl_ord_id)),
            *(cause.reason.code, _REJECT_TYPES[type_of(raw)], _user_data(raw)),
        )
        self._streams.append(message, exec_id)

    def _leading_fields(self, order: OrderState) -> tuple[int, int, bytes, int]:
        """TransactTime, SymbolID, MPID and OrderID."""
        symbol_id, mpid, _, _ = layouts.CANCEL.unpack(order.own_fields)
        return self._venue.time_ns(), symbol_id, mpid, order.order_id

    def _contra_id(self, cause: Cause) -> int:
        """After a self-trade, the other order's ClOrdID."""
        if not isinstance(cause, SelfMatchCause):
            return 0
        contra = self._streams.venue.find_order(cause.contra_ref)
        return 0 if contra is None else _as_number(contra.cl_ord_id)


def _as_number(cl_ord_id: bytes) -> int:
    """A FIX order's ClOrdID is 0 here, unless it is a number that fits."""
    return int(cl_ord_id) if cl_ord_id.isdigit() and int(cl_ord_id) <= _MAX_U64 else 0


def _price_of(tags: InboundFields, tag: int) -> int:
    return parse_decimal(tags.get(tag, b"0"), tag, Reason.INVALID_PRICE) * PRICE_FACTOR


def _reason_code(tags: InboundFields) -> int:
    """Text (58) has the form "R121: label"."""
    return int(tags[58][1:4]) if 58 in tags else _OK


def _user_data(raw: bytes) -> bytes:
    if type_of(raw) == layouts.MODIFY.msg_type:
        raw = raw[layouts.MODIFY.size :]
    if not raw or type_of(raw) != layouts.ORDER.msg_type:
        return b""
    return bytes(layouts.ORDER.unpack(raw)[-1])
