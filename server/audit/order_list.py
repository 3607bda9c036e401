"""Lists the members' open and recent orders, newest first."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from bumpex.engine.engine import Engine
from bumpex.engine.order_types.catalog import ORDER_TYPE_RULES
from bumpex.gateway.orders.order_state import OrderState
from bumpex.server.audit.order_summary import AuditOrderSnapshot, snapshot_order, summarize
from bumpex.server.audit.recorder import AuditRecorder
from bumpex.server.audit.trail import Summaries
from bumpex.server.core.incremental import Incremental

ORDERS_PER_YIELD = 500
SUMMARIES_PER_YIELD = 25


class OrderListFilter(NamedTuple):
    session: str | None = None
    symbol: str | None = None
    open: bool | None = None
    search: bytes = b""
    """Part of a ClOrdID, or a whole OrderID."""

    def matches(self, state: OrderState) -> bool:
        return (
            self.open in (None, state.final_status is None)
            and self.symbol in (None, state.symbol)
            and self.session in (None, state.member.session.comp_id)
            and (self.search in state.cl_ord_id or self.search == b"%d" % state.order_id)
        )


def list_orders(
    engine: Engine,
    orders: dict[int, OrderState],
    recorder: AuditRecorder | None,
    order_filter: OrderListFilter,
    limit: int,
) -> Incremental[Summaries]:
    """Without a recorder, only the open orders are known."""
    recent = list(recorder.recent_orders) if recorder else []
    types = (
        {each.ref: each.terms.instructions.order_type for each in recorder.recent_enters}
        if recorder
        else {}
    )
    found = yield from first_matching(reversed(recent), order_filter.matches, limit + 1)
    if len(found) <= limit and order_filter.open is not False:
        listed = {state.ref for state in found}
        found += yield from first_matching(
            reversed(list(orders.values())),
            lambda state: state.ref not in listed and order_filter.matches(state),
            limit + 1 - len(found),
        )
    found.sort(key=lambda state: -state.ref)
    summaries = []
    for count, state in enumerate(found[:limit], 1):
        entered_as = ORDER_TYPE_RULES[types[state.ref]].name if state.ref in types else None
        snapshot = snapshot_order(state)
        summaries.append(
            summarize(snapshot, snapshot.echo, current_order_type(engine, snapshot) or entered_as)
        )
        if not count % SUMMARIES_PER_YIELD:
            yield
    return Summaries(summaries, len(found) > limit)


def current_order_type(engine: Engine, state: AuditOrderSnapshot) -> str | None:
    market = engine.markets.get(state.symbol)
    order = market.orders.get(state.ref) if market else None
    return order.type_rules.name if order else None


def first_matching(
    orders: Iterable[OrderState], matches: Callable[[OrderState], bool], limit: int
) -> Incremental[list[OrderState]]:
    found: list[OrderState] = []
    rest = iter(orders)
    while len(found) < limit and (chunk := list(islice(rest, ORDERS_PER_YIELD))):
        found += islice(filter(matches, chunk), limit - len(found))
        yield
    return found
