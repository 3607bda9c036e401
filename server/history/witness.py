"""Watches the engine and the gateway, and appends facts. It is on the path of every order."""

from collections import deque
from collections.abc import Callable
from operator import attrgetter
from typing import TYPE_CHECKING

from bumpex.engine import reports
from bumpex.engine.commands import Command, Enter, SymbolCommand
from bumpex.engine.reasons import Cause
from bumpex.gateway.orders.ticket import Fill, Request, Ticket
from bumpex.gateway.session.events import Received
from bumpex.server.history.facts import Fact, Heard, Moment, Told, Trade
from bumpex.server.history.requotes import Requotes

if TYPE_CHECKING:
    from bumpex.server.exchange.exchange import Exchange

BATCH_FACTS = 256
BATCH_REQUOTES = 2048
RECENT_ORDERS = 2000

_plain = attrgetter("reason.code", "detail")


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
        engine.day.noted_from = 1  # The simulated market numbers its own orders below zero.
        exchange.board.after.append(self._ran)
        exchange.board.kept.on_resume(self._take_up_prices)
        exchange.fix.tap.of_received += (self._overheard,)
        exchange.orders.registry.roster.observe(self)

    def accepted(self, ticket: Ticket, exec_id: int) -> None:
        self.tickets.append(ticket)
        told = self._tell(ticket, "accepted", None, self._was_heard(ticket.cl_ord_id))
        told.echo = ticket.echo

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        self.tickets.append(ticket)
        told = self._tell(ticket, "rejected", None, self._was_heard(ticket.cl_ord_id))
        told.echo, told.cause = ticket.echo, _plain(cause)

    def filled(self, ticket: Ticket, exec_id: int, event: reports.Filled) -> None:
        trade = Trade(event.price, event.qty, "" if event.trade_id else event.venue)
        self._tell(ticket, "filled", trade)

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None:
        self._tell(fill.ticket, "busted", Trade(fill.price, fill.qty))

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
        return cl_ord_id != b"" and self._received.find(b"\x0111=%b\x01" % cl_ord_id) > 0

    def _answer(self, ticket: Ticket, what: str, request: Request) -> Told:
        told = self._tell(ticket, what, None, self._was_heard(request.cl_ord_id))
        told.request_id = request.cl_ord_id
        if request.replacing:
            told.new_qty = request.qty
        return told

    def _tell(
        self, ticket: Ticket, what: str, trade: Trade | None = None, answers: bool = False
    ) -> Told:
        """Records what every report has. The caller adds the rest."""
        session, requotes = ticket.member.session, self.requotes
        told = Told(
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
            session.fate,
            self._fix.dispatch,
            trade,
            answers,
        )
        self.facts.append(told)
        return told

    def _overheard(self, event: Received) -> None:
        self._received = event.data
        self.facts.append(Heard(self._now_ns(), self.requotes.count, event.at_ns))
        if len(self.facts) >= BATCH_FACTS:
            self._when_full()

    def _ran(self, command: Command, events: list[reports.Event]) -> None:
        requotes, now_ns, symbol, prices = self.requotes, self._now_ns(), "", None
        if not isinstance(command, SymbolCommand):
            self._look_at_every_symbol(now_ns)
        elif (market := self._engine.markets.get(symbol := command.symbol)) is not None:
            prices = market.prices
            if prices != requotes.latest.get(symbol):
                requotes.add(symbol, prices, now_ns)
                if not requotes.count % BATCH_REQUOTES:
                    self._when_full()
        if type(command) is Enter and command.ref > 0:
            self.entries.append(command)
        if notes := self._notes:
            facts, clock = self.facts, self._exchange.market_clock.setting
            departure = self._market_data.departure
            facts.append(Moment(now_ns, requotes.count, clock, symbol, prices, departure))
            facts += notes
            notes.clear()
            if len(facts) >= BATCH_FACTS:
                self._when_full()

    def _take_up_prices(self) -> None:
        """A restored PBBO stood before this run began, so it is not a change."""
        markets = self._engine.markets
        self.requotes.latest |= {symbol: market.prices for symbol, market in markets.items()}

    def _look_at_every_symbol(self, now_ns: int) -> None:
        for symbol, market in self._engine.markets.items():
            if market.prices != self.requotes.latest.get(symbol):
                self.requotes.add(symbol, market.prices, now_ns)
