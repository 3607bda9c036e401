"""Writes ExecutionReports and OrderCancelRejects that pass FIX 4.2's and 4.4's own dictionaries."""

import re
from collections.abc import Callable
from functools import lru_cache

from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import Filled, Liquidity
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.reading import Fields
from bumpex.gateway.orders.registry import Fill
from bumpex.gateway.orders.series import describes_an_option
from bumpex.gateway.orders.ticket import PARTLY_FILLED, REJECTED, REPLACED, UNREAD, Request, Ticket
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.timestamps import format_timestamp

FIX42, FIX44 = FixVersion.FIX42, FixVersion.FIX44

_ECHOED = (1, 55, 65, 40, 44, 59, 110, 111)
_COMMON_SIDES = b"123456789"
_COMMON_VALUES = {40: b"12346789DEGIP", 59: b"0123456"}
"""An order can outlive its session's FIX version, so its reports repeat only what both know."""
_OPTION = b"167=OPT\x01"
_OPTION_TAGS = (461, 200, 205, 541, 201, 202)
_UNKNOWN_TO = {
    FIX42: re.compile(rb"\x01(?:461|541)=[^\x01]*"),
    FIX44: re.compile(rb"\x01205=[^\x01]*"),
}
"""The option tags are the exception: each version gets its own."""

_ORD_REJ_REASONS = {  # FIX 4.2, FIX 4.4
    Reason.INVALID_SYMBOL: (1, 1),
    Reason.MARKET_CLOSED: (2, 2),
    Reason.INVALID_CLORDID: (6, 6),
    Reason.INVALID_QTY: (0, 13),
    Reason.UNSUPPORTED: (0, 11),
    Reason.INVALID_ORDER_TYPE: (0, 11),
    Reason.INVALID_TIME_IN_FORCE: (0, 11),
}
_CXL_REJ_REASONS = {
    Reason.TOO_LATE: (0, 0),
    Reason.CANCEL_PENDING: (3, 3),
    Reason.REPLACE_PENDING: (3, 3),
    Reason.INVALID_CLORDID: (2, 6),
}
_LAST_LIQUIDITY = {
    Liquidity.ADDED: b"851=1\x01",
    Liquidity.REMOVED: b"851=2\x01",
    Liquidity.ROUTED: b"851=3\x01",
    Liquidity.CROSSED: b"",
    Liquidity.AUCTION: b"",
}


@lru_cache(maxsize=8192)
def price_text(price: int) -> bytes:
    return format_price(price).encode() if price else b"0"


def text(cause: Cause) -> bytes:
    return b"58=%b\x01" % str(cause).encode("ascii", "backslashreplace")


def echo(fields: Fields) -> bytes:
    side = fields[54]
    parts = [b"54=%b\x01" % (side if side in _COMMON_SIDES else b"8" if side == b"A" else b"7")]
    if 55 not in fields:
        parts.append(b"55=[N/A]\x01")
    for tag in _ECHOED:
        value = fields.get(tag)
        if value is not None and value in _COMMON_VALUES.get(tag, value):
            parts.append(b"%d=%b\x01" % (tag, value))
    if describes_an_option(fields):
        parts.append(_OPTION)
        parts += [b"%d=%b\x01" % (tag, fields[tag]) for tag in _OPTION_TAGS if tag in fields]
    return b"".join(parts)


def with_price(echoed: bytes, price: int) -> bytes:
    return re.sub(rb"\x0144=[^\x01]*", b"\x0144=" + price_text(price), echoed)


class ReportWriter:
    def __init__(self, venue: str, market_time_ns: Callable[[], int]) -> None:
        self._venue = venue.encode()
        self._market_time_ns = market_time_ns
        self.last_exec_id = 0

    def report(
        self,
        ticket: Ticket,
        exec_type: bytes,
        more: bytes = b"",
        request: Request | None = None,
        *,
        trans_type: bytes = b"0",
    ) -> None:
        """With `request`, the report answers it and carries its ClOrdID and OrigClOrdID."""
        session, status = ticket.session, ticket.status
        if session.version is FIX42:
            more += b"20=%b\x01" % trans_type
            if exec_type == REPLACED and status != PARTLY_FILLED:
                status = REPLACED
        cl_ord_id, header = ticket.cl_ord_id, ticket.header
        if request is not None:
            cl_ord_id, header = request.cl_ord_id, request.header
            more += b"41=%b\x01" % request.orig_cl_ord_id
        echoed = ticket.echo
        if _OPTION in echoed:
            echoed = _UNKNOWN_TO[FIX42 if session.version is FIX42 else FIX44].sub(b"", echoed)
        exec_id = 0  # FIX gives a status report the ExecID 0.
        if trans_type != b"3":
            exec_id = self.last_exec_id = self.last_exec_id + 1
        body = (
            b"37=%b\x0111=%b\x0117=%d\x01150=%b\x0139=%b\x01%b%b151=%d\x0114=%d\x016=%b\x0160=%b\x01%b"
            % (
                _order_id(ticket),
                cl_ord_id,
                exec_id,
                exec_type,
                status,
                echoed,
                b"38=%d\x01" % ticket.qty if ticket.qty != UNREAD else b"",
                ticket.leaves,
                ticket.cum_qty,
                price_text(ticket.average_price),
                format_timestamp(self._market_time_ns()),
                more,
            )
        )
        session.send(b"8", body, header)

    def fill(self, ticket: Ticket, event: Filled) -> None:
        # Pillar names itself in LastMkt even for a fill at an Away Market.
        more = b"32=%d\x0131=%b\x0130=%b\x01" % (event.qty, price_text(event.price), self._venue)
        if event.liquidity is Liquidity.ROUTED:
            more += b"58=Routed to %b\x01" % event.venue.encode()
        if ticket.session.version is FIX42:
            self.report(ticket, b"1" if event.leaves else b"2", more)
        else:
            self.report(ticket, b"F", more + _LAST_LIQUIDITY[event.liquidity])

    def bust(self, fill: Fill) -> None:
        ticket = fill.ticket
        more = b"19=%d\x0132=%d\x0131=%b\x01" % (fill.exec_id, fill.qty, price_text(fill.price))
        more += b"58=Trade busted (Rule 7.10E)\x01"
        exec_type = ticket.status if ticket.session.version is FIX42 else b"H"
        self.report(ticket, exec_type, more, trans_type=b"1")

    def reject(self, ticket: Ticket, cause: Cause) -> None:
        code = _ORD_REJ_REASONS.get(cause.reason, (0, 0))[ticket.session.version is not FIX42]
        self.report(ticket, REJECTED, b"103=%d\x01%b" % (code, text(cause)))

    def status(self, ticket: Ticket, more: bytes) -> None:
        exec_type = ticket.status if ticket.session.version is FIX42 else b"I"
        self.report(ticket, exec_type, more, trans_type=b"3")

    def cancel_reject(
        self, session: Session, request: Request, ticket: Ticket | None, cause: Cause
    ) -> None:
        code = _CXL_REJ_REASONS.get(cause.reason, (2, 2))[session.version is not FIX42]
        body = b"37=%b\x0111=%b\x0141=%b\x0139=%b\x01434=%d\x01102=%d\x0160=%b\x01%b" % (
            _order_id(ticket),
            request.cl_ord_id,
            request.orig_cl_ord_id,
            REJECTED if ticket is None else ticket.status,
            2 if request.replacing else 1,
            1 if ticket is None else code,
            format_timestamp(self._market_time_ns()),
            text(cause),
        )
        session.send(b"9", body, request.header)


def _order_id(ticket: Ticket | None) -> bytes:
    return b"%d" % ticket.order_id if ticket is not None and ticket.order_id else b"NONE"
