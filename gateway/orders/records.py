"""The tickets as the journal stores them. A later version may add fields, with defaults."""

from sys import intern

from msgspec import Struct

from bumpex.engine.reasons import REASONS, Cause
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.ticket import Member, Request, Ticket

VERSION = 1


class Totals(Struct, array_like=True, gc=False):
    version: int = VERSION
    last_ref: int = 0
    last_exec_id: int = 0
    blocked: frozenset[str] = frozenset()
    sweeps: tuple[Sweep, ...] = ()
    copied_to: tuple[str, ...] = ()
    """The drop copies that have begun."""


class RequestRecord(Struct, array_like=True, gc=False):
    cl_ord_id: bytes
    orig_cl_ord_id: bytes
    header: bytes
    replacing: bool
    throttled: bool
    qty: int
    side: bytes
    echo: bytes
    traits: int
    modifies: bool
    cause: tuple[int, str] | None


class TicketRecord(Struct, array_like=True, gc=False):
    comp_id: str
    mpid: str
    cl_ord_id: bytes
    header: bytes
    symbol: str
    side: bytes
    echo: bytes
    qty: int
    traits: int
    order_id: int
    leaves: int
    cum_qty: int
    notional: int
    outcome: bytes | None
    pending: RequestRecord | None
    ending: RequestRecord | None
    retired: int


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
        ticket.retired,
    )


def restored_ticket(ref: int, member: Member, record: TicketRecord) -> Ticket:
    return Ticket(
        ref,
        member,
        record.cl_ord_id,
        record.header,
        intern(record.symbol),
        record.side,
        record.echo,
        record.qty,
        record.traits,
        record.order_id,
        record.leaves,
        record.cum_qty,
        record.notional,
        record.outcome,
        None if record.pending is None else _restored_request(record.pending),
        None if record.ending is None else _restored_request(record.ending),
        record.retired,
    )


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
    cause = record.cause
    return Request(
        record.cl_ord_id,
        record.orig_cl_ord_id,
        record.header,
        record.replacing,
        record.throttled,
        record.qty,
        record.side,
        record.echo,
        record.traits,
        record.modifies,
        None if cause is None else Cause(REASONS[cause[0]], cause[1]),
    )
