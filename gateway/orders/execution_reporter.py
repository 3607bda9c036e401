"""Applies the engine's order events to each `OrderState`, and has its member's writers report them.

An event does not say which cancel or cancel/replace it answers. So the caller sets
`current_request` before it submits one, and a request that must wait moves to `order.pending`.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, Final

import structlog

from bumpex.engine import order_events
from bumpex.engine.reasons import Cause, Reason, SelfTradeCause
from bumpex.engine.trading.cancel_replace import REDUCED_TO_ZERO
from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.order_state import (
    CANCELLED,
    DONE_FOR_DAY,
    FILLED,
    REJECTED,
    CancelReplaceRequest,
    OrderState,
    TradingMember,
)
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.gateway.orders.report_writer import encode_price
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.printable import printable

log = structlog.get_logger()

_PRICE_FIELD: Final = re.compile(rb"\x0144=[^\x01]*")


class ExecutionReporter:
    def __init__(
        self, registry: OrderRegistry, resume_deferred_cancel: Callable[[OrderState], None]
    ) -> None:
        """`resume_deferred_cancel` is called when an order's `deferred_cancel` can go ahead."""
        self._registry = registry
        self._resume_deferred_cancel = resume_deferred_cancel
        self.current_request: CancelReplaceRequest | None = None
        """The cancel or replace that the engine is handling at this moment."""
        self.accepted_count = 0
        self.reject_counts: Counter[Reason] = Counter()
        self._handlers: dict[type[order_events.OrderEvent], Callable[[OrderState, Any], None]] = {
            order_events.Accepted: self._on_accepted,
            order_events.Rejected: lambda order, event: self.reject_order(order, event.cause),
            order_events.Filled: self._on_filled,
            order_events.Cancelled: self._on_cancelled,
            order_events.Decremented: self._on_decremented,
            order_events.Replaced: self._on_replaced,
            order_events.Replenished: self._on_replenished,
            order_events.RequestPending: self._on_request_pending,
            order_events.RequestRejected: self._on_request_rejected,
        }

    def on_event(self, event: order_events.OrderEvent) -> None:
        order = self._registry.by_ref[event.ref]
        self._registry.mark_dirty(order)
        self._handlers[type(event)](order, event)

    def reject_order(self, order: OrderState, cause: Cause) -> None:
        member, exec_id = order.member, self._registry.next_exec_id()
        self.log_reject("order_rejected", member.session, order.cl_ord_id, cause)
        order.leaves, order.final_status = 0, REJECTED
        for writer in member.writers:
            writer.on_rejected(order, exec_id, cause)
        self._registry.by_ref.pop(order.ref, None)
        self._registry.record_rejected(order)

    def reject_request(
        self,
        member: TradingMember,
        request: CancelReplaceRequest,
        order: OrderState | None,
        cause: Cause,
    ) -> None:
        log_event = "replace_rejected" if request.is_replace else "cancel_rejected"
        self.log_reject(log_event, member.session, request.cl_ord_id, cause)
        chained = None if member.session.is_pillar else order
        self._registry.record_answered(member, request.cl_ord_id, chained)
        for writer in member.writers:
            writer.on_request_rejected(order, request, cause)

    def accept_bulk_cancel(self, member: TradingMember, request: CancelReplaceRequest) -> None:
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.on_bulk_cancel_accepted(request, exec_id)

    def bust_trade(self, trade_id: int) -> None:
        for fill in self._registry.pop_trade(trade_id):
            order, exec_id = fill.order, self._registry.next_exec_id()
            self._registry.mark_dirty(order)
            order.cum_qty -= fill.qty
            order.notional -= fill.qty * fill.price
            if order.final_status == FILLED:
                order.final_status = CANCELLED  # Busted shares do not go back on the book.
            for writer in order.member.fill_writers:
                writer.on_busted(fill, exec_id, trade_id)

    def correct_trade(self, trade_id: int, price: int, qty: int) -> None:
        """A fill takes its correction's ExecID, to which FIX has a later correction refer."""
        for fill in self._registry.trades.fills(trade_id):
            if (fill.price, fill.qty) == (price, qty):
                continue  # IEX's router repeats a correction for the side that it reports late.
            order = fill.order
            before = FillRecord(trade_id, order, fill.exec_id, fill.price, fill.qty)
            fill.exec_id, fill.price, fill.qty = self._registry.next_exec_id(), price, qty
            order.cum_qty += qty - before.qty
            order.notional += qty * price - before.qty * before.price
            if order.final_status == FILLED and qty < before.qty:
                order.final_status = CANCELLED  # As in a bust, the shares stay off the book.
            self._registry.mark_dirty(order)
            self._registry.mark_trade_dirty(trade_id)
            for writer in order.member.fill_writers:
                writer.on_corrected(before, fill)

    def log_reject(self, event: str, session: FixSession, cl_ord_id: bytes, cause: Cause) -> None:
        self.reject_counts[cause.reason] += 1
        log.info(event, session=session.comp_id, cl_ord_id=printable(cl_ord_id), why=str(cause))

    def _on_accepted(self, order: OrderState, event: order_events.Accepted) -> None:
        self.accepted_count += 1
        order.order_id, order.leaves = event.order_id, order.qty
        order.member.open_ids[order.cl_ord_id] = order
        if event.repriced is not None:
            order.echo = _PRICE_FIELD.sub(b"\x0144=" + encode_price(event.repriced), order.echo)
        exec_id = self._registry.next_exec_id()
        for writer in order.member.writers:
            writer.on_accepted(order, exec_id)

    def _on_filled(self, order: OrderState, event: order_events.Filled) -> None:
        price, qty, trade_id = event.price, event.qty, event.trade_id
        order.leaves = event.leaves
        order.cum_qty += qty
        order.notional += qty * price
        if not order.leaves:
            self._close_order(order, FILLED if order.cum_qty == order.qty else CANCELLED)
        exec_id = self._registry.next_exec_id()
        for writer in order.member.fill_writers:
            writer.on_filled(order, exec_id, event)
        if trade_id:
            self._registry.add_fill(FillRecord(trade_id, order, exec_id, price, qty))

    def _on_cancelled(self, order: OrderState, event: order_events.Cancelled) -> None:
        member, cause = order.member, event.cause
        if member.always_reports_pending:
            self._report_pending(order, self.current_request)
        request = self._pop_request(order)
        if request is not None and request.cause is not None:
            if cause.reason is Reason.REQUESTED:
                cause = request.cause
            if cause is not request.cause or not request.cl_ord_id:
                request = None
        if (
            request is not None
            and cause == REDUCED_TO_ZERO
            and order.cum_qty >= max(request.qty, 1)
            and not member.session.is_pillar
        ):
            self._replace_to_filled(order, request)
            return
        if member.bills_self_trades and request is None and isinstance(cause, SelfTradeCause):
            if cause.qty >= order.leaves:
                self._close_order(order, CANCELLED)
                self._report_decremented(order, cause)
                return
            left = order.leaves - cause.qty
            self._on_decremented(order, order_events.Decremented(order.ref, cause.qty, left, cause))
        expired = cause.reason is Reason.DONE_FOR_DAY and request is None
        self._close_order(order, DONE_FOR_DAY if expired else CANCELLED)
        if request is not None and request.cause is None:
            self._registry.retire_id(ClOrdIdAlias(member, request.cl_ord_id, order))
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.on_cancelled(order, exec_id, cause, request)

    def _replace_to_filled(self, order: OrderState, request: CancelReplaceRequest) -> None:
        """FIX 4.2, Appendix D11 and D12: OrderQty becomes CumQty, and the other terms stay."""
        self._take_cl_ord_id(order, request)
        order.qty = request.qty = order.cum_qty
        request.echo = order.echo
        self._close_order(order, FILLED)
        exec_id = self._registry.next_exec_id()
        for writer in order.member.writers:
            writer.on_replaced(order, exec_id, request)

    def _take_cl_ord_id(self, order: OrderState, request: CancelReplaceRequest) -> None:
        member = order.member
        del member.open_ids[order.cl_ord_id]
        self._registry.retire_id(ClOrdIdAlias(member, order.cl_ord_id, order))
        member.open_ids[request.cl_ord_id] = order
        order.cl_ord_id, order.header = request.cl_ord_id, request.header
        order.own_fields = request.own_fields

    def _on_decremented(self, order: OrderState, event: order_events.Decremented) -> None:
        order.qty -= event.qty
        order.leaves = event.leaves
        self._report_decremented(order, event.cause)

    def _report_decremented(self, order: OrderState, cause: Cause) -> None:
        exec_id = self._registry.next_exec_id()
        for writer in order.member.writers:
            writer.on_decremented(order, exec_id, cause)

    def _on_replaced(self, order: OrderState, event: order_events.Replaced) -> None:
        member, modified = order.member, event.order_id == order.order_id
        if member.always_reports_pending and self.current_request is not None:
            self.current_request.is_modify = modified
            self._report_pending(order, self.current_request)
        request = self._pop_request(order)
        assert request is not None
        self._take_cl_ord_id(order, request)
        order.qty, order.side, order.echo = request.qty, request.side, request.echo
        order.flags = request.flags | (order.flags & order_flags.SET_BBO if modified else 0)
        order.order_id, order.leaves = event.order_id, event.leaves
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.on_replaced(order, exec_id, request)
        if order.deferred_cancel is not None:
            self._resume_deferred_cancel(order)

    def _on_replenished(self, order: OrderState, event: order_events.Replenished) -> None:
        order.order_id = event.order_id
        if order.session.day_settings.priority_updates:
            exec_id = self._registry.next_exec_id()
            for writer in order.member.writers:
                writer.on_replenished(order, exec_id)

    def _on_request_pending(self, order: OrderState, event: order_events.RequestPending) -> None:
        request, self.current_request = self.current_request, None
        if request is None:
            return  # The request is already pending for an auction, and awaits routed shares too.
        order.pending = request
        if request.cause is None:
            order.member.open_ids[request.cl_ord_id] = order
            self._report_pending(order, request)

    def _report_pending(self, order: OrderState, request: CancelReplaceRequest | None) -> None:
        if request is not None and request.cause is None:
            exec_id = self._registry.next_exec_id()
            for writer in order.member.writers:
                writer.on_pending(order, exec_id, request)

    def _on_request_rejected(self, order: OrderState, event: order_events.RequestRejected) -> None:
        request = self._pop_request(order)
        assert request is not None
        if order.final_status is not None:
            del self._registry.by_ref[order.ref]
        elif order.deferred_cancel is not None and order.pending is None:
            self._resume_deferred_cancel(order)
        if request.cause is None or is_from_mass_cancel_request(order, request.cl_ord_id):
            self.reject_request(order.member, request, order, event.cause)

    def _pop_request(self, order: OrderState) -> CancelReplaceRequest | None:
        """Takes the request that an event answers: the current one, or else the pending one."""
        request, self.current_request = self.current_request, None
        if request is None and order.pending is not None:
            request, order.pending = order.pending, None
            if request.cause is None:
                del order.member.open_ids[request.cl_ord_id]
        return request

    def _close_order(self, order: OrderState, final_status: bytes) -> None:
        order.leaves, order.final_status, order.deferred_cancel = 0, final_status, None
        del order.member.open_ids[order.cl_ord_id]
        self._registry.retire_id(order)
        if order.pending is None:
            del self._registry.by_ref[order.ref]


def is_from_mass_cancel_request(order: OrderState, cl_ord_id: bytes) -> bool:
    """Whether a gateway's cancel with this ClOrdID is owed a reject, which Pillar's never is."""
    return bool(cl_ord_id) and not order.session.is_pillar
