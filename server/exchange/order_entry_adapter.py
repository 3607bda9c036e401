"""Joins the gateway's order entry to the sessions, the engine's events and the journal."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.config.settings import Settings
from bumpex.engine.commands import Command, RunAuction
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted, TradeBusted, TradeCorrected
from bumpex.gateway.orders.canceller import OrderCanceller
from bumpex.gateway.orders.drop_copy import DropCopy
from bumpex.gateway.orders.editions import EDITIONS
from bumpex.gateway.orders.mass_cancel import MassCancelFilter
from bumpex.gateway.orders.member_registry import MemberRegistry, TradingSession
from bumpex.gateway.orders.order_entry import OrderEntry
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.persistent_registry import PersistentOrderRegistry
from bumpex.gateway.orders.report_writer import VenueInfo
from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.session import FixSession
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent import Persistent, RecordChange, RecordKey
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.exchange.fix_gateway import FixGateway
from bumpex.server.settings import option_series


class OrderEntryAdapter:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
        fix: FixGateway,
        submit: Callable[[Command], None],
    ) -> None:
        sessions, feeds = fix.acceptor.sessions, settings.feeds
        mic = settings.venue.encode()
        codes = {kind: tuple(map(str.encode, pair)) for kind, pair in settings.fix.pillar.liquidity}
        venue = VenueInfo(mic, lambda: bus.time_ns, engine, feeds.market_id, feeds.system_id, codes)
        venue.edition = EDITIONS[settings.fix.pillar.edition]
        venue.client_ids = {s.comp_id: s.client_id for s in settings.sessions if s.client_id}
        trading_sessions = [
            TradingSession(sessions[s.comp_id], s.firm)
            for s in settings.sessions
            if not s.drop_copy
        ]
        members = MemberRegistry(
            trading_sessions, venue, settings.fix.pillar.pending_reports == "always"
        )
        registry_class = OrderRegistry if settings.data_dir is None else PersistentOrderRegistry
        registry = registry_class(members, settings.fix.recent_orders)
        self.order_entry = entry = OrderEntry(
            registry,
            submit,
            lambda work, urgent: (scheduler if urgent else low_priority_timers).schedule(
                OrderCanceller, bus.time_ns, work
            ),
            option_series(settings),
        )
        self._drop_copies: dict[str, DropCopy] = {}
        for each in settings.sessions:
            if (config := each.drop_copy) is not None:
                scope = frozenset(config.sessions), frozenset(config.mpids)
                drop_copy = DropCopy(sessions[each.comp_id], *scope, config.messages == "fills")
                self._drop_copies[each.comp_id] = drop_copy
                if config.starts == "at_once":
                    members.start_drop_copy(drop_copy)
        self.persistent_components: dict[str, Persistent] = {}
        if isinstance(registry, PersistentOrderRegistry):
            self.persistent_components["tickets"] = _OrderStatePersistence(
                registry, entry.canceller, self._drop_copies.values()
            )
        fix.acceptor.state_listeners.append(self._on_session_transition)
        bus.subscribe(TradeBusted, lambda event: entry.reporter.bust_trade(event.trade_id))
        bus.subscribe(
            TradeCorrected,
            lambda event: entry.reporter.correct_trade(event.trade_id, event.price, event.qty),
        )
        bus.subscribe(DayStarted, lambda event: registry.start_day())
        bus.subscribe(RunAuction, lambda run: venue.last_auctions.update({run.symbol: run.auction}))

    def _on_session_transition(self, session: FixSession, transition: SessionTransition) -> None:
        """Starts a drop copy, or cancels on disconnect. After a shutdown, the restart cancels."""
        if session.comp_id in self._drop_copies:
            self.order_entry.registry.members.start_drop_copy(self._drop_copies[session.comp_id])
        elif transition not in (SessionTransition.LOGGED_ON, SessionTransition.SHUT_DOWN):
            self.order_entry.canceller.on_disconnect(session)


class _OrderStatePersistence:
    def __init__(
        self,
        registry: PersistentOrderRegistry,
        canceller: OrderCanceller,
        drop_copies: Iterable[DropCopy],
    ) -> None:
        self._registry = registry
        self._canceller = canceller
        self._drop_copies = drop_copies
        self._unfinished_mass_cancels: tuple[MassCancelFilter, ...] = ()

    def changes(self) -> Iterable[RecordChange]:
        return self._registry.changes(
            (*self._unfinished_mass_cancels, *self._canceller.mass_cancels)
        )

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        totals = self._registry.restore(records)
        self._unfinished_mass_cancels = totals.mass_cancels
        for drop_copy in self._drop_copies:
            if drop_copy.session.comp_id in totals.drop_copy_comp_ids:
                self._registry.members.start_drop_copy(drop_copy)

    def resume(self) -> None:
        for order in self._registry.by_ref.values():
            if order.deferred_cancel is not None and order.pending is None:
                self._canceller.resume_deferred_cancel(order)
        unfinished, self._unfinished_mass_cancels = self._unfinished_mass_cancels, ()
        for mass_cancel in unfinished:
            self._canceller.start_mass_cancel(mass_cancel)
        for trading_session in self._registry.members.trading_sessions.values():
            self._canceller.on_disconnect(trading_session.session)
