"""Who trades, and who is told. This is where a session's dialect picks its writer."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.gateway.orders.copying import DropCopy, copying
from bumpex.gateway.orders.pillar.writing import PillarWriter
from bumpex.gateway.orders.standard.writing import StandardWriter
from bumpex.gateway.orders.ticket import Member
from bumpex.gateway.orders.writer import Copying, Venue, Writer
from bumpex.gateway.session.session import Session


class Seat(NamedTuple):
    """A session that may enter orders."""

    session: Session
    firm: str


class Roster:
    def __init__(self, seats: Iterable[Seat], venue: Venue, always_pending: bool) -> None:
        self.seats = {seat.session.comp_id: seat for seat in seats}
        self.venue = venue
        self._always_pending = always_pending
        self._members: dict[str, dict[str, Member]] = {comp_id: {} for comp_id in self.seats}
        self.copies: dict[str, DropCopy] = {}
        self._observers: tuple[Writer, ...] = ()

    def member(self, comp_id: str, mpid: str) -> Member:
        members = self._members[comp_id]
        if mpid not in members:
            session = self.seats[comp_id].session
            own = (self._writer(session, None), *self._observers)
            member = members[mpid] = Member(session, mpid, own, own)
            member.bills_self_trades = session.is_pillar
            member.acks_requests = session.is_pillar and self._always_pending
            for copy in self.copies.values():
                self._copy_to(copy, member)
        return members[mpid]

    def of_session(self, comp_id: str) -> list[Member]:
        return list(self._members.get(comp_id, {}).values())

    def of_firm(self, mpid: str) -> list[Member]:
        return [members[mpid] for members in self._members.values() if mpid in members]

    def observe(self, observer: Writer) -> None:
        """It is told of each report straight after the session's own writer, and sends nothing."""
        self._observers += (observer,)
        for member in self._everybody():
            member.writers = (member.writers[0], observer, *member.writers[1:])
            member.fill_writers = (member.fill_writers[0], observer, *member.fill_writers[1:])

    def start_copying(self, copy: DropCopy) -> None:
        if copy.session.comp_id not in self.copies:
            self.copies[copy.session.comp_id] = copy
            for member in self._everybody():
                self._copy_to(copy, member)

    def _everybody(self) -> list[Member]:
        return [member for members in self._members.values() for member in members.values()]

    def _copy_to(self, copy: DropCopy, member: Member) -> None:
        if copy.covers(member):
            writer = self._writer(copy.session, copying(member, copy.session))
            member.fill_writers += (writer,)
            if not copy.fills_only:
                member.writers += (writer,)

    def _writer(self, session: Session, how: Copying | None) -> Writer:
        return (PillarWriter if session.is_pillar else StandardWriter)(session, self.venue, how)
