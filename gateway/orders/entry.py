"""Takes in NewOrderSingle, cancel, cancel/replace and status requests, for the engine."""

from collections.abc import Callable, Iterable, Mapping

import structlog

from bumpex.engine.commands import Cancel, Command, Enter, Replace
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.reading import Fields, Refused, named, quoted, read_symbol
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.reporting import Reporter
from bumpex.gateway.orders.series import Listing, Series
from bumpex.gateway.orders.ticket import REJECTED, Request, Ticket
from bumpex.gateway.orders.translation import read_terms
from bumpex.gateway.orders.writing import ReportWriter, echo, text
from bumpex.gateway.session.routing import reverse_route
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable

log = structlog.get_logger()

MAX_KEPT_BYTES = 1024
"""Of a client's own text that an order keeps for its reports: ids, account and routing fields."""

_SALES = (b"2", b"5", b"6")


class OrderEntry:
    def __init__(
        self,
        venue: str,
        firms: Mapping[str, str],
        submit: Callable[[Command], None],
        market_time_ns: Callable[[], int],
        recent_orders: int,
        series: Iterable[Series] = (),
    ) -> None:
        """`submit` runs a command at once, and hands each report to `self.reporter`."""
        self._firms = firms
        self._submit = submit
        self._listing = Listing(series)
        self._last_ref = 0
        self._writer = ReportWriter(venue, market_time_ns)
        self.registry = Registry(recent_orders)
        self.reporter = Reporter(self.registry, self._writer)

    def handle(self, session: Session, message: Message) -> None:
        fields, header = message.fields, reverse_route(message)
        if fields.get(97) == b"Y" and self._answered(session, message):
            log.info("repeat_ignored", session=session.comp_id, cl_ord_id=printable(fields[11]))
        elif message.msg_type == b"D":
            self._new_order(session, fields, header)
        elif message.msg_type == b"H":
            self._status(session, fields, header)
        else:
            request = Request(fields[11], fields[41], header, replacing=message.msg_type == b"G")
            self._cancel_or_replace(session, fields, request)

    def _answered(self, session: Session, message: Message) -> bool:
        """PossResend asks us to check by ClOrdID whether we have had this request before."""
        return (
            message.msg_type != b"H" and self.registry.find(session, message.fields[11]) is not None
        )

    def _ticket(self, session: Session, fields: Fields, header: bytes) -> Ticket:
        self._last_ref += 1
        symbol = read_symbol(fields)
        return Ticket(self._last_ref, session, fields[11], header, symbol, fields[54], echo(fields))

    def _new_order(self, session: Session, fields: Fields, header: bytes) -> None:
        ticket = self._ticket(session, fields, header)
        try:
            self._check_id(session, ticket.cl_ord_id, ticket.echo + header)
            ticket.symbol = self._listing.symbol(fields)
            terms = read_terms(fields, ticket.symbol, self._firms[session.comp_id])
        except Refused as refused:
            if 38 in fields:
                ticket.echo += b"38=%b\x01" % fields[38]
            self.reporter.reject(ticket, refused.cause)
            return
        ticket.qty = terms.qty
        self.registry.by_ref[ticket.ref] = ticket
        self._submit(Enter(terms.symbol, ticket.ref, terms))

    def _cancel_or_replace(self, session: Session, fields: Fields, request: Request) -> None:
        ticket = self.registry.find(session, request.orig_cl_ord_id)
        try:
            command = self._command(session, fields, request, ticket)
        except Refused as refused:
            self.reporter.reject_request(session, request, ticket, refused.cause)
            return
        self.reporter.asking = request
        self._submit(command)

    def _command(
        self, session: Session, fields: Fields, request: Request, ticket: Ticket | None
    ) -> Command:
        wanted = request.orig_cl_ord_id
        if ticket is None:
            raise Refused(Reason.TOO_LATE, f"no order has the ClOrdID {quoted(wanted)}")
        if ticket.outcome is not None:
            raise Refused(Reason.TOO_LATE, "the order is no longer open")
        if ticket.cl_ord_id != wanted and ticket.pending is None:
            detail = f"the order was replaced, and its ClOrdID is now {quoted(ticket.cl_ord_id)}"
            raise Refused(Reason.TOO_LATE, detail)
        if not self._listing.is_about(fields, ticket.symbol):
            raise Refused(Reason.INVALID_SYMBOL, f"the order is in {ticket.symbol}")
        request.side = fields[54]
        if request.side != ticket.side and not (request.side in _SALES and ticket.side in _SALES):
            raise Refused(Reason.INVALID_SIDE, f"the order's {named(54)} is {ticket.side.decode()}")
        request.echo = echo(fields)
        self._check_id(session, request.cl_ord_id, request.echo + request.header)
        if not request.replacing:
            return Cancel(ticket.symbol, ticket.ref)
        terms = read_terms(fields, ticket.symbol, self._firms[session.comp_id])
        request.qty = terms.qty
        return Replace(ticket.symbol, ticket.ref, terms)

    def _check_id(self, session: Session, cl_ord_id: bytes, kept: bytes) -> None:
        if self.registry.in_use(session, cl_ord_id) is not None:
            raise Refused(Reason.INVALID_CLORDID, f"{quoted(cl_ord_id)} is already open")
        if len(cl_ord_id) + len(kept) > MAX_KEPT_BYTES:
            detail = f"the ClOrdID and the fields that reports repeat exceed {MAX_KEPT_BYTES} bytes"
            raise Refused(Reason.UNSUPPORTED, detail)

    def _status(self, session: Session, fields: Fields, header: bytes) -> None:
        more = b""
        if 790 in fields and session.version is FixVersion.FIX44:
            more = b"790=%b\x01" % fields[790]
        ticket = self.registry.find(session, fields[11])
        if ticket is None:
            ticket = self._ticket(session, fields, header)
            ticket.outcome = REJECTED
            cause = Cause(Reason.INVALID_CLORDID, f"no order has the ClOrdID {quoted(fields[11])}")
            self.reporter.log_refusal("status_request_refused", session, fields[11], cause)
            more += b"103=5\x01" + text(cause)
        self._writer.status(ticket, more)
