"""Keeps each order's story, and tells it on request."""

from copy import copy
from typing import TYPE_CHECKING, Literal

from bumpex.config.settings import Settings
from bumpex.gateway.orders.ticket import Ticket
from bumpex.server.history.facts import Batch, Told
from bumpex.server.history.finding import Sliced, batches_about, finish, refs_named
from bumpex.server.history.listing import Filter, list_orders, newest, type_now
from bumpex.server.history.narration import DelayRules
from bumpex.server.history.story import Stories, Story, Summaries
from bumpex.server.history.tape import Tape
from bumpex.server.history.telling import tell

if TYPE_CHECKING:
    from bumpex.server.exchange.exchange import Exchange

MAX_STORIES = 20

By = Literal["cl_ord_id", "order_id"]


class History:
    def __init__(self, exchange: "Exchange") -> None:
        self._engine = exchange.board.engine
        self._registry = exchange.orders.registry
        self._rules = _delay_rules(exchange.settings)
        self._tape = Tape(exchange) if exchange.settings.history.enabled else None

    @property
    def enabled(self) -> bool:
        return self._tape is not None

    def beat(self) -> None:
        """Called once a second."""
        if self._tape is not None:
            self._tape.beat()

    def close(self) -> None:
        """Stores what is left, and frees its files."""
        if self._tape is not None:
            self._tape.close()

    def explain(self, name: str, session: str | None = None) -> list[Story]:
        """In one go, for virtual time."""
        return finish(self.search(name.encode(errors="replace"), session)).orders

    def orders(self, wish: Filter, limit: int) -> Sliced[Summaries]:
        witness = None if self._tape is None else self._tape.witness
        return list_orders(self._engine, self._registry.by_ref, witness, wish, limit)

    def search(self, name: bytes, session: str | None, by: By | None = None) -> Sliced[Stories]:
        """The newest orders that ever had a ClOrdID or an OrderID."""
        if self._tape is None or not name:
            return Stories([], False)
        cl_ord_id = None if by == "order_id" else name
        is_number = by != "cl_ord_id" and name.isdigit() and len(name) < 19
        order_id = (int(name) or None) if is_number else None
        refs = yield from refs_named(self._tape, cl_ord_id, order_id, session)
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
        if self._tape is None or not refs:
            return []
        by_ref = {ticket.ref: ticket for ticket in (*self._tape.witness.tickets, *known)}
        found = yield from batches_about(self._tape, refs)
        # Trading goes on between slices, so the tickets are taken as they stand with these facts.
        tickets = {ref: copy(by_ref.get(ref) or self._ticket(ref, found[ref])) for ref in refs}
        stories = []
        for ref, ticket in tickets.items():
            order_type = type_now(self._engine, ticket) if ticket else None
            if story := (
                yield from tell(found[ref], ticket, order_type, self._rules, self._tape.run)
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
