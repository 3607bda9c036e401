"""The pillar dialect's ExecutionReports and OrderCancelRejects."""

from functools import cache
from typing import Final

from bumpex.engine.order import Order
from bumpex.engine.reasons import Cause, Prevented, Reason
from bumpex.engine.reports import Filled
from bumpex.gateway.orders import traits
from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.pillar.liquidity import liquidity_indicator
from bumpex.gateway.orders.ticket import (
    FILLED,
    NEW,
    PARTLY_FILLED,
    PENDING_CANCEL,
    PENDING_REPLACE,
    REJECTED,
    REPLACED,
    UNREAD,
    Request,
    Ticket,
)
from bumpex.gateway.orders.writer import Copying, Venue, price_text
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.timestamps import Stamp

_BILLABLE_CANCEL: Final = b"C"
_PENDING_MODIFY: Final = b"M"
_NO_TRADE: Final = b"20=0\x0132=0\x0131=0\x01"
_MAX_TEXT: Final = 40
_AWAY_TRADE_IDS: Final = 1 << 31
"""A fill at an Away Market has no TradeID, so it gets one from a range that no feed reaches."""

_PENDING_LABELS: Final = {
    PENDING_CANCEL: "Cancel",
    PENDING_REPLACE: "Replace",
    _PENDING_MODIFY: "Modify",
}
_HELD_CODES: Final = {
    "Imbalance Freeze": {PENDING_CANCEL: 118, PENDING_REPLACE: 119, _PENDING_MODIFY: 120},
    "Routed Interest": {PENDING_CANCEL: 121, PENDING_REPLACE: 122, _PENDING_MODIFY: 123},
    "Auction Running": {PENDING_CANCEL: 148, PENDING_REPLACE: 150, _PENDING_MODIFY: 149},
}


def _text(code: int, label: str) -> bytes:
    return b"58=%b\x01" % f"R{code:03d}: {label}"[:_MAX_TEXT].encode()


@cache
def _because(reason: Reason) -> bytes:
    return _text(reason.code, reason.label)


class PillarWriter:
    def __init__(self, session: Session, venue: Venue, copying: Copying | None = None) -> None:
        self._session = session
        self._venue = venue
        self._copying = copying
        self._market_stamp, self._wall_stamp = Stamp(), Stamp()
        self._deal_id_base = venue.market_id << 16 | venue.system_id << 8

    def accepted(self, ticket: Ticket, exec_id: int) -> None:
        more = _NO_TRADE + self._placement(ticket, is_new=True)
        self._report(ticket, exec_id, NEW, more, throttled=ticket.session.throttled)

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        more = _NO_TRADE + _because(cause.reason)
        self._report(ticket, exec_id, REJECTED, more, throttled=ticket.session.throttled)

    def filled(self, ticket: Ticket, exec_id: int, event: Filled) -> None:
        codes, auction = self._venue.liquidity_codes, self._venue.auctions.get(ticket.symbol)
        has_mmid = ticket.session.is_pillar and b"\x0157=" in ticket.header
        more = b"20=0\x01%b9730=%b\x0120008=%d\x01" % (
            self._trade(event.trade_id or _AWAY_TRADE_IDS | exec_id % _AWAY_TRADE_IDS, event),
            liquidity_indicator(codes, event, ticket.traits, auction),
            2 if has_mmid or ticket.traits & traits.Q else 1,
        )
        self._report(ticket, exec_id, PARTLY_FILLED if event.leaves else FILLED, more)

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None:
        more = b"20=1\x0119=%d\x01%b" % (fill.exec_id, self._trade(trade_id, fill))
        self._report(fill.ticket, exec_id, fill.ticket.status, more)

    def replenished(self, ticket: Ticket, exec_id: int) -> None:
        more = _NO_TRADE + b"20007=2\x01" + self._placement(ticket, is_new=False)
        self._report(ticket, exec_id, NEW, more)

    def decremented(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        more = _NO_TRADE
        if isinstance(cause, Prevented):
            more = b"20=0\x0132=%d\x0131=%b\x01" % (cause.qty, price_text(cause.price))
        self._report(ticket, exec_id, _BILLABLE_CANCEL, more + _because(cause.reason))

    def pending(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        exec_type, more = PENDING_CANCEL, _NO_TRADE
        if request.replacing:
            exec_type = _PENDING_MODIFY if request.modifies else PENDING_REPLACE
        if request is ticket.pending and (why := self._why_held(ticket)):
            label = f"Pending {_PENDING_LABELS[exec_type]} - {why}"
            more += _text(_HELD_CODES[why][exec_type], label)
        self._report(ticket, exec_id, exec_type, more, request)

    def replaced(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        more = _NO_TRADE + self._placement(ticket, is_new=not request.modifies)
        self._report(ticket, exec_id, REPLACED, more, request)

    def cancelled(
        self, ticket: Ticket, exec_id: int, cause: Cause, request: Request | None
    ) -> None:
        self._report(ticket, exec_id, ticket.status, _NO_TRADE + _because(cause.reason), request)

    def request_rejected(self, ticket: Ticket | None, request: Request, cause: Cause) -> None:
        body = b"11=%b\x0137=%d\x0139=8\x01%b434=%d\x01%b" % (
            request.cl_ord_id,
            0 if ticket is None else ticket.order_id,
            b"41=%b\x01" % request.orig_cl_ord_id if request.orig_cl_ord_id else b"",
            2 if request.replacing else 1,
            _because(cause.reason),
        )
        self._send(b"9", body, request.header)

    def bulk_accepted(self, request: Request, exec_id: int) -> None:
        body = b"11=%b\x0117=%d\x01150=6\x0139=6\x01%b38=0\x01151=0\x0114=0\x01%b%b20005=%d\x01" % (
            request.cl_ord_id,
            exec_id,
            request.echo,
            _NO_TRADE,
            _because(Reason.BULK_CANCEL_PENDING),
            request.throttled,
        )
        self._send(b"8", body, request.header)

    def _report(
        self,
        ticket: Ticket,
        exec_id: int,
        exec_type: bytes,
        more: bytes,
        request: Request | None = None,
        *,
        throttled: bool = False,
    ) -> None:
        """OrdStatus always equals ExecType."""
        cl_ord_id, header, echoed, qty = ticket.cl_ord_id, ticket.header, ticket.echo, ticket.qty
        if request is not None:
            cl_ord_id, header, throttled = request.cl_ord_id, request.header, request.throttled
            more += b"41=%b\x01" % request.orig_cl_ord_id
            if request.replacing:  # An ack returns the tags of its request.
                echoed, qty = request.echo, request.qty
        if self._copying is not None:
            echoed = self._copying.translate(echoed, ticket.traits)
        if qty != UNREAD or b"\x0138=" not in echoed:
            echoed += b"38=%d\x01" % (0 if qty == UNREAD else qty)
        body = b"37=%d\x0111=%b\x0117=%d\x01150=%b\x0139=%b\x01%b151=%d\x0114=%d\x01%b%b" % (
            ticket.order_id,
            cl_ord_id,
            exec_id,
            exec_type,
            exec_type,
            echoed,
            ticket.leaves,
            ticket.cum_qty,
            more,
            b"20005=1\x01" if throttled else b"20005=0\x01",
        )
        self._send(b"8", body, header)

    def _send(self, msg_type: bytes, body: bytes, header: bytes) -> None:
        session, market_ns = self._session, self._venue.time_ns()
        wall_ns, transact_time = session.clock.wall_ns(), self._market_stamp.of(market_ns)
        body += b"60=%b\x0120009=%b%06d\x0120010=%b%06d\x01" % (
            transact_time,
            self._wall_stamp.of(wall_ns),
            wall_ns % 1_000_000,
            transact_time,
            market_ns % 1_000_000,
        )
        session.send(msg_type, body, (self._copying and self._copying.header) or header, wall_ns)

    def _trade(self, trade_id: int, fill: Filled | Fill) -> bytes:
        return b"32=%d\x0131=%b\x0130=%b\x019483=%d\x01" % (
            fill.qty,
            price_text(fill.price),
            self._venue.mic,
            trade_id << 32 | self._deal_id_base,
        )

    def _placement(self, ticket: Ticket, is_new: bool) -> bytes:
        """Where the order stands now that the command is over. It may not be on the book."""
        order, working, away = self._order(ticket), b"", False
        if order is not None and (entry := order.entry) is not None:
            market = self._venue.engine.markets[ticket.symbol]
            if 0 < entry.working <= market.max_price:
                working = b"20004=%b\x01" % price_text(entry.working)
            away = entry.display not in (None, entry.working)
            best = (market.bbo[order.side], market.bbo_size[order.side])
            if is_new and best == (entry.display, entry.qty):
                ticket.traits |= traits.SET_THE_BEST
        sets_best = bool(ticket.traits & traits.SET_THE_BEST)
        return b"%b20006=%d\x019730=%d\x01" % (working, away, sets_best)

    def _why_held(self, ticket: Ticket) -> str | None:
        order = self._order(ticket)
        if order is None:
            return None
        call = self._venue.engine.markets[ticket.symbol].call
        if order in call.queued:
            return "Auction Running" if call.processing else "Imbalance Freeze"
        return "Routed Interest" if order.routed else None

    def _order(self, ticket: Ticket) -> Order | None:
        market = self._venue.engine.markets.get(ticket.symbol)
        return None if market is None else market.orders.get(ticket.ref)
