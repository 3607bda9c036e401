"""Finds orders by ClOrdID: all that are open, and a window of the most recent others."""

from collections import OrderedDict
from hashlib import sha256

from bumpex.gateway.orders.reading import MAX_QUOTED
from bumpex.gateway.orders.roster import Roster
from bumpex.gateway.orders.ticket import REJECTED, Fill, Member, Ticket
from bumpex.gateway.session.session import Session

MAX_KEPT_BYTES = 1024
"""Of a client's own text that an order keeps for its reports: ids, account and routing fields."""

Name = tuple[Member, bytes]


class Registry:
    def __init__(self, roster: Roster, window: int) -> None:
        self.roster = roster
        self._window = window
        self.by_ref: dict[int, Ticket] = {}
        self._past: OrderedDict[Name, Ticket | None] = OrderedDict()
        """None for the ClOrdID of a request that never became an order's."""
        self.trades: OrderedDict[int, list[Fill]] = OrderedDict()
        """Today's most recent trades, which can still be busted."""
        self.blocked: frozenset[str] = frozenset()
        """MPIDs that may enter no new orders."""
        self.last_ref = 0
        self.last_exec_id = 0
        self.is_stored = False
        self.touched: dict[int, Ticket] = {}
        """If it `is_stored`, whoever changes a ticket puts it here."""

    def named(self, member: Member, cl_ord_id: bytes) -> Ticket | None:
        """The order that has this ClOrdID, or had it last."""
        return member.in_use.get(cl_ord_id) or self._past.get((member, cl_ord_id))

    def find(self, session: Session, cl_ord_id: bytes) -> Ticket | None:
        """As `named`, under any of a session's MPIDs. An open order comes first."""
        members = self.roster.of_session(session.comp_id)
        found = [ticket for each in members if (ticket := self.named(each, cl_ord_id))]
        return min(found, key=lambda ticket: ticket.outcome is not None, default=None)

    def was_answered(self, member: Member, cl_ord_id: bytes) -> bool:
        return cl_ord_id in member.in_use or (member, _shortened(cl_ord_id)) in self._past

    def note_answered(self, member: Member, cl_ord_id: bytes) -> None:
        if not self.was_answered(member, cl_ord_id):
            self.remember(member, _shortened(cl_ord_id), None)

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
            self.remember(member, cl_ord_id, ticket)

    def remember(self, member: Member, cl_ord_id: bytes, ticket: Ticket | None) -> None:
        """Keeps for a while which order had a ClOrdID."""
        name = (member, cl_ord_id)
        self._past[name] = ticket
        self._past.move_to_end(name)
        if len(self._past) > self._window:
            self._past.popitem(last=False)

    def add_fill(self, trade_id: int, fill: Fill) -> None:
        self.trades.setdefault(trade_id, []).append(fill)
        if len(self.trades) > self._window:
            self.take_trade(next(iter(self.trades)))

    def take_trade(self, trade_id: int) -> list[Fill]:
        return self.trades.pop(trade_id, [])

    def start_day(self) -> None:
        self.blocked = frozenset()
        self.trades.clear()


def _shortened(cl_ord_id: bytes) -> bytes:
    """No ClOrdID has an SOH, so a digest cannot pass for one."""
    return cl_ord_id if len(cl_ord_id) <= MAX_KEPT_BYTES else b"\x01" + sha256(cl_ord_id).digest()
