"""Connects the audit trail's recorder and storage to the exchange, and answers look-ups."""

from collections.abc import Set
from typing import Literal

from bumpex.config.field_types import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import DayStarted
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.events import SessionTap
from bumpex.server.audit.archive import AuditArchive
from bumpex.server.audit.events import AuditBatch, OutboundReport
from bumpex.server.audit.order_list import (
    OrderListFilter,
    current_order_type,
    first_matching,
    list_orders,
)
from bumpex.server.audit.order_summary import snapshot_order
from bumpex.server.audit.page_writer import AuditPageWriter
from bumpex.server.audit.recorder import AuditRecorder
from bumpex.server.audit.search import find_batches, find_entry_times, find_refs
from bumpex.server.audit.timeline_builder import DelayRuleCitations
from bumpex.server.audit.trail import Stories, Story, Summaries
from bumpex.server.audit.trail_builder import build_trail
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.incremental import Incremental, run_to_completion
from bumpex.server.core.state_store import StateStore

FOLDER = "history"
MAX_TRAILS = 20

IdKind = Literal["cl_ord_id", "order_id"]


class AuditService:
    def __init__(
        self,
        settings: Settings,
        clock: RealTimeClock,
        bus: EventBus,
        engine: Engine,
        state_store: StateStore,
        idle_tasks: IdleTasks,
        registry: OrderRegistry,
        tap: SessionTap,
        delay: DelayLine,
    ) -> None:
        self._engine = engine
        self._registry = registry
        self._rules = _delay_rules(settings)
        self.writer: AuditPageWriter | None = None
        """None if the audit trail is off. The run loop tells the writer where each slice ends."""
        if not settings.history.enabled:
            return
        recorder = AuditRecorder(engine, delay.timeline.now_ns)
        tap.inbound_listeners += (recorder.on_inbound,)
        bus.command_observers.append(recorder.on_command)
        registry.members.add_observer(recorder)
        state_store.on_resume(recorder.restore_pbbos)

        folder = settings.data_dir and settings.data_dir / FOLDER
        archive = AuditArchive(folder, settings.history.max_mb << 20, registry.by_ref)
        leg_ns = settings.site_delay_us * NS_PER_US
        self.writer = writer = AuditPageWriter(recorder, archive, clock, delay, leg_ns, idle_tasks)
        state_store.on_resume(lambda: writer.open(keep=True))
        bus.subscribe(DayStarted, lambda event: writer.open(keep=False))

    @property
    def enabled(self) -> bool:
        return self.writer is not None

    def on_second(self) -> None:
        """Call once a second."""
        if self.writer is not None:
            self.writer.on_second()

    def close(self) -> None:
        """Stores the pages still in memory, and closes the files."""
        if self.writer is not None:
            self.writer.close()

    def explain(self, name: str, session: str | None = None) -> list[Story]:
        """Runs `search` without pausing, which suits only virtual time."""
        return run_to_completion(self.search(name.encode(errors="replace"), session)).orders

    def list_orders(self, order_filter: OrderListFilter, limit: int) -> Incremental[Summaries]:
        recorder = None if self.writer is None else self.writer.recorder
        return list_orders(self._engine, self._registry.by_ref, recorder, order_filter, limit)

    def entry_times(self, refs: Set[int]) -> Incremental[dict[int, int]]:
        """The market time of each order's first report. It leaves out those that it lacks."""
        return {} if self.writer is None else (yield from find_entry_times(self.writer, refs))

    def search(
        self, name: bytes, session: str | None, by: IdKind | None = None
    ) -> Incremental[Stories]:
        """Returns the trails of the newest orders that ever had `name` as ClOrdID or OrderID."""
        if self.writer is None or not name:
            return Stories([], False)
        cl_ord_id = None if by == "order_id" else name
        is_number = by != "cl_ord_id" and name.isdigit() and len(name) < 19
        order_id = (int(name) or None) if is_number else None
        refs = yield from find_refs(self.writer, cl_ord_id, order_id, session)
        known = self._find_in_registry(cl_ord_id, session)
        if order_id is not None and not refs:
            orders = reversed(list(self._registry.by_ref.values()))
            known += yield from first_matching(orders, lambda order: order.order_id == order_id, 1)
        wanted = sorted(refs | {order.ref for order in known}, reverse=True)
        trails = yield from self.trails(wanted[:MAX_TRAILS], known)
        trails = [trail for trail in trails if session in (None, trail.session)]
        return Stories(trails, len(wanted) > MAX_TRAILS)

    def trails(self, refs: list[int], known: list[OrderState]) -> Incremental[list[Story]]:
        """Builds the orders' trails. An order in `known` gets one even if its events are gone."""
        if self.writer is None or not refs:
            return []
        by_ref = {order.ref: order for order in (*self.writer.recorder.recent_orders, *known)}
        found = yield from find_batches(self.writer, refs)
        # Trading goes on at each yield, so snapshot the orders now, while they match the events.
        orders = [by_ref.get(ref) or self._find_order(ref, found[ref]) for ref in refs]
        snapshots = [None if order is None else snapshot_order(order) for order in orders]
        trails = []
        for ref, order in zip(refs, snapshots, strict=True):
            order_type = current_order_type(self._engine, order) if order else None
            if trail := (
                yield from build_trail(
                    found[ref], order, order_type, self._rules, self.writer.run_id
                )
            ):
                trails.append(trail)
        return trails

    def _find_order(self, ref: int, batches: list[AuditBatch | None]) -> OrderState | None:
        if order := self._registry.by_ref.get(ref):
            return order
        for batch in filter(None, reversed(batches)):
            for event in batch.events:
                if isinstance(event, OutboundReport):
                    known = self._find_in_registry(event.cl_ord_id, event.session)
                    return next((each for each in known if each.ref == ref), None)
        return None

    def _find_in_registry(self, cl_ord_id: bytes | None, session: str | None) -> list[OrderState]:
        registry = self._registry
        return [
            order
            for comp_id in (registry.members.trading_sessions if session is None else [session])
            for member in registry.members.for_session(comp_id)
            if cl_ord_id is not None and (order := registry.find_by_member(member, cl_ord_id))
        ]


def _delay_rules(settings: Settings) -> DelayRuleCitations:
    router = "11.510" if settings.router == "before_book" else None
    if not settings.site_delay_us:
        return DelayRuleCitations(router=router)
    if router:
        return DelayRuleCitations(router, router, router, router, router)
    return DelayRuleCitations(
        "7.29E(b)(1)(A)", "7.29E(b)(1)(B)", "7.29E(b)(2)(C)", "7.29E(b)(1)(E)"
    )
