"""Takes in one session's new orders, cancels and replaces. Each dialect adds its own checks."""

from collections.abc import Callable
from typing import Final, NamedTuple

from bumpex.engine.commands import Cancel, Command, Enter, Replace
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.terms import Terms
from bumpex.gateway.dictionary.patterns import MAX_PATTERNS
from bumpex.gateway.orders.cancelling import Canceller
from bumpex.gateway.orders.form import Form
from bumpex.gateway.orders.registry import MAX_KEPT_BYTES, Registry
from bumpex.gateway.orders.reporting import Reporter
from bumpex.gateway.orders.roster import Seat
from bumpex.gateway.orders.series import Listing
from bumpex.gateway.orders.ticket import Member, Request, Ticket
from bumpex.gateway.orders.translation import Manner, read_manner
from bumpex.gateway.orders.values import SALES, Fields, Refused, named, quoted, read_symbol
from bumpex.gateway.wire.message import Message

MAX_FORMS: Final = 2 * MAX_PATTERNS


class Office(NamedTuple):
    """What the readers of all sessions share."""

    registry: Registry
    reporter: Reporter
    canceller: Canceller
    listing: Listing
    submit: Callable[[Command], None]
    """Runs a command at once, and hands each report to `reporter`."""


class Reader:
    def __init__(self, seat: Seat, office: Office) -> None:
        self._session = seat.session
        self._registry, self._reporter = office.registry, office.reporter
        self._canceller, self._listing = office.canceller, office.listing
        self._submit = office.submit
        self._member = self._registry.roster.member(seat.session.comp_id, seat.firm)
        self._forms: dict[object, Form] = {}
        """By pattern."""
        self._to_reject = 0
        self._rejection = Reason.UNAVAILABLE

    def handle(self, message: Message) -> None:
        raise NotImplementedError

    def reject_next(self, count: int, reason: Reason) -> None:
        self._to_reject, self._rejection = count, reason

    def _form_of(self, message: Message) -> Form:
        form = self._forms.get(message.pattern)
        if form is None:
            form = self._new_form(message.fields)
            if message.pattern is not None:
                if len(self._forms) >= MAX_FORMS:
                    self._forms.clear()
                self._forms[message.pattern] = form
        return form

    def _new_form(self, fields: Fields) -> Form:
        """It must not depend on the value of any tag that a pattern leaves blank."""
        raise NotImplementedError

    def _manner(self, form: Form, fields: Fields, firm: str) -> Manner:
        """An order that names no self-trade mode has its session's."""
        mode, manner = self._session.day.self_trade, form.manner
        if manner is None or form.self_trade != mode:
            if mode != b"T" and fields.get(7928, b"0") == b"0":
                fields = fields | {7928: mode}
            manner = self._read_manner(fields, firm)
            form.manner, form.self_trade = manner, mode
        return manner

    def _read_manner(self, fields: Fields, firm: str) -> Manner:
        return read_manner(fields, firm)

    def _ticket(self, member: Member, form: Form, fields: Fields) -> Ticket:
        ref, symbol, echo = self._registry.next_ref(), read_symbol(fields), form.echo.of(fields)
        return Ticket(ref, member, fields[11], form.header, symbol, fields[54], echo)

    def _read_or_refuse(self, ticket: Ticket, form: Form, fields: Fields) -> Terms | None:
        """A new order's terms, or None once it has been rejected."""
        member = ticket.member
        try:
            if self._to_reject:
                self._to_reject -= 1
                raise Refused(self._rejection, "the operator had this order rejected")
            _check_id(member, ticket.cl_ord_id, len(ticket.echo) + len(form.header))
            ticket.symbol = self._listing.symbol(ticket.symbol, fields)
            manner = self._manner(form, fields, member.mpid)
            terms = manner.terms(fields, ticket.symbol)
            ticket.traits = manner.traits
            if member.mpid in self._registry.blocked:
                raise _blocked(member)
        except Refused as refused:
            self._refuse_order(ticket, fields, refused.cause)
            return None
        return terms

    def _enter(self, ticket: Ticket, terms: Terms) -> None:
        ref, ticket.qty = ticket.ref, terms.qty
        self._registry.by_ref[ref] = ticket
        self._submit(Enter(ticket.symbol, ref, terms))

    def _refuse_order(self, ticket: Ticket, fields: Fields, cause: Cause) -> None:
        if 38 in fields:
            ticket.echo += b"38=%b\x01" % fields[38]
        self._reporter.reject(ticket, cause)

    def _cancel_or_replace(
        self, member: Member, form: Form, fields: Fields, request: Request
    ) -> None:
        ticket = self._registry.named(member, request.orig_cl_ord_id)
        try:
            if ticket is None:
                detail = f"no order has the ClOrdID {quoted(request.orig_cl_ord_id)}"
                raise Refused(Reason.TOO_LATE, detail)
            command = self._command(ticket, form, fields, request)
        except Refused as refused:
            self._reporter.reject_request(member, request, ticket, refused.cause)
            return
        self._reporter.asking = request
        self._submit(command)

    def _command(self, ticket: Ticket, form: Form, fields: Fields, request: Request) -> Command:
        member = ticket.member
        if ticket.outcome is not None:
            raise Refused(Reason.TOO_LATE, "the order is no longer open")
        if ticket.cl_ord_id != request.orig_cl_ord_id and ticket.pending is None:
            detail = f"the order was replaced, and its ClOrdID is now {quoted(ticket.cl_ord_id)}"
            raise Refused(Reason.TOO_LATE, detail)
        if not self._listing.is_about(fields, ticket.symbol):
            raise Refused(Reason.INVALID_SYMBOL, f"the order is in {ticket.symbol}")
        request.side = fields[54]
        if request.side != ticket.side and not (request.side in SALES and ticket.side in SALES):
            raise Refused(Reason.INVALID_SIDE, f"the order's {named(54)} is {ticket.side.decode()}")
        if not request.replacing:
            _check_id(member, request.cl_ord_id, len(request.header))
            return Cancel(ticket.symbol, ticket.ref)
        request.echo = form.echo.of(fields)
        _check_id(member, request.cl_ord_id, len(request.echo) + len(request.header))
        manner = self._manner(form, fields, member.mpid)
        terms = manner.terms(fields, ticket.symbol)
        request.qty, request.traits = terms.qty, manner.traits
        request.modifies = self._is_modify(ticket, request)
        if member.mpid in self._registry.blocked and not request.modifies:
            raise _blocked(member)
        return Replace(ticket.symbol, ticket.ref, terms)

    def _is_modify(self, ticket: Ticket, request: Request) -> bool:
        # The echo starts with the side, which a modify may change.
        alike = request.echo[len(b"54=1") :] == ticket.echo[len(b"54=1") :]
        return alike and request.qty <= ticket.qty


def _check_id(member: Member, cl_ord_id: bytes, kept_bytes: int) -> None:
    if cl_ord_id in member.in_use:
        raise Refused(Reason.INVALID_CLORDID, f"{quoted(cl_ord_id)} is already open")
    if len(cl_ord_id) + kept_bytes > MAX_KEPT_BYTES:
        detail = f"the ClOrdID and the fields that reports repeat exceed {MAX_KEPT_BYTES} bytes"
        raise Refused(Reason.UNSUPPORTED, detail)


def _blocked(member: Member) -> Refused:
    detail = f"a bulk cancel has blocked {member.mpid}; bulk code 11 lifts that"
    return Refused(Reason.MPID_BLOCKED, detail)
