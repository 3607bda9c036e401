"""From a ticket to its record in the journal, and back."""

from sys import intern

from bumpex.engine.reasons import REASONS, Cause
from bumpex.gateway.orders.records import RequestRecord, TicketRecord
from bumpex.gateway.orders.ticket import Member, Request, Ticket


def ticket_record(ticket: Ticket) -> TicketRecord:
    return TicketRecord(
        ticket.member.session.comp_id,
        ticket.member.mpid,
        ticket.cl_ord_id,
        ticket.header,
        ticket.symbol,
        ticket.side,
        ticket.echo,
        ticket.qty,
        ticket.traits,
        ticket.order_id,
        ticket.leaves,
        ticket.cum_qty,
        ticket.notional,
        ticket.outcome,
        None if ticket.pending is None else _request_record(ticket.pending),
        None if ticket.ending is None else _request_record(ticket.ending),
        ticket.place,
    )


def restored_ticket(ref: int, member: Member, record: TicketRecord) -> Ticket:
    symbol, side, echo = intern(record.symbol), record.side, record.echo
    ticket = Ticket(ref, member, record.cl_ord_id, record.header, symbol, side, echo)
    ticket.qty, ticket.traits, ticket.order_id = record.qty, record.traits, record.order_id
    ticket.leaves, ticket.cum_qty, ticket.notional = record.leaves, record.cum_qty, record.notional
    ticket.outcome, ticket.place = record.outcome, record.place
    if record.pending is not None:
        ticket.pending = _restored_request(record.pending)
    if record.ending is not None:
        ticket.ending = _restored_request(record.ending)
    return ticket


def _request_record(request: Request) -> RequestRecord:
    cause = request.cause
    return RequestRecord(
        request.cl_ord_id,
        request.orig_cl_ord_id,
        request.header,
        request.replacing,
        request.throttled,
        request.qty,
        request.side,
        request.echo,
        request.traits,
        request.modifies,
        None if cause is None else (cause.reason.code, cause.detail),
    )


def _restored_request(record: RequestRecord) -> Request:
    request = Request(record.cl_ord_id, record.orig_cl_ord_id, record.header, record.replacing)
    request.throttled, request.qty, request.side = record.throttled, record.qty, record.side
    request.echo, request.traits, request.modifies = record.echo, record.traits, record.modifies
    if record.cause is not None:
        request.cause = Cause(REASONS[record.cause[0]], record.cause[1])
    return request
