"""Keeps each ticket in step with the engine's reports, and tells its sender."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import structlog

from bumpex.engine import reports
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.orders.registry import Fill, Registry
from bumpex.gateway.orders.ticket import (
    CANCELLED,
    DONE_FOR_DAY,
    FILLED,
    NEW,
    REJECTED,
    REPLACED,
    Request,
    Ticket,
)
from bumpex.gateway.orders.writing import ReportWriter, text, with_price
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.text import printable

log = structlog.get_logger()


class Reporter:
    def __init__(self, registry: Registry, writer: ReportWriter) -> None:
        self._registry = registry
        self._writer = writer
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
        self._handlers[type(event)](self._registry.by_ref[event.ref], event)

    def reject(self, ticket: Ticket, cause: Cause) -> None:
        self.log_refusal("order_rejected", ticket.session, ticket.cl_ord_id, cause)
        ticket.leaves, ticket.outcome = 0, REJECTED
        self._writer.reject(ticket, cause)
        self._registry.by_ref.pop(ticket.ref, None)
        other = self._registry.find(ticket.session, ticket.cl_ord_id)
        if other is None or other.outcome == REJECTED:  # A real order keeps its ClOrdID's story.
            self._registry.retire(ticket, ticket.cl_ord_id)

    def reject_request(
        self, session: Session, request: Request, ticket: Ticket | None, cause: Cause
    ) -> None:
        what = "replace_rejected" if request.replacing else "cancel_rejected"
        self.log_refusal(what, session, request.cl_ord_id, cause)
        self._writer.cancel_reject(session, request, ticket, cause)

    def bust(self, trade_id: int) -> None:
        for fill in self._registry.trades.pop(trade_id, ()):
            ticket = fill.ticket
            ticket.cum_qty -= fill.qty
            ticket.notional -= fill.qty * fill.price
            if ticket.outcome == FILLED:
                ticket.outcome = CANCELLED  # Busted shares do not go back on the book.
            self._writer.bust(fill)

    def _accepted(self, ticket: Ticket, event: reports.Accepted) -> None:
        self.accepted += 1
        ticket.order_id, ticket.leaves = event.order_id, ticket.qty
        self._registry.claim(ticket, ticket.cl_ord_id)
        if event.repriced is not None:
            ticket.echo = with_price(ticket.echo, event.repriced)
        self._writer.report(ticket, NEW)

    def _filled(self, ticket: Ticket, event: reports.Filled) -> None:
        ticket.leaves = event.leaves
        ticket.cum_qty += event.qty
        ticket.notional += event.qty * event.price
        if not event.leaves:
            self._close(ticket, FILLED if ticket.cum_qty == ticket.qty else CANCELLED)
        self._writer.fill(ticket, event)
        if event.trade_id:
            fill = Fill(ticket, self._writer.last_exec_id, event.price, event.qty)
            self._registry.add_fill(event.trade_id, fill)

    def _cancelled(self, ticket: Ticket, event: reports.Cancelled) -> None:
        request, cause = self._answer(ticket), event.cause
        outcome = DONE_FOR_DAY if cause.reason is Reason.DONE_FOR_DAY and not request else CANCELLED
        ticket.leaves = 0
        self._close(ticket, outcome)
        if request is not None:
            self._registry.retire(ticket, request.cl_ord_id)
        self._writer.report(ticket, outcome, text(cause), request)

    def _decremented(self, ticket: Ticket, event: reports.Decremented) -> None:
        ticket.qty -= event.qty
        ticket.leaves = event.leaves
        # Restated, as a partial decline of OrderQty.
        self._writer.report(ticket, b"D", b"378=5\x01" + text(event.cause))

    def _replaced(self, ticket: Ticket, event: reports.Replaced) -> None:
        request = self._answer(ticket)
        assert request is not None
        self._registry.retire(ticket, ticket.cl_ord_id)
        self._registry.claim(ticket, request.cl_ord_id)
        ticket.cl_ord_id, ticket.header = request.cl_ord_id, request.header
        ticket.qty, ticket.side, ticket.echo = request.qty, request.side, request.echo
        ticket.order_id, ticket.leaves = event.order_id, event.leaves
        self._writer.report(ticket, REPLACED, request=request)

    def _replenished(self, ticket: Ticket, event: reports.Replenished) -> None:
        ticket.order_id = event.order_id

    def _request_pending(self, ticket: Ticket, event: reports.RequestPending) -> None:
        request, self.asking = self.asking, None
        if request is None:
            return  # It waited for an auction, and now waits for routed shares too.
        ticket.pending = request
        self._registry.claim(ticket, request.cl_ord_id)
        self._writer.report(ticket, ticket.status, request=request)

    def _request_rejected(self, ticket: Ticket, event: reports.RequestRejected) -> None:
        request = self._answer(ticket)
        assert request is not None
        if ticket.outcome is not None:
            del self._registry.by_ref[ticket.ref]
        self.reject_request(ticket.session, request, ticket, event.cause)

    def _answer(self, ticket: Ticket) -> Request | None:
        """Takes the request that a report settles. The engine answers a new one first of all."""
        request, self.asking = self.asking, None
        if request is None and ticket.pending is not None:
            request, ticket.pending = ticket.pending, None
            self._registry.unclaim(ticket, request.cl_ord_id)
        return request

    def _close(self, ticket: Ticket, outcome: bytes) -> None:
        ticket.outcome = outcome
        self._registry.retire(ticket, ticket.cl_ord_id)
        if ticket.pending is None:
            del self._registry.by_ref[ticket.ref]

    def log_refusal(self, event: str, session: Session, cl_ord_id: bytes, cause: Cause) -> None:
        self.refusals[cause.reason] += 1
        log.info(event, session=session.comp_id, cl_ord_id=printable(cl_ord_id), why=str(cause))
