"""Joins the gateway's order entry to the sessions, the engine's events and the journal."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, RunAuction
from bumpex.engine.engine import Engine
from bumpex.engine.publications import DayStarted, TradeBusted
from bumpex.gateway.orders.cancelling import Canceller
from bumpex.gateway.orders.copying import DropCopy
from bumpex.gateway.orders.entry import OrderEntry
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.roster import Roster, Seat
from bumpex.gateway.orders.storing import StoredRegistry
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.writer import Venue
from bumpex.gateway.session.events import Change as SessionChange
from bumpex.gateway.session.session import Session
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.part import Change, Key, Part
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.settings import option_series


class OrderDesk:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        low_priority_timers: Agenda,
        fix: FixGateway,
        submit: Callable[[Command], None],
    ) -> None:
        sessions, feeds = fix.acceptor.sessions, settings.feeds
        mic = settings.venue.encode()
        codes = {kind: tuple(map(str.encode, two)) for kind, two in settings.fix.pillar.liquidity}
        venue = Venue(mic, lambda: bus.time_ns, engine, feeds.market_id, feeds.system_id, codes)
        seats = [Seat(sessions[s.comp_id], s.firm) for s in settings.sessions if not s.drop_copy]
        roster = Roster(seats, venue, settings.fix.pillar.pending_reports == "always")
        kind = Registry if settings.data_dir is None else StoredRegistry
        registry = kind(roster, settings.fix.recent_orders)
        self.entry = entry = OrderEntry(
            registry,
            submit,
            lambda work, urgent: (scheduler if urgent else low_priority_timers).set(
                Canceller, bus.time_ns, work
            ),
            option_series(settings),
        )
        self._copies: dict[str, DropCopy] = {}
        for each in settings.sessions:
            if (given := each.drop_copy) is not None:
                whose = frozenset(given.sessions), frozenset(given.mpids)
                copy = DropCopy(sessions[each.comp_id], *whose, given.messages == "fills")
                self._copies[each.comp_id] = copy
                if given.starts == "at_once":
                    roster.start_copying(copy)
        self.parts: dict[str, Part] = {}
        if isinstance(registry, StoredRegistry):
            self.parts["tickets"] = _Tickets(registry, entry.canceller, self._copies.values())
        fix.acceptor.watchers.append(self._session_changed)
        bus.listen(TradeBusted, lambda event: entry.reporter.bust(event.trade_id))
        bus.listen(DayStarted, lambda event: registry.start_day())
        bus.listen(RunAuction, lambda run: venue.auctions.update({run.symbol: run.auction}))

    def _session_changed(self, session: Session, change: SessionChange) -> None:
        """After a shutdown, it is the restart that cancels."""
        if session.comp_id in self._copies:
            self.entry.registry.roster.start_copying(self._copies[session.comp_id])
        elif change not in (SessionChange.LOGGED_ON, SessionChange.SHUT_DOWN):
            self.entry.canceller.disconnected(session)


class _Tickets:
    def __init__(
        self, registry: StoredRegistry, canceller: Canceller, copies: Iterable[DropCopy]
    ) -> None:
        self._registry = registry
        self._canceller = canceller
        self._copies = copies
        self._unfinished: tuple[Sweep, ...] = ()

    def changes(self) -> Iterable[Change]:
        return self._registry.changes((*self._unfinished, *self._canceller.sweeps))

    def restore(self, records: Mapping[Key, Any]) -> None:
        totals = self._registry.restore(records)
        self._unfinished = totals.sweeps
        for copy in self._copies:
            if copy.session.comp_id in totals.copied_to:
                self._registry.roster.start_copying(copy)

    def resume(self) -> None:
        for ticket in self._registry.by_ref.values():
            if ticket.ending is not None and ticket.pending is None:
                self._canceller.resume_ending(ticket)
        unfinished, self._unfinished = self._unfinished, ()
        for sweep in unfinished:
            self._canceller.start(sweep)
        for seat in self._registry.roster.seats.values():
            self._canceller.disconnected(seat.session)
