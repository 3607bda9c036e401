"""Keeps each order's story, and tells it on request."""

from typing import Literal

from bumpex.config.fields import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.engine.publications import DayStarted
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.ticket import Ticket
from bumpex.gateway.session.events import Tap
from bumpex.server.audit.archive import Archive
from bumpex.server.audit.facts import Batch, Told
from bumpex.server.audit.finding import batches_about, refs_named
from bumpex.server.audit.listing import Filter, list_orders, newest, type_now
from bumpex.server.audit.narration import DelayRules
from bumpex.server.audit.sliced import Sliced, finish
from bumpex.server.audit.story import Stories, Story, Summaries
from bumpex.server.audit.summaries import standing_of
from bumpex.server.audit.tape import Tape
from bumpex.server.audit.telling import tell
from bumpex.server.audit.witness import Witness
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import Lane
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.spare_time import SpareTime

FOLDER = "history"
MAX_STORIES = 20

By = Literal["cl_ord_id", "order_id"]


class History:
    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        bus: EventBus,
        engine: Engine,
        state_store: Kept,
        idle_tasks: SpareTime,
        registry: Registry,
        tap: Tap,
        outbound: Lane,
    ) -> None:
        self._engine = engine
        self._registry = registry
        self._rules = _delay_rules(settings)
        self.tape: Tape | None = None
        """The exchange tells it where each slice of work ends."""
        if not settings.history.enabled:
            return
        witness = Witness(engine, clock.now_ns)
        tap.of_received += (witness.overhear,)
        bus.command_observers.append(witness.ran)
        registry.roster.observe(witness)
        state_store.on_resume(witness.take_up_prices)

        folder = settings.data_dir and settings.data_dir / FOLDER
        archive = Archive(folder, settings.history.max_mb << 20, registry.by_ref)
        leg_ns = settings.leg_us * NS_PER_US
        self.tape = tape = Tape(witness, archive, clock, outbound, leg_ns, idle_tasks)
        state_store.on_resume(lambda: tape.open(keep=True))
        bus.listen(DayStarted, lambda event: tape.open(keep=False))

    @property
    def enabled(self) -> bool:
        return self.tape is not None

    def beat(self) -> None:
        """Called once a second."""
        if self.tape is not None:
            self.tape.beat()

    def close(self) -> None:
        """Stores what is left, and frees its files."""
        if self.tape is not None:
            self.tape.close()

    def explain(self, name: str, session: str | None = None) -> list[Story]:
        """In one go, for virtual time."""
        return finish(self.search(name.encode(errors="replace"), session)).orders

    def orders(self, wish: Filter, limit: int) -> Sliced[Summaries]:
        witness = None if self.tape is None else self.tape.witness
        return list_orders(self._engine, self._registry.by_ref, witness, wish, limit)

    def search(self, name: bytes, session: str | None, by: By | None = None) -> Sliced[Stories]:
        """The newest orders that ever had a ClOrdID or an OrderID."""
        if self.tape is None or not name:
            return Stories([], False)
        cl_ord_id = None if by == "order_id" else name
        is_number = by != "cl_ord_id" and name.isdigit() and len(name) < 19
        order_id = (int(name) or None) if is_number else None
        refs = yield from refs_named(self.tape, cl_ord_id, order_id, session)
        known = self._still_known(cl_ord_id, session)
        if order_id is not None and not refs:
            tickets = reversed(list(self._registry.by_ref.values()))
            known += yield from newest(tickets, lambda ticket: ticket.order_id == order_id, 1)
        wanted = sorted(refs | {ticket.ref for ticket in known}, reverse=True)
        stories = yield from self.stories(wanted[:MAX_STORIES], known)
        stories = [story for story in stories if session in (None, story.session)]
        return Stories(stories, len(wanted) > MAX_STORIES)

    def stories(self, refs: list[int], known: list[Ticket]) -> Sliced[list[Story]]:
        """`known` are tickets that may outlast the facts about them."""
        if self.tape is None or not refs:
            return []
        by_ref = {ticket.ref: ticket for ticket in (*self.tape.witness.tickets, *known)}
        found = yield from batches_about(self.tape, refs)
        # Trading goes on between slices, so the tickets are taken as they stand with these facts.
        tickets = [by_ref.get(ref) or self._ticket(ref, found[ref]) for ref in refs]
        standings = [None if ticket is None else standing_of(ticket) for ticket in tickets]
        stories = []
        for ref, ticket in zip(refs, standings, strict=True):
            order_type = type_now(self._engine, ticket) if ticket else None
            if story := (
                yield from tell(found[ref], ticket, order_type, self._rules, self.tape.run)
            ):
                stories.append(story)
        return stories

    def _ticket(self, ref: int, batches: list[Batch | None]) -> Ticket | None:
        if ticket := self._registry.by_ref.get(ref):
            return ticket
        for batch in filter(None, reversed(batches)):
            for fact in batch.facts:
                if isinstance(fact, Told):
                    known = self._still_known(fact.cl_ord_id, fact.session)
                    return next((each for each in known if each.ref == ref), None)
        return None

    def _still_known(self, cl_ord_id: bytes | None, session: str | None) -> list[Ticket]:
        registry = self._registry
        return [
            ticket
            for comp_id in (registry.roster.seats if session is None else [session])
            for member in registry.roster.of_session(comp_id)
            if cl_ord_id is not None and (ticket := registry.named(member, cl_ord_id))
        ]


def _delay_rules(settings: Settings) -> DelayRules:
    router = "11.510" if settings.router == "before_book" else None
    if not settings.leg_us:
        return DelayRules(router=router)
    if router:
        return DelayRules(router, router, router, router, router)
    return DelayRules("7.29E(b)(1)(A)", "7.29E(b)(1)(B)", "7.29E(b)(2)(C)", "7.29E(b)(1)(E)")
