"""Finds orders by ClOrdID: all that are open, and a window of the most recent others."""

from collections import OrderedDict
from dataclasses import dataclass

from bumpex.gateway.orders.ticket import Ticket
from bumpex.gateway.session.session import Session

Key = tuple[Session, bytes]


@dataclass(slots=True)
class Fill:
    ticket: Ticket
    exec_id: int
    price: int
    qty: int


class Registry:
    def __init__(self, window: int) -> None:
        self._window = window
        self.by_ref: dict[int, Ticket] = {}
        self._in_use: dict[Key, Ticket] = {}
        self._past: OrderedDict[Key, Ticket] = OrderedDict()
        self.trades: OrderedDict[int, list[Fill]] = OrderedDict()
        """Today's most recent trades, which can still be busted."""

    def in_use(self, session: Session, cl_ord_id: bytes) -> Ticket | None:
        return self._in_use.get((session, cl_ord_id))

    def find(self, session: Session, cl_ord_id: bytes) -> Ticket | None:
        """The order that has this ClOrdID, or had it last."""
        key = (session, cl_ord_id)
        return self._in_use.get(key) or self._past.get(key)

    def claim(self, ticket: Ticket, cl_ord_id: bytes) -> None:
        self._in_use[ticket.session, cl_ord_id] = ticket

    def unclaim(self, ticket: Ticket, cl_ord_id: bytes) -> None:
        self._in_use.pop((ticket.session, cl_ord_id), None)

    def retire(self, ticket: Ticket, cl_ord_id: bytes) -> None:
        """Frees a ClOrdID for reuse, and remembers for a while which order had it."""
        key = (ticket.session, cl_ord_id)
        self._in_use.pop(key, None)
        self._past[key] = ticket
        self._past.move_to_end(key)
        if len(self._past) > self._window:
            self._past.popitem(last=False)

    def add_fill(self, trade_id: int, fill: Fill) -> None:
        self.trades.setdefault(trade_id, []).append(fill)
        if len(self.trades) > self._window:
            self.trades.popitem(last=False)
