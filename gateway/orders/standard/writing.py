"""The standard dialect's reports, which pass FIX 4.2's and 4.4's own dictionaries."""

from functools import lru_cache
from typing import Final

from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import Filled, Liquidity
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.standard.echo import in_version
from bumpex.gateway.orders.ticket import (
    CANCELLED,
    NEW,
    PARTLY_FILLED,
    PENDING_CANCEL,
    PENDING_REPLACE,
    REJECTED,
    REPLACED,
    UNREAD,
    Request,
    Ticket,
    average_price,
)
from bumpex.gateway.orders.writer import Copying, Venue, price_text
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.timestamps import Stamp

FIX42: Final = FixVersion.FIX42
_ROUTED: Final = Liquidity.ROUTED
_RESTATED: Final = b"D"
_PENDING: Final = (PENDING_CANCEL, PENDING_REPLACE)

_ORD_REJ_REASONS: Final = {  # FIX 4.2, FIX 4.4
    Reason.INVALID_SYMBOL: (1, 1),
    Reason.MARKET_CLOSED: (2, 2),
    Reason.INVALID_CLORDID: (6, 6),
    Reason.INVALID_QTY: (0, 13),
    Reason.UNSUPPORTED: (0, 11),
    Reason.INVALID_ORDER_TYPE: (0, 11),
    Reason.INVALID_TIME_IN_FORCE: (0, 11),
}
_CXL_REJ_REASONS: Final = {
    Reason.TOO_LATE: (0, 0),
    Reason.CANCEL_PENDING: (3, 3),
    Reason.REPLACE_PENDING: (3, 3),
    Reason.INVALID_CLORDID: (2, 6),
}
_LAST_LIQUIDITY: Final = {
    Liquidity.ADDED: b"851=1\x01",
    Liquidity.REMOVED: b"851=2\x01",
    Liquidity.ROUTED: b"851=3\x01",
    Liquidity.CROSSED: b"",
    Liquidity.AUCTION: b"",
}


def text(cause: Cause) -> bytes:
    return _TEXTS[cause]


_TEXTS: Final = Memo[Cause, bytes](
    lambda cause: b"58=%b\x01" % str(cause).encode("ascii", "backslashreplace"),
    256,
    lambda cause: len(cause.detail) <= 256,
)


class StandardWriter:
    def __init__(self, session: Session, venue: Venue, copying: Copying | None = None) -> None:
        self._session = session
        self._mic = venue.mic
        self._market_time_ns = venue.time_ns
        self._stamp = Stamp()
        self._copying = copying

    def accepted(self, ticket: Ticket, exec_id: int) -> None:
        self._report(ticket, exec_id, NEW, b"")

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        code = _ORD_REJ_REASONS.get(cause.reason, (0, 0))[self._session.version is not FIX42]
        self._report(ticket, exec_id, REJECTED, b"103=%d\x01%b" % (code, text(cause)))

    def filled(self, ticket: Ticket, exec_id: int, event: Filled) -> None:
        # Pillar names itself in LastMkt even for a fill at an Away Market.
        more = _last_trade(event.qty, event.price, self._mic)
        if event.liquidity is _ROUTED:
            more += b"58=Routed to %b\x01" % event.venue.encode()
        if self._session.version is FIX42:
            self._report(ticket, exec_id, b"1" if event.leaves else b"2", more)
        else:
            self._report(ticket, exec_id, b"F", more + _LAST_LIQUIDITY[event.liquidity])

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None:
        ticket = fill.ticket
        more = b"19=%d\x0132=%d\x0131=%b\x01" % (fill.exec_id, fill.qty, price_text(fill.price))
        more += b"58=Trade busted (Rule 7.10E)\x01"
        exec_type = ticket.status if self._session.version is FIX42 else b"H"
        self._report(ticket, exec_id, exec_type, more, trans_type=b"20=1\x01")

    def replenished(self, ticket: Ticket, exec_id: int) -> None:
        self._report(ticket, exec_id, _RESTATED, b"378=4\x0158=Reserve replenished\x01")

    def decremented(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        if ticket.outcome is None:  # A partial decline of OrderQty.
            self._report(ticket, exec_id, _RESTATED, b"378=5\x01" + text(cause))
        else:
            self._report(ticket, exec_id, CANCELLED, text(cause))

    def pending(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        exec_type = PENDING_REPLACE if request.replacing else PENDING_CANCEL
        self._report(ticket, exec_id, exec_type, b"", request)

    def replaced(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        self._report(ticket, exec_id, REPLACED, b"", request)

    def cancelled(
        self, ticket: Ticket, exec_id: int, cause: Cause, request: Request | None
    ) -> None:
        self._report(ticket, exec_id, ticket.status, text(cause), request)

    def status(self, ticket: Ticket, more: bytes) -> None:
        """FIX gives a status report the ExecID 0."""
        exec_type = ticket.status if self._session.version is FIX42 else b"I"
        self._report(ticket, 0, exec_type, more, trans_type=b"20=3\x01")

    def request_rejected(self, ticket: Ticket | None, request: Request, cause: Cause) -> None:
        code = _CXL_REJ_REASONS.get(cause.reason, (2, 2))[self._session.version is not FIX42]
        body = b"37=%b\x0111=%b\x0141=%b\x0139=%b\x01434=%d\x01102=%d\x0160=%b\x01%b" % (
            b"%d" % ticket.order_id if ticket is not None and ticket.order_id else b"NONE",
            request.cl_ord_id,
            request.orig_cl_ord_id or b"NONE",
            REJECTED if ticket is None else ticket.status,
            2 if request.replacing else 1,
            1 if ticket is None else code,
            self._stamp.of(self._market_time_ns()),
            text(cause),
        )
        self._session.send(b"9", body, (self._copying and self._copying.header) or request.header)

    def bulk_accepted(self, request: Request, exec_id: int) -> None:
        """FIX has no report that is about no order. Each cancel that follows names the request."""

    def _report(
        self,
        ticket: Ticket,
        exec_id: int,
        exec_type: bytes,
        more: bytes,
        request: Request | None = None,
        trans_type: bytes = b"20=0\x01",
    ) -> None:
        """With `request`, the report answers it and carries its ClOrdID and OrigClOrdID."""
        session, status = self._session, ticket.status
        is_fix42 = session.version is FIX42
        if is_fix42:
            more += trans_type
        cl_ord_id, header, echoed = ticket.cl_ord_id, ticket.header, ticket.echo
        if request is not None:
            cl_ord_id, header = request.cl_ord_id, request.header
            more += b"41=%b\x01" % request.orig_cl_ord_id
            if exec_type in _PENDING or (
                is_fix42 and exec_type == REPLACED and status != PARTLY_FILLED
            ):
                status = exec_type
        if self._copying is not None:
            header = self._copying.header or header
            echoed = self._copying.translate(echoed, ticket.traits)
        body = b"37=%d\x0111=%b\x0117=%d\x01150=%b\x0139=%b\x01%b%b60=%b\x01%b" % (
            ticket.order_id,
            cl_ord_id,
            exec_id,
            exec_type,
            status,
            in_version(echoed, session.version),
            _progress(ticket.qty, ticket.leaves, ticket.cum_qty, ticket.notional),
            self._stamp.of(self._market_time_ns()),
            more,
        )
        if not ticket.order_id:
            body = b"37=NONE" + body.removeprefix(b"37=0")
        session.send(b"8", body, header)


@lru_cache(maxsize=4096)
def _progress(qty: int, leaves: int, cum_qty: int, notional: int) -> bytes:
    ordered = b"" if qty == UNREAD else b"38=%d\x01" % qty
    average = price_text(average_price(notional, cum_qty))
    return b"%b151=%d\x0114=%d\x016=%b\x01" % (ordered, leaves, cum_qty, average)


@lru_cache(maxsize=4096)
def _last_trade(qty: int, price: int, mic: bytes) -> bytes:
    return b"32=%d\x0131=%b\x0130=%b\x01" % (qty, price_text(price), mic)
