"""The standard dialect's requests: those of every dialect, PossResend and status."""

import structlog

from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.reader import Office, Reader
from bumpex.gateway.orders.reading import Fields, quoted
from bumpex.gateway.orders.roster import Seat
from bumpex.gateway.orders.ticket import REJECTED, Request
from bumpex.gateway.orders.translation import read_order
from bumpex.gateway.orders.writing import StandardWriter, echo, text
from bumpex.gateway.session.routing import reverse_route
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable

log = structlog.get_logger()


class StandardReader(Reader):
    def __init__(self, seat: Seat, office: Office) -> None:
        super().__init__(seat, office)
        self._echo = echo
        has_default = seat.session.day.self_trade != b"T"
        self._read_order = self._read_with_default if has_default else read_order
        self._writer = StandardWriter(seat.session, office.registry.roster.venue)

    def handle(self, message: Message) -> None:
        member, msg_type = self._member, message.msg_type
        fields, header = message.fields, reverse_route(message)
        if msg_type == b"H":
            self._status(fields, header)
        elif fields.get(97) == b"Y" and self._registry.was_answered(member, fields[11]):
            comp_id = self._session.comp_id
            log.info("repeat_ignored", session=comp_id, cl_ord_id=printable(fields[11]))
        elif msg_type == b"D":
            self._new_order(member, fields, header)
        else:
            request = Request(fields[11], fields[41], header, replacing=msg_type == b"G")
            self._cancel_or_replace(member, fields, request)

    def _status(self, fields: Fields, header: bytes) -> None:
        more = b""
        if 790 in fields and self._session.version is FixVersion.FIX44:
            more = b"790=%b\x01" % fields[790]
        ticket = self._registry.named(self._member, fields[11])
        if ticket is None:
            ticket = self._ticket(self._member, fields, header)
            ticket.outcome = REJECTED
            cause = Cause(Reason.INVALID_CLORDID, f"no order has the ClOrdID {quoted(fields[11])}")
            self._reporter.log_refusal("status_request_refused", self._session, fields[11], cause)
            more += b"103=5\x01" + text(cause)
        self._writer.status(ticket, more)
