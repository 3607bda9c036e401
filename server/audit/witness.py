"""Watches the engine and the gateway, and takes shorthand. It is on the path of every order."""

from collections import deque
from collections.abc import Callable
from typing import Final

from bumpex.engine import reports
from bumpex.engine.commands import Command, Enter, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.reasons import Cause
from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.ticket import Request, Ticket
from bumpex.gateway.session.events import Received
from bumpex.server.audit.draft import Draft
from bumpex.server.audit.facts import Trade
from bumpex.server.audit.requotes import Requotes
from bumpex.server.audit.shorthand import (
    Acknowledgement,
    Hearing,
    Instant,
    LocalFill,
    OtherReport,
)
from bumpex.server.core.order_refs import FIRST_MEMBER_REF, is_member_order

RECENT_ORDERS: Final = 2000


class Witness:
    """To the gateway it is a Writer, which sends nothing."""

    def __init__(self, engine: Engine, now_ns: Callable[[], int]) -> None:
        self.draft = Draft(0, [])
        self.symbol: str | None = None
        """A report about this symbol can share the latest Instant."""
        self.heard: Hearing | None = None
        """For the next Instant."""
        self.requotes = Requotes()
        self.tickets: deque[Ticket] = deque(maxlen=RECENT_ORDERS)
        self.entries: deque[Enter] = deque(maxlen=RECENT_ORDERS)
        self._engine = engine
        self._notes = engine.day.notes
        self._now_ns = now_ns
        self._message = b""
        engine.day.noted_from = FIRST_MEMBER_REF

    def overhear(self, event: Received) -> None:
        self._message, self.symbol = event.data, None
        self.heard = self._now_ns(), self.requotes.count, event.at_ns

    def ran(self, command: Command, events: list[reports.Event]) -> None:
        requotes, now_ns, symbol = self.requotes, self._now_ns(), ""
        if type(command) is Enter:
            symbol = command.symbol
            if is_member_order(command.ref):
                self.entries.append(command)
        elif isinstance(command, SymbolCommand):
            symbol = command.symbol
        else:
            self._look_at_every_symbol(now_ns)
        market = self._engine.markets.get(symbol)
        prices = None if market is None else market.prices
        if prices is not None and prices != (before := requotes.latest.get(symbol)):
            requotes.add(symbol, before, prices, now_ns)
        if notes := self._notes:
            draft = self.draft
            draft.jottings.append(Instant(now_ns, requotes.count, symbol, prices, self.heard))
            draft.jottings += notes  # type: ignore[arg-type]
            draft.notes += notes
            notes.clear()
            self.symbol, self.heard = symbol, None
        else:
            self.symbol = None

    def take_up_prices(self) -> None:
        """A restored PBBO stood before this run began, so it is not a change."""
        for symbol, market in self._engine.markets.items():
            self.requotes.latest[symbol] = market.prices

    def accepted(self, ticket: Ticket, exec_id: int) -> None:
        self.tickets.append(ticket)
        draft, session, name = self.draft, ticket.member.session, ticket.cl_ord_id
        answers = self._was_heard(name)
        if session.fate or ticket.symbol != self.symbol or not answers:
            self._tell(ticket, "accepted", answers).echo = ticket.echo
            return
        draft.ids += ticket.ref, ticket.order_id, name
        draft.jottings.append(
            Acknowledgement(
                ticket.ref,
                session.comp_id,
                name,
                ticket.order_id,
                ticket.side,
                ticket.qty,
                session.next_out - 1,
                ticket.echo,
            )
        )

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        self.tickets.append(ticket)
        told = self._tell(ticket, "rejected", self._was_heard(ticket.cl_ord_id))
        told.echo, told.cause = ticket.echo, _plain(cause)

    def filled(self, ticket: Ticket, exec_id: int, event: reports.Filled) -> None:
        session = ticket.member.session
        if session.fate or ticket.symbol != self.symbol or ticket.pending or not event.trade_id:
            venue = "" if event.trade_id else event.venue
            self._tell(ticket, "filled").trade = Trade(event.price, event.qty, venue)
            return
        draft, ref, order_id, name = self.draft, ticket.ref, ticket.order_id, ticket.cl_ord_id
        draft.ids += ref, order_id, name
        draft.jottings.append(
            LocalFill(
                ref,
                session.comp_id,
                name,
                order_id,
                ticket.side,
                ticket.qty,
                session.next_out - 1,
                ticket.outcome,
                ticket.leaves,
                ticket.cum_qty,
                ticket.notional,
                event.price,
                event.qty,
            )
        )

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None:
        self._tell(fill.ticket, "busted").trade = Trade(fill.price, fill.qty)

    def replenished(self, ticket: Ticket, exec_id: int) -> None:
        self._tell(ticket, "replenished")

    def decremented(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        self._tell(ticket, "decremented").cause = _plain(cause)

    def pending(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        self._answer(ticket, "pending", request).echo = request.echo

    def replaced(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        self._answer(ticket, "replaced", request).echo = request.echo

    def cancelled(
        self, ticket: Ticket, exec_id: int, cause: Cause, request: Request | None
    ) -> None:
        if request is None or request.cause is not None:
            self._tell(ticket, "cancelled").cause = _plain(cause)
        else:
            self._answer(ticket, "cancelled", request).cause = _plain(cause)

    def request_rejected(self, ticket: Ticket | None, request: Request, cause: Cause) -> None:
        if ticket is not None:
            told = self._answer(ticket, "request_rejected", request)
            told.echo, told.cause = request.echo, _plain(cause)

    def bulk_accepted(self, request: Request, exec_id: int) -> None:
        """Each order that it cancels has a report of its own."""

    def _was_heard(self, cl_ord_id: bytes) -> bool:
        """A message that waited behind a gap in the sequence is not the latest one."""
        return cl_ord_id != b"" and self._message.find(b"\x0111=" + cl_ord_id + b"\x01") > 0

    def _answer(self, ticket: Ticket, what: str, request: Request) -> OtherReport:
        told = self._tell(ticket, what, self._was_heard(request.cl_ord_id))
        told.request_id = request.cl_ord_id
        self.draft.ids += ticket.ref, ticket.order_id, request.cl_ord_id
        if request.replacing:
            told.new_qty = request.qty
        return told

    def _tell(self, ticket: Ticket, what: str, answers: bool = False) -> OtherReport:
        """Records what every report has. The caller adds the rest."""
        draft, session, symbol = self.draft, ticket.member.session, ticket.symbol
        if symbol != self.symbol:
            count, prices = self.requotes.count, self.requotes.latest.get(symbol)
            draft.jottings.append(Instant(self._now_ns(), count, symbol, prices, self.heard))
            self.symbol, self.heard = symbol, None
        told = OtherReport(
            ticket.ref,
            session.comp_id,
            ticket.cl_ord_id,
            ticket.order_id,
            ticket.side,
            ticket.qty,
            session.next_out - 1,
            what,
            ticket.status,
            ticket.leaves,
            ticket.cum_qty,
            ticket.notional,
            session.fate,
            answers,
        )
        draft.ids += ticket.ref, ticket.order_id, ticket.cl_ord_id
        draft.jottings.append(told)
        return told

    def _look_at_every_symbol(self, now_ns: int) -> None:
        for symbol, market in self._engine.markets.items():
            if market.prices != (before := self.requotes.latest.get(symbol)):
                self.requotes.add(symbol, before, market.prices, now_ns)


def _plain(cause: Cause) -> tuple[int, str]:
    return cause.reason.code, cause.detail
