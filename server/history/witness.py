"""Watches the engine and the gateway, and appends facts. It is on the path of every order."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from bumpex.engine import reports
from bumpex.engine.commands import Command, Enter, SymbolCommand
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.reasons import Cause
from bumpex.gateway.orders.ticket import Fill, Request, Ticket
from bumpex.gateway.session.events import Event, Received, Sent
from bumpex.server.history.facts import Fact, Heard, Moment, Told, Trade
from bumpex.server.history.requotes import Requotes

if TYPE_CHECKING:
    from bumpex.server.exchange.exchange import Exchange

BATCH_FACTS = 256
BATCH_REQUOTES = 2048
RECENT_ORDERS = 2000


class Witness:
    """To the gateway it is a Writer, which sends nothing."""

    def __init__(self, exchange: "Exchange", when_full: Callable[[], None]) -> None:
        self.facts: list[Fact] = []
        self.requotes = Requotes()
        self.tickets: deque[Ticket] = deque(maxlen=RECENT_ORDERS)
        self.entries: deque[Enter] = deque(maxlen=RECENT_ORDERS)
        self._exchange = exchange
        self._when_full = when_full
        self._engine = engine = exchange.board.engine
        self._notes: list[Fact] = engine.day.notes  # type: ignore[assignment]
        self._fix, self._market_data = exchange.fix, exchange.market_data
        self._now_ns = exchange.clock.now_ns
        self._received = b""
        self._sent: Sent | None = None
        engine.day.noted_from = 1  # The simulated market numbers its own orders below zero.
        exchange.board.after.append(self._ran)
        exchange.fix.tap.listen(self._overheard)
        exchange.orders.registry.roster.observe(self)

    def accepted(self, ticket: Ticket, exec_id: int) -> None:
        self.tickets.append(ticket)
        self._tell(ticket, "accepted", ticket.cl_ord_id, ticket.echo)

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        self.tickets.append(ticket)
        self._tell(ticket, "rejected", ticket.cl_ord_id, ticket.echo, None, cause)

    def filled(self, ticket: Ticket, exec_id: int, event: reports.Filled) -> None:
        trade = Trade(event.price, event.qty, "" if event.trade_id else event.venue)
        self._tell(ticket, "filled", b"", b"", None, None, trade)

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None:
        self._tell(fill.ticket, "busted", trade=Trade(fill.price, fill.qty))

    def replenished(self, ticket: Ticket, exec_id: int) -> None:
        self._tell(ticket, "replenished")

    def decremented(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        self._tell(ticket, "decremented", cause=cause)

    def pending(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        self._tell(ticket, "pending", request.cl_ord_id, request.echo, request)

    def replaced(self, ticket: Ticket, exec_id: int, request: Request) -> None:
        self._tell(ticket, "replaced", request.cl_ord_id, request.echo, request)

    def cancelled(
        self, ticket: Ticket, exec_id: int, cause: Cause, request: Request | None
    ) -> None:
        if request is None or request.cause is not None:
            self._tell(ticket, "cancelled", b"", b"", None, cause)
        else:
            self._tell(ticket, "cancelled", request.cl_ord_id, b"", request, cause)

    def request_rejected(self, ticket: Ticket | None, request: Request, cause: Cause) -> None:
        if ticket is not None:
            self._tell(ticket, "request_rejected", request.cl_ord_id, request.echo, request, cause)

    def bulk_accepted(self, request: Request, exec_id: int) -> None:
        """Each order that it cancels has a report of its own."""

    def _tell(
        self,
        ticket: Ticket,
        what: str,
        asked_as: bytes = b"",
        echo: bytes = b"",
        request: Request | None = None,
        cause: Cause | None = None,
        trade: Trade | None = None,
    ) -> None:
        session, sent, requotes = ticket.member.session, self._sent, self.requotes
        self._sent = None
        if sent is not None and sent.comp_id == session.comp_id:
            fate: str = sent.fault
        else:
            fate = "held" if session.logged_on else "stored"
        facts = self.facts
        facts.append(
            Told(
                self._now_ns(),
                requotes.count,
                self._exchange.market_clock.setting,
                ticket.symbol,
                requotes.latest.get(ticket.symbol),
                ticket.ref,
                what,
                session.comp_id,
                ticket.cl_ord_id,
                ticket.order_id,
                ticket.side,
                ticket.status,
                ticket.qty,
                ticket.leaves,
                ticket.cum_qty,
                ticket.notional,
                session.next_out - 1,
                fate,
                self._fix.dispatch,
                # A message that waited behind a gap in the sequence is not the latest one.
                asked_as != b"" and self._received.find(b"\x0111=%b\x01" % asked_as) > 0,
                echo,
                b"" if request is None else asked_as,
                request.qty if request is not None and request.replacing else None,
                cause and (cause.reason.code, cause.detail),
                trade,
            )
        )
        if len(facts) >= BATCH_FACTS:
            self._when_full()

    def _overheard(self, event: Event) -> None:
        if type(event) is Sent:
            self._sent = event
        elif type(event) is Received:
            self._received, self._sent = event.data, None
            self.facts.append(Heard(self._now_ns(), self.requotes.count, event.at_ns))
            if len(self.facts) >= BATCH_FACTS:
                self._when_full()

    def _ran(self, command: Command, events: list[reports.Event]) -> None:
        requotes, symbol, prices = self.requotes, "", None
        if not isinstance(command, SymbolCommand):
            self._look_at_every_symbol(self._now_ns())
        elif (market := self._engine.markets.get(symbol := command.symbol)) is not None:
            prices = market.pbbo[BUY], market.pbbo[SELL]
            if prices != requotes.latest.get(symbol):
                requotes.add(symbol, prices, self._now_ns())
                if not requotes.count % BATCH_REQUOTES:
                    self._when_full()
        if type(command) is Enter and command.ref > 0:
            self.entries.append(command)
        if notes := self._notes:
            facts, clock = self.facts, self._exchange.market_clock.setting
            departure = self._market_data.departure
            facts.append(Moment(self._now_ns(), requotes.count, clock, symbol, prices, departure))
            facts += notes
            notes.clear()
            if len(facts) >= BATCH_FACTS:
                self._when_full()

    def _look_at_every_symbol(self, now_ns: int) -> None:
        for symbol, market in self._engine.markets.items():
            prices = market.pbbo[BUY], market.pbbo[SELL]
            if prices != self.requotes.latest.get(symbol):
                self.requotes.add(symbol, prices, now_ns)
