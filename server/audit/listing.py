"""The orders that are open or recent, newest first."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from bumpex.engine.engine import Engine
from bumpex.engine.order_types.catalog import KINDS
from bumpex.gateway.orders.ticket import Ticket
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.story import Summaries
from bumpex.server.audit.summaries import Standing, standing_of, summarize
from bumpex.server.audit.witness import Witness

SLICE_LOOKS = 500
SLICE_SUMMARIES = 25


class Filter(NamedTuple):
    session: str | None = None
    symbol: str | None = None
    open: bool | None = None
    search: bytes = b""
    """Part of a ClOrdID, or a whole OrderID."""

    def takes(self, ticket: Ticket) -> bool:
        return (
            self.open in (None, ticket.outcome is None)
            and self.symbol in (None, ticket.symbol)
            and self.session in (None, ticket.member.session.comp_id)
            and (self.search in ticket.cl_ord_id or self.search == b"%d" % ticket.order_id)
        )


def list_orders(
    engine: Engine, tickets: dict[int, Ticket], witness: Witness | None, wish: Filter, limit: int
) -> Sliced[Summaries]:
    """With no witness, only the open ones are known."""
    recent = list(witness.tickets) if witness else []
    types = (
        {each.ref: each.terms.instructions.order_type for each in witness.entries}
        if witness
        else {}
    )
    found = yield from newest(reversed(recent), wish.takes, limit + 1)
    if len(found) <= limit and wish.open is not False:
        listed = {ticket.ref for ticket in found}
        found += yield from newest(
            reversed(list(tickets.values())),
            lambda ticket: ticket.ref not in listed and wish.takes(ticket),
            limit + 1 - len(found),
        )
    found.sort(key=lambda ticket: -ticket.ref)
    summaries = []
    for count, ticket in enumerate(found[:limit], 1):
        entered_as = KINDS[types[ticket.ref]].name if ticket.ref in types else None
        now = standing_of(ticket)
        summaries.append(summarize(now, now.echo, type_now(engine, now) or entered_as))
        if not count % SLICE_SUMMARIES:
            yield
    return Summaries(summaries, len(found) > limit)


def type_now(engine: Engine, ticket: Standing) -> str | None:
    market = engine.markets.get(ticket.symbol)
    order = market.orders.get(ticket.ref) if market else None
    return order.kind.name if order else None


def newest(
    tickets: Iterable[Ticket], takes: Callable[[Ticket], bool], most: int
) -> Sliced[list[Ticket]]:
    found: list[Ticket] = []
    rest = iter(tickets)
    while len(found) < most and (some := list(islice(rest, SLICE_LOOKS))):
        found += islice(filter(takes, some), most - len(found))
        yield
    return found
