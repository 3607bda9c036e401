"""Keeps each ticket in step with the engine's reports, and tells its sender and the drop copies."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, Final

import structlog

from bumpex.engine import reports
from bumpex.engine.reasons import Cause, Prevented, Reason
from bumpex.gateway.orders import traits
from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.past import Alias
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.ticket import (
    CANCELLED,
    DONE_FOR_DAY,
    FILLED,
    REJECTED,
    Member,
    Request,
    Ticket,
)
from bumpex.gateway.orders.writer import price_text
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.text import printable

log = structlog.get_logger()

_PRICE: Final = re.compile(rb"\x0144=[^\x01]*")


class Reporter:
    def __init__(self, registry: Registry, resume_ending: Callable[[Ticket], None]) -> None:
        """`resume_ending` hears of an order whose `ending` need wait no longer."""
        self._registry = registry
        self._resume_ending = resume_ending
        self.asking: Request | None = None
        """The cancel or replace that the engine is handling at this moment."""
        self.accepted = 0
        self.refusals: Counter[Reason] = Counter()
        self._handlers: dict[type[reports.Report], Callable[[Ticket, Any], None]] = {
            reports.Accepted: self._accepted,
            reports.Rejected: lambda ticket, event: self.reject(ticket, event.cause),
            reports.Filled: self._filled,
            reports.Cancelled: self._cancelled,
            reports.Decremented: self._decremented,
            reports.Replaced: self._replaced,
            reports.Replenished: self._replenished,
            reports.RequestPending: self._request_pending,
            reports.RequestRejected: self._request_rejected,
        }

    def report(self, event: reports.Report) -> None:
        ticket = self._registry.by_ref[event.ref]
        self._registry.touch(ticket)
        self._handlers[type(event)](ticket, event)

    def reject(self, ticket: Ticket, cause: Cause) -> None:
        member, exec_id = ticket.member, self._registry.next_exec_id()
        self.log_refusal("order_rejected", member.session, ticket.cl_ord_id, cause)
        ticket.leaves, ticket.outcome = 0, REJECTED
        for writer in member.writers:
            writer.rejected(ticket, exec_id, cause)
        self._registry.by_ref.pop(ticket.ref, None)
        self._registry.note_rejected(ticket)

    def reject_request(
        self, member: Member, request: Request, ticket: Ticket | None, cause: Cause
    ) -> None:
        what = "replace_rejected" if request.replacing else "cancel_rejected"
        self.log_refusal(what, member.session, request.cl_ord_id, cause)
        self._registry.note_answered(member, request.cl_ord_id)
        for writer in member.writers:
            writer.request_rejected(ticket, request, cause)

    def accept_bulk_cancel(self, member: Member, request: Request) -> None:
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.bulk_accepted(request, exec_id)

    def bust(self, trade_id: int) -> None:
        for fill in self._registry.take_trade(trade_id):
            ticket, exec_id = fill.ticket, self._registry.next_exec_id()
            self._registry.touch(ticket)
            ticket.cum_qty -= fill.qty
            ticket.notional -= fill.qty * fill.price
            if ticket.outcome == FILLED:
                ticket.outcome = CANCELLED  # Busted shares do not go back on the book.
            for writer in ticket.member.fill_writers:
                writer.busted(fill, exec_id, trade_id)

    def log_refusal(self, event: str, session: Session, cl_ord_id: bytes, cause: Cause) -> None:
        self.refusals[cause.reason] += 1
        log.info(event, session=session.comp_id, cl_ord_id=printable(cl_ord_id), why=str(cause))

    def _accepted(self, ticket: Ticket, event: reports.Accepted) -> None:
        self.accepted += 1
        ticket.order_id, ticket.leaves = event.order_id, ticket.qty
        ticket.member.in_use[ticket.cl_ord_id] = ticket
        if event.repriced is not None:
            ticket.echo = _PRICE.sub(b"\x0144=" + price_text(event.repriced), ticket.echo)
        exec_id = self._registry.next_exec_id()
        for writer in ticket.member.writers:
            writer.accepted(ticket, exec_id)

    def _filled(self, ticket: Ticket, event: reports.Filled) -> None:
        price, qty, trade_id = event.price, event.qty, event.trade_id
        ticket.leaves = event.leaves
        ticket.cum_qty += qty
        ticket.notional += qty * price
        if not ticket.leaves:
            self._close(ticket, FILLED if ticket.cum_qty == ticket.qty else CANCELLED)
        exec_id = self._registry.next_exec_id()
        for writer in ticket.member.fill_writers:
            writer.filled(ticket, exec_id, event)
        if trade_id:
            self._registry.add_fill(Fill(trade_id, ticket, exec_id, price, qty))

    def _cancelled(self, ticket: Ticket, event: reports.Cancelled) -> None:
        member, cause = ticket.member, event.cause
        if member.acks_requests:
            self._acknowledge(ticket, self.asking)
        request = self._answer(ticket)
        if request is not None and request.cause is not None:
            if cause.reason is Reason.REQUESTED:
                cause = request.cause
            if cause is not request.cause or not request.cl_ord_id:
                request = None
        if member.bills_self_trades and request is None and isinstance(cause, Prevented):
            if cause.qty >= ticket.leaves:
                self._close(ticket, CANCELLED)
                self._tell_decremented(ticket, cause)
                return
            left = ticket.leaves - cause.qty
            self._decremented(ticket, reports.Decremented(ticket.ref, cause.qty, left, cause))
        expired = cause.reason is Reason.DONE_FOR_DAY and request is None
        self._close(ticket, DONE_FOR_DAY if expired else CANCELLED)
        if request is not None and request.cause is None:
            self._registry.remember(Alias(member, request.cl_ord_id, ticket))
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.cancelled(ticket, exec_id, cause, request)

    def _decremented(self, ticket: Ticket, event: reports.Decremented) -> None:
        ticket.qty -= event.qty
        ticket.leaves = event.leaves
        self._tell_decremented(ticket, event.cause)

    def _tell_decremented(self, ticket: Ticket, cause: Cause) -> None:
        exec_id = self._registry.next_exec_id()
        for writer in ticket.member.writers:
            writer.decremented(ticket, exec_id, cause)

    def _replaced(self, ticket: Ticket, event: reports.Replaced) -> None:
        member, modified = ticket.member, event.order_id == ticket.order_id
        if member.acks_requests and self.asking is not None:
            self.asking.modifies = modified
            self._acknowledge(ticket, self.asking)
        request = self._answer(ticket)
        assert request is not None
        del member.in_use[ticket.cl_ord_id]
        self._registry.remember(Alias(member, ticket.cl_ord_id, ticket))
        member.in_use[request.cl_ord_id] = ticket
        ticket.cl_ord_id, ticket.header = request.cl_ord_id, request.header
        ticket.qty, ticket.side, ticket.echo = request.qty, request.side, request.echo
        ticket.traits = request.traits | (ticket.traits & traits.SET_THE_BEST if modified else 0)
        ticket.order_id, ticket.leaves = event.order_id, event.leaves
        exec_id = self._registry.next_exec_id()
        for writer in member.writers:
            writer.replaced(ticket, exec_id, request)
        if ticket.ending is not None:
            self._resume_ending(ticket)

    def _replenished(self, ticket: Ticket, event: reports.Replenished) -> None:
        ticket.order_id = event.order_id
        if ticket.session.day.priority_updates:
            exec_id = self._registry.next_exec_id()
            for writer in ticket.member.writers:
                writer.replenished(ticket, exec_id)

    def _request_pending(self, ticket: Ticket, event: reports.RequestPending) -> None:
        request, self.asking = self.asking, None
        if request is None:
            return  # It waited for an auction, and now waits for routed shares too.
        ticket.pending = request
        if request.cause is None:
            ticket.member.in_use[request.cl_ord_id] = ticket
            self._acknowledge(ticket, request)

    def _acknowledge(self, ticket: Ticket, request: Request | None) -> None:
        if request is not None and request.cause is None:
            exec_id = self._registry.next_exec_id()
            for writer in ticket.member.writers:
                writer.pending(ticket, exec_id, request)

    def _request_rejected(self, ticket: Ticket, event: reports.RequestRejected) -> None:
        request = self._answer(ticket)
        assert request is not None
        if ticket.outcome is not None:
            del self._registry.by_ref[ticket.ref]
        elif ticket.ending is not None and ticket.pending is None:
            self._resume_ending(ticket)
        if request.cause is None:
            self.reject_request(ticket.member, request, ticket, event.cause)

    def _answer(self, ticket: Ticket) -> Request | None:
        """Takes the request that a report settles. The engine answers a new one first of all."""
        request, self.asking = self.asking, None
        if request is None and ticket.pending is not None:
            request, ticket.pending = ticket.pending, None
            if request.cause is None:
                del ticket.member.in_use[request.cl_ord_id]
        return request

    def _close(self, ticket: Ticket, outcome: bytes) -> None:
        ticket.leaves, ticket.outcome, ticket.ending = 0, outcome, None
        del ticket.member.in_use[ticket.cl_ord_id]
        self._registry.remember(ticket)
        if ticket.pending is None:
            del self._registry.by_ref[ticket.ref]
