"""The pillar dialect's requests. PossResend means nothing here: the message counts as new."""

import re
from typing import Final

from bumpex.engine.commands import Command, Replace
from bumpex.engine.reasons import Reason
from bumpex.gateway.dictionary.violations import RejectReason, Violation
from bumpex.gateway.orders.form import Form
from bumpex.gateway.orders.pillar.bulk import read_bulk_code
from bumpex.gateway.orders.pillar.echo import PLACEHOLDERS, echo_for
from bumpex.gateway.orders.pillar.modifying import is_modify
from bumpex.gateway.orders.pillar.strictness import check_order, check_request
from bumpex.gateway.orders.reader import Office, Reader
from bumpex.gateway.orders.roster import Seat
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.ticket import Member, Request, Ticket
from bumpex.gateway.orders.translation import Manner
from bumpex.gateway.orders.values import Fields, Refused, named, quoted, read_symbol
from bumpex.gateway.wire.message import Message

MAX_MPIDS: Final = 64
"""That a session may use when none is set up for it."""
MAX_BULK_CANCELS: Final = 16
"""That one session may have under way."""

_is_mpid = re.compile(rb"[A-Z0-9]{1,4}").fullmatch
_find_market_maker = re.compile(rb"\x0157=([^\x01]*)").search
_SINGLE_CANCEL_TAGS: Final = (41, 54, 55)


class PillarReader(Reader):
    def __init__(self, seat: Seat, office: Office) -> None:
        super().__init__(seat, office)
        self._roster = office.registry.roster
        comp_id = seat.session.comp_id
        self._members = {
            mpid.encode(): self._roster.member(comp_id, mpid) for mpid in seat.session.spec.mpids
        }

    def handle(self, message: Message) -> None:
        fields, msg_type, session = message.fields, message.msg_type, self._session
        is_bulk = 37 in fields
        if msg_type == b"F" and not is_bulk:
            for tag in _SINGLE_CANCEL_TAGS:
                if tag not in fields:
                    session.reject(message, Violation(RejectReason.REQUIRED_TAG_MISSING, tag))
                    return
        member, form, request = self._member, self._form_of(message), None
        if msg_type != b"D":
            orig_cl_ord_id = fields.get(41, b"")
            request = Request(fields[11], orig_cl_ord_id, form.header, msg_type == b"G")
            request.throttled = session.throttled
        try:
            member = self._members.get(fields[115]) or self._new_member(fields[115])
            check_request(fields)
            if request is None:
                self._order(self._ticket(member, form, fields), form, fields)
            elif is_bulk:
                self._bulk_cancel(member, fields, request)
            else:
                self._cancel_or_replace(member, form, fields, request)
        except Refused as refused:
            if request is None:
                self._refuse_order(self._ticket(member, form, fields), fields, refused.cause)
            else:
                ticket = self._registry.find(session, request.orig_cl_ord_id)
                self._reporter.reject_request(member, request, ticket, refused.cause)

    def _order(self, ticket: Ticket, form: Form, fields: Fields) -> None:
        if (terms := self._read_or_refuse(ticket, form, fields)) is not None:
            self._enter(ticket, terms)

    def _new_form(self, fields: Fields) -> Form:
        header = b"50=%b\x01128=%b\x01" % (self._session.comp_id.encode(), fields[115][:5])
        if 50 in fields:
            header += b"57=%b\x01" % fields[50]
        if 116 in fields:
            header += b"116=%b\x01" % fields[116]
        return Form(header, echo_for(fields))

    def _new_member(self, mpid: bytes) -> Member:
        comp_id, set_up = self._session.comp_id, self._session.spec.mpids
        if set_up:
            detail = f"{quoted(mpid)} is not an MPID of {comp_id}; use {', '.join(set_up)}"
        elif not _is_mpid(mpid):
            detail = f"{quoted(mpid)} is not 1 to 4 capital letters or digits"
        elif len(self._members) >= MAX_MPIDS:
            detail = f"{comp_id} has used {MAX_MPIDS} MPIDs, the limit"
        else:
            return self._members.setdefault(mpid, self._roster.member(comp_id, mpid.decode()))
        raise Refused(Reason.INVALID_ON_BEHALF_OF, detail)

    def _manner(self, form: Form, fields: Fields, firm: str) -> Manner:
        check_order(fields)
        return super()._manner(form, fields, firm)

    def _read_manner(self, fields: Fields, firm: str) -> Manner:
        meant = fields.copy()
        del meant[115]  # It is the firm, and so no part of a desk's name.
        return super()._read_manner(meant, firm)

    def _command(self, ticket: Ticket, form: Form, fields: Fields, request: Request) -> Command:
        command = super()._command(ticket, form, fields, request)
        if isinstance(command, Replace):
            found = _find_market_maker(ticket.header)
            if fields.get(50) != (found and found[1]):
                raise Refused(Reason.INVALID_MMID, f"a replace must repeat the order's {named(50)}")
            command.renews = not request.modifies
        return command

    def _is_modify(self, ticket: Ticket, request: Request) -> bool:
        return is_modify(ticket, request)

    def _bulk_cancel(self, member: Member, fields: Fields, request: Request) -> None:
        code, registry, comp_id = read_bulk_code(fields), self._registry, self._session.comp_id
        symbol = read_symbol(fields)
        if symbol and symbol not in self._roster.venue.engine.markets:
            raise Refused(Reason.INVALID_SYMBOL, f"{symbol!a} is not traded here")
        if request.cl_ord_id in member.in_use:
            raise Refused(Reason.INVALID_CLORDID, f"{quoted(request.cl_ord_id)} is already open")
        under_way = sum(sweep.comp_id == comp_id for sweep in self._canceller.sweeps)
        if code.classes and under_way >= MAX_BULK_CANCELS:
            detail = f"{under_way} bulk cancels are under way, the limit"
            raise Refused(Reason.BULK_CANCEL_PENDING, detail)
        if code.blocks is not None:
            others = registry.blocked - {member.mpid}
            registry.blocked = others | {member.mpid} if code.blocks else others
        shown = PLACEHOLDERS | fields
        request.echo = b"37=%b\x01%b" % (fields[37], echo_for(shown).of(shown))
        self._reporter.accept_bulk_cancel(member, request)
        if code.classes:
            sweep = Sweep(
                comp_id,
                Reason.BULK_CANCEL.code,
                f"bulk code {fields[37].decode()} from {comp_id}",
                registry.last_ref,
                code.classes,
                mpid=member.mpid if code.by_mpid else "",
                cl_ord_id=request.cl_ord_id,
                side=fields.get(54, b""),
                symbol=symbol,
                market_maker=b"\x0157=%b\x01" % fields[50] if 50 in fields else b"",
            )
            self._canceller.start(sweep)
