"""From a ticket to its record in the journal, and back."""

from sys import intern

from bumpex.engine.reasons import REASONS_BY_CODE, Cause
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState, TradingMember
from bumpex.gateway.orders.records import CancelReplaceRecord, OrderStateRecord


def to_order_record(order: OrderState) -> OrderStateRecord:
    return OrderStateRecord(
        order.member.session.comp_id,
        order.member.mpid,
        order.cl_ord_id,
        order.header,
        order.symbol,
        order.side,
        order.echo,
        order.qty,
        order.flags,
        order.order_id,
        order.leaves,
        order.cum_qty,
        order.notional,
        order.final_status,
        None if order.pending is None else _to_request_record(order.pending),
        None if order.deferred_cancel is None else _to_request_record(order.deferred_cancel),
        order.window_seq,
    )


def from_order_record(ref: int, member: TradingMember, record: OrderStateRecord) -> OrderState:
    symbol, side, echo = intern(record.symbol), record.side, record.echo
    order = OrderState(ref, member, record.cl_ord_id, record.header, symbol, side, echo)
    order.qty, order.flags, order.order_id = record.qty, record.flags, record.order_id
    order.leaves, order.cum_qty, order.notional = record.leaves, record.cum_qty, record.notional
    order.final_status, order.window_seq = record.final_status, record.window_seq
    if record.pending is not None:
        order.pending = _from_request_record(record.pending)
    if record.deferred_cancel is not None:
        order.deferred_cancel = _from_request_record(record.deferred_cancel)
    return order


def _to_request_record(request: CancelReplaceRequest) -> CancelReplaceRecord:
    cause = request.cause
    return CancelReplaceRecord(
        request.cl_ord_id,
        request.orig_cl_ord_id,
        request.header,
        request.is_replace,
        request.is_throttled,
        request.qty,
        request.side,
        request.echo,
        request.flags,
        request.is_modify,
        None if cause is None else (cause.reason.code, cause.detail),
    )


def _from_request_record(record: CancelReplaceRecord) -> CancelReplaceRequest:
    request = CancelReplaceRequest(
        record.cl_ord_id, record.orig_cl_ord_id, record.header, record.is_replace
    )
    request.is_throttled, request.qty, request.side = record.is_throttled, record.qty, record.side
    request.echo, request.flags, request.is_modify = record.echo, record.flags, record.is_modify
    if record.cause is not None:
        request.cause = Cause(REASONS_BY_CODE[record.cause[0]], record.cause[1])
    return request
