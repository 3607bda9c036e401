"""Finds orders by ClOrdID: all that are open, and a window of the most recent others."""

from hashlib import sha256
from typing import Final

from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.past import Alias, Past
from bumpex.gateway.orders.roster import Roster
from bumpex.gateway.orders.ticket import REJECTED, Member, Ticket
from bumpex.gateway.orders.trades import Trades, fills_up_to
from bumpex.gateway.orders.values import MAX_QUOTED
from bumpex.gateway.session.session import Session

MAX_KEPT_BYTES: Final = 1024
"""Of a client's own text that an order keeps for its reports: ids, account and routing fields."""


class Registry:
    def __init__(self, roster: Roster, window: int) -> None:
        self.roster = roster
        self.by_ref: dict[int, Ticket] = {}
        self.past = Past(window)
        self.trades = Trades(window)
        self.blocked: frozenset[str] = frozenset()
        """MPIDs that may enter no new orders."""
        self.last_ref = 0
        self.last_exec_id = 0

    def next_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def touch(self, ticket: Ticket) -> None:
        """Whoever changes a ticket says so, for the sake of a journal."""

    def named(self, member: Member, cl_ord_id: bytes) -> Ticket | None:
        """The order that has this ClOrdID, or had it last."""
        found = member.in_use.get(cl_ord_id) or self.past.get(member, cl_ord_id)
        return found.ticket if isinstance(found, Alias) else found

    def find(self, session: Session, cl_ord_id: bytes) -> Ticket | None:
        """As `named`, under any of a session's MPIDs. An open order comes first."""
        members = self.roster.of_session(session.comp_id)
        found = [ticket for each in members if (ticket := self.named(each, cl_ord_id))]
        return min(found, key=lambda ticket: ticket.outcome is not None, default=None)

    def was_answered(self, member: Member, cl_ord_id: bytes) -> bool:
        return cl_ord_id in member.in_use or bool(self.past.get(member, _shortened(cl_ord_id)))

    def note_answered(self, member: Member, cl_ord_id: bytes) -> None:
        if not self.was_answered(member, cl_ord_id):
            self.remember(Alias(member, _shortened(cl_ord_id), None))

    def note_rejected(self, ticket: Ticket) -> None:
        """Of an order that is too big to keep, only that it was answered is remembered."""
        member, cl_ord_id = ticket.member, ticket.cl_ord_id
        other = self.named(member, cl_ord_id)
        if len(cl_ord_id) + len(ticket.echo) + len(ticket.header) > MAX_KEPT_BYTES:
            self.note_answered(member, cl_ord_id)
            # Observers hold on to recent tickets too.
            short = [field for field in ticket.echo.split(b"\x01") if len(field) <= MAX_QUOTED]
            ticket.echo, ticket.header = b"\x01".join(short), b""
            ticket.cl_ord_id = cl_ord_id[:MAX_KEPT_BYTES]
        elif other is None or other.outcome == REJECTED:  # A real order keeps its ClOrdID's story.
            self.remember(ticket)

    def remember(self, named: Ticket | Alias) -> None:
        """Keeps for a while the ClOrdID of an order that has closed, or some other."""
        self.past.add(named)

    def add_fill(self, fill: Fill) -> None:
        self.trades.add(fill)

    def take_trade(self, trade_id: int) -> list[Fill]:
        return fills_up_to(self.trades.take(trade_id))

    def start_day(self) -> None:
        self.blocked = frozenset()
        self.trades.latest_fills.clear()


def _shortened(cl_ord_id: bytes) -> bytes:
    """No ClOrdID has an SOH, so a digest cannot pass for one."""
    return cl_ord_id if len(cl_ord_id) <= MAX_KEPT_BYTES else b"\x01" + sha256(cl_ord_id).digest()
