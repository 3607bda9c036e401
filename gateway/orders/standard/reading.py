"""The standard dialect's requests: those of every dialect, PossResend and status."""

import structlog

from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.form import Form
from bumpex.gateway.orders.reader import Office, Reader
from bumpex.gateway.orders.roster import Seat
from bumpex.gateway.orders.standard.echo import echo_for
from bumpex.gateway.orders.standard.precedents import Precedents, substance
from bumpex.gateway.orders.standard.writing import StandardWriter, text
from bumpex.gateway.orders.ticket import REJECTED, Request, Ticket
from bumpex.gateway.orders.values import Fields, quoted
from bumpex.gateway.session.routing import reverse_route
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable

log = structlog.get_logger()


class StandardReader(Reader):
    def __init__(self, seat: Seat, office: Office, precedents: Precedents) -> None:
        super().__init__(seat, office)
        self._precedents = precedents
        self._writer = StandardWriter(seat.session, office.registry.roster.venue)

    def handle(self, message: Message) -> None:
        member, msg_type, fields = self._member, message.msg_type, message.fields
        if msg_type == b"H":
            self._status(self._form_of(message), fields)
        elif fields.get(97) == b"Y" and self._registry.was_answered(member, fields[11]):
            comp_id = self._session.comp_id
            log.info("repeat_ignored", session=comp_id, cl_ord_id=printable(fields[11]))
        elif msg_type == b"D":
            self._order(message)
        else:
            form = self._form_of(message)
            request = Request(fields[11], fields[41], form.header, msg_type == b"G")
            self._cancel_or_replace(member, form, fields, request)

    def _new_form(self, fields: Fields) -> Form:
        return Form(reverse_route(fields), echo_for(fields))

    def _order(self, message: Message) -> None:
        """One with a precedent goes straight in, unless something else might stand against it."""
        member, registry, fields = self._member, self._registry, message.fields
        key, cl_ord_id = substance(self._session, message), fields[11]
        like = self._precedents.by_substance.get(key)
        if like is None or cl_ord_id in member.in_use or self._to_reject or registry.blocked:
            form = self._form_of(message)
            ticket = self._ticket(member, form, fields)
            if (terms := self._read_or_refuse(ticket, form, fields)) is not None:
                self._precedents.note(key, ticket, terms)
                self._enter(ticket, terms)
        else:
            ref = registry.next_ref()
            ticket = Ticket(ref, member, cl_ord_id, like.header, like.symbol, like.side, like.echo)
            ticket.traits = like.traits
            self._enter(ticket, like.terms)

    def _status(self, form: Form, fields: Fields) -> None:
        more = b""
        if 790 in fields and self._session.version is FixVersion.FIX44:
            more = b"790=%b\x01" % fields[790]
        ticket = self._registry.named(self._member, fields[11])
        if ticket is None:
            ticket = self._ticket(self._member, form, fields)
            ticket.outcome = REJECTED
            cause = Cause(Reason.INVALID_CLORDID, f"no order has the ClOrdID {quoted(fields[11])}")
            self._reporter.log_refusal("status_request_refused", self._session, fields[11], cause)
            more += b"103=5\x01" + text(cause)
        self._writer.status(ticket, more)
