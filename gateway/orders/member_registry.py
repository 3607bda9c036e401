"""The trading members, each with the report writers of its session and its drop copies."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.gateway.binary.report_writer import BinaryReportWriter
from bumpex.gateway.binary.session import BinarySession
from bumpex.gateway.orders.drop_copy import DropCopy, drop_copy_format
from bumpex.gateway.orders.order_state import TradingMember
from bumpex.gateway.orders.pillar.report_writer import PillarReportWriter
from bumpex.gateway.orders.report_writer import DropCopyFormat, ReportWriter, VenueInfo
from bumpex.gateway.orders.standard.report_writer import StandardReportWriter
from bumpex.gateway.session.session import FixSession


class TradingSession(NamedTuple):
    """A session that may enter orders."""

    session: FixSession
    firm: str


class MemberRegistry:
    def __init__(
        self, trading_sessions: Iterable[TradingSession], venue: VenueInfo, always_pending: bool
    ) -> None:
        self.trading_sessions = {
            trading_session.session.comp_id: trading_session for trading_session in trading_sessions
        }
        self.venue = venue
        self._always_pending = always_pending
        self._members: dict[str, dict[str, TradingMember]] = {
            comp_id: {} for comp_id in self.trading_sessions
        }
        self.drop_copies: dict[str, DropCopy] = {}
        self._observers: tuple[ReportWriter, ...] = ()

    def get_or_create(self, comp_id: str, mpid: str) -> TradingMember:
        members = self._members[comp_id]
        if mpid not in members:
            session = self.trading_sessions[comp_id].session
            own = (self._build_writer(session, None), *self._observers)
            member = members[mpid] = TradingMember(session, mpid, own, own)
            member.bills_self_trades = session.is_pillar
            member.always_reports_pending = session.is_pillar and self._always_pending
            for drop_copy in self.drop_copies.values():
                self._attach_drop_copy(drop_copy, member)
        return members[mpid]

    def for_session(self, comp_id: str) -> list[TradingMember]:
        return list(self._members.get(comp_id, {}).values())

    def for_mpid(self, mpid: str) -> list[TradingMember]:
        return [members[mpid] for members in self._members.values() if mpid in members]

    def add_observer(self, observer: ReportWriter) -> None:
        """Adds a writer that sends nothing, and is called right after the session's own writer."""
        self._observers += (observer,)
        for member in self._all_members():
            member.writers = (member.writers[0], observer, *member.writers[1:])
            member.fill_writers = (member.fill_writers[0], observer, *member.fill_writers[1:])

    def start_drop_copy(self, drop_copy: DropCopy) -> None:
        if drop_copy.session.comp_id not in self.drop_copies:
            self.drop_copies[drop_copy.session.comp_id] = drop_copy
            for member in self._all_members():
                self._attach_drop_copy(drop_copy, member)

    def _all_members(self) -> list[TradingMember]:
        return [member for members in self._members.values() for member in members.values()]

    def _attach_drop_copy(self, drop_copy: DropCopy, member: TradingMember) -> None:
        if drop_copy.covers(member):
            writer = self._build_writer(
                drop_copy.session, drop_copy_format(member, drop_copy.session)
            )
            member.fill_writers += (writer,)
            if not drop_copy.fills_only:
                member.writers += (writer,)

    def _build_writer(
        self, session: FixSession, copy_format: DropCopyFormat | None
    ) -> ReportWriter:
        if isinstance(session, BinarySession):
            return BinaryReportWriter(session, self.venue)
        return (PillarReportWriter if session.is_pillar else StandardReportWriter)(
            session, self.venue, copy_format
        )
