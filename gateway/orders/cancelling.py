"""The gateway's own cancels: on disconnect, in bulk, and for an operator. It works in slices."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

from bumpex.engine.commands import Cancel, Command
from bumpex.engine.reasons import REASONS, Cause, Reason
from bumpex.engine.states import Auction
from bumpex.gateway.orders import traits
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.reporting import Reporter
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.ticket import Request, Ticket
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import CancelOnDisconnect

SLICE_CANCELS = 10
SLICE_LOOKS = 1000
URGENT_SLICES = 200
"""These go ahead of every later order. Any more take turns with them, so that trading goes on."""

_DISCONNECTED = Cause(Reason.BY_EXCHANGE, "cancelled on disconnect")
BY_OPERATOR = Cause(Reason.BY_EXCHANGE, "cancelled by the operator")
"""No exemption or freeze stands against this one."""
_NYSE = "XNYS"
_NYSE_CUT_OFF_NS = 600 * 10**9
"""Before the close: from 15:50, NYSE keeps the on-close orders that it has been sent."""


class Canceller:
    def __init__(
        self,
        registry: Registry,
        submit: Callable[[Command], None],
        plan: Callable[[Callable[[], None], bool], None],
    ) -> None:
        """`plan` has some work done soon, and is told whether it is urgent."""
        self._registry = registry
        self._venue = registry.roster.venue
        self._submit = submit
        self._plan = plan
        self._slices = 0
        self.reporter = Reporter(registry, self.resume_ending)
        self.sweeps: dict[Sweep, Iterator[Ticket]] = {}
        """Those under way, which take turns, with the orders that each has yet to look at."""
        self._freed: deque[Ticket] = deque()

    def disconnected(self, session: Session) -> None:
        level = session.day.cancel_on_disconnect
        if level is not CancelOnDisconnect.OFF:
            spared = traits.OPENING | traits.CLOSING if level is CancelOnDisconnect.DAY else 0
            self._start_afresh(session.comp_id, _DISCONNECTED, traits.EVERY_CLASS, spared)

    def cancel_all(self, comp_id: str) -> None:
        self._start_afresh(comp_id, BY_OPERATOR, traits.EVERY_CLASS | traits.IOC, 0)

    def start(self, sweep: Sweep) -> None:
        """Does the first slice at once, so that a few orders are gone before the next message."""
        roster = self._registry.roster
        members = roster.of_firm(sweep.mpid) if sweep.mpid else roster.of_session(sweep.comp_id)
        self.sweeps[sweep] = chain(*[list(member.in_use.values()) for member in members])
        self._advance(sweep)
        if self.sweeps:
            self._go_on()

    def cancel(self, ticket: Ticket, cause: Cause, cl_ord_id: bytes = b"") -> None:
        """An order that has a request waiting is cancelled once that has been answered."""
        request = Request(cl_ord_id, ticket.cl_ord_id, ticket.header, False)
        request.cause = cause
        if ticket.pending is None:
            self.reporter.asking = request
            self._submit(Cancel(ticket.symbol, ticket.ref, cause == BY_OPERATOR))
        elif ticket.ending is None or cause == BY_OPERATOR:
            ticket.ending = request
            self._registry.touch(ticket)

    def resume_ending(self, ticket: Ticket) -> None:
        """The engine is still reporting, so the cancel cannot be given to it yet."""
        self._freed.append(ticket)
        self._go_on()

    def _start_afresh(self, comp_id: str, cause: Cause, classes: int, spared: int) -> None:
        """It stands in for a like sweep that is under way, so that they cannot pile up."""
        like = (comp_id, cause.detail, spared)
        for old in [s for s in self.sweeps if (s.comp_id, s.detail, s.spared) == like]:
            del self.sweeps[old]
        last_ref = self._registry.last_ref
        self.start(Sweep(comp_id, cause.reason.code, cause.detail, last_ref, classes, spared))

    def _go_on(self) -> None:
        self._plan(self._work, self._slices < URGENT_SLICES)

    def _work(self) -> None:
        self._slices += 1
        for _ in range(min(len(self._freed), SLICE_CANCELS)):
            ticket = self._freed.popleft()
            request, ticket.ending = ticket.ending, None
            if request is not None and request.cause is not None:
                self.cancel(ticket, request.cause, request.cl_ord_id)
        if self.sweeps:
            self._advance(next(iter(self.sweeps)))
        if self.sweeps or self._freed:
            self._go_on()
        else:
            self._slices = 0

    def _advance(self, sweep: Sweep) -> None:
        tickets = self.sweeps.pop(sweep)
        cause = Cause(REASONS[sweep.reason], sweep.detail)
        looks = cancels = 0
        for ticket in islice(tickets, SLICE_LOOKS):
            looks += 1
            if ticket.outcome is not None or not sweep.takes(ticket):
                continue
            if cause == BY_OPERATOR or not self._is_kept_by_nyse(ticket):
                own = ticket.session.comp_id == sweep.comp_id
                self.cancel(ticket, cause, sweep.cl_ord_id if own else b"")
                cancels += 1
                if cancels == SLICE_CANCELS:
                    break
        if looks == SLICE_LOOKS or cancels == SLICE_CANCELS:
            self.sweeps[sweep] = tickets

    def _is_kept_by_nyse(self, ticket: Ticket) -> bool:
        """The other exemptions are this market's own freezes, which the engine enforces."""
        if not (ticket.traits & traits.DIRECTED and ticket.traits & traits.CLOSING):
            return False
        engine = self._venue.engine
        close_ns = engine.day.auction_times.get(Auction.CLOSING)
        late = close_ns is not None and self._venue.time_ns() >= close_ns - _NYSE_CUT_OFF_NS
        return late and engine.markets[ticket.symbol].security.listing_market == _NYSE
