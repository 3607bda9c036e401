"""An open order as it is stored: where it stands, not how it came to stand there."""

from msgspec.structs import replace

from bumpex.engine.commands import Command
from bumpex.engine.market import Market
from bumpex.engine.order import Entry, Order, Route
from bumpex.engine.order_types.catalog import KINDS
from bumpex.engine.reasons import Cause
from bumpex.engine.terms import Instructions, Terms
from bumpex.engine.waits import Waits
from bumpex.server.core.errands import dump_value, load_value
from bumpex.server.journal.records import OrderRecord, Seat, Waiting


def dump_order(market: Market, order: Order) -> OrderRecord:
    entry, reserve = order.entry, order.reserve
    return OrderRecord(
        market.symbol,
        order.first_id,
        order.order_id,
        order.side,
        order.limit,
        order.instructions,
        order.leaves,
        order.executed,
        None if entry is None else _seat(entry),
        None if reserve is None else _seat(reserve),
        order.working_time,
        order.cap,
        order.yielding,
        order.waits.adjusted_for,
        order.sweeping,
        bool(order.following),
        _waiting(market, order),
    )


def _seat(entry: Entry) -> Seat:
    return entry.qty, entry.working, entry.display, entry.category, entry.working_time, entry.rank


def _waiting(market: Market, order: Order) -> Waiting | None:
    call, held_since = market.call, market.held.get(order)
    late, queued = order in call.late, call.queued.get(order)
    converted = order.kind is not KINDS[order.instructions.order_type]
    if not (
        held_since is not None or late or queued or converted or order.routed or order.withdrawn
    ):
        return None
    routes = ((number, market.routes[number]) for number in order.waits.route_ids)
    return Waiting(
        held_since,
        late,
        [
            (number, each.venue, each.qty, each.quote_number, each.recalled)
            for number, each in routes
        ],
        order.waits.directed_route,
        dump_value(order.waits.request),
        dump_value(queued),
        order.waits.queued_at,
        dump_value(order.waits.ending),
        converted,
    )


def load_order(market: Market, ref: int, record: OrderRecord, instructions: Instructions) -> Order:
    """Adds it to the market. Its entries are not yet on the book."""
    terms = Terms(record.symbol, record.side, record.leaves, record.limit, instructions)
    order = market.orders[ref] = Order(ref, terms, KINDS[instructions.order_type])
    order.first_id, order.order_id, order.executed = (
        record.first_id,
        record.order_id,
        record.executed,
    )
    order.entry = record.entry and Entry(order, *record.entry)
    order.reserve = record.reserve and Entry(order, *record.reserve)
    order.working_time, order.cap = record.working_time, record.cap
    order.yielding = record.yielding
    if record.adjusted_for is not None:
        order.waits = Waits(adjusted_for=record.adjusted_for)
    order.sweeping = record.sweeping
    if record.waiting is not None:
        _load_waiting(market, order, record.waiting)
    return order


def _load_waiting(market: Market, order: Order, waiting: Waiting) -> None:
    for route_id, venue, qty, quote_number, recalled in waiting.routes:
        market.add_route(route_id, Route(order, venue, qty, quote_number, recalled))
    order.waits = replace(
        order.waits,
        directed_route=waiting.directed_route,
        request=waiting.request and load_value(waiting.request, Command),
        ending=waiting.ending and load_value(waiting.ending, Cause),
        queued_at=waiting.queued_at,
    )
    if waiting.held_since is not None:
        market.held[order] = waiting.held_since
    if waiting.late:
        market.call.late.add(order)
    if waiting.queued is not None:
        market.call.queued[order] = load_value(waiting.queued, Command)
    if waiting.converted:
        order.kind = order.kind.becomes or order.kind
