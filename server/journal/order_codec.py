"""Converts an open order to and from its stored record, which holds its state, not its history."""

from msgspec.structs import replace

from bumpex.engine.commands import Command
from bumpex.engine.order import BookEntry, Order, Route
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.order_types.catalog import ORDER_TYPE_RULES
from bumpex.engine.pending_state import PendingState
from bumpex.engine.reasons import Cause
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.persistent_callbacks import dump_value, load_value
from bumpex.server.journal.records import BookEntryRecord, OpenOrderRecord, PendingStateRecord


def dump_order(market: SymbolBook, order: Order) -> OpenOrderRecord:
    entry, reserve = order.entry, order.reserve
    return OpenOrderRecord(
        market.symbol,
        order.first_order_id,
        order.order_id,
        order.side,
        order.limit,
        order.instructions,
        order.leaves,
        order.cum_qty,
        None if entry is None else _dump_entry(entry),
        None if reserve is None else _dump_entry(reserve),
        order.working_time,
        order.price_cap,
        order.is_sliding,
        order.pending.slid_from_price,
        order.is_sweeping,
        bool(order.reprice_triggers),
        _dump_pending_state(market, order),
    )


def _dump_entry(entry: BookEntry) -> BookEntryRecord:
    return (
        entry.qty,
        entry.working_price,
        entry.display_price,
        entry.category,
        entry.working_time,
        entry.rank_price,
    )


def _dump_pending_state(market: SymbolBook, order: Order) -> PendingStateRecord | None:
    auction, held_since = market.auction_state, market.held_orders.get(order)
    is_freeze_order = order in auction.freeze_orders
    queued_request = auction.queued_requests.get(order)
    converted = order.type_rules is not ORDER_TYPE_RULES[order.instructions.order_type]
    if not (
        held_since is not None
        or is_freeze_order
        or queued_request
        or converted
        or order.routed_qty
        or order.is_withdrawn
    ):
        return None
    routes = ((route_id, market.routes[route_id]) for route_id in order.pending.route_ids)
    return PendingStateRecord(
        held_since,
        is_freeze_order,
        [
            (route_id, each.venue, each.qty, each.quote_seq, each.recalled)
            for route_id, each in routes
        ],
        order.pending.directed_route_id,
        dump_value(order.pending.request),
        dump_value(queued_request),
        order.pending.queued_at,
        dump_value(order.pending.cancel_cause),
        converted,
    )


def load_order(
    market: SymbolBook, ref: int, record: OpenOrderRecord, instructions: Instructions
) -> Order:
    """Adds the order to `market.orders`. The caller puts its entries on the book."""
    terms = Terms(record.symbol, record.side, record.leaves, record.limit, instructions)
    order = market.orders[ref] = Order(ref, terms, ORDER_TYPE_RULES[instructions.order_type])
    order.first_order_id, order.order_id = record.first_order_id, record.order_id
    order.cum_qty = record.cum_qty
    order.entry = record.entry and BookEntry(order, *record.entry)
    order.reserve = record.reserve and BookEntry(order, *record.reserve)
    order.working_time, order.price_cap = record.working_time, record.price_cap
    order.is_sliding = record.is_sliding
    if record.slid_from_price is not None:
        order.pending = PendingState(slid_from_price=record.slid_from_price)
    order.is_sweeping = record.is_sweeping
    if record.pending is not None:
        _load_pending_state(market, order, record.pending)
    return order


def _load_pending_state(market: SymbolBook, order: Order, pending: PendingStateRecord) -> None:
    for route_id, venue, qty, quote_seq, recalled in pending.routes:
        market.add_route(route_id, Route(order, venue, qty, quote_seq, recalled))
    order.pending = replace(
        order.pending,
        directed_route_id=pending.directed_route_id,
        request=pending.request and load_value(pending.request, Command),
        cancel_cause=pending.cancel_cause and load_value(pending.cancel_cause, Cause),
        queued_at=pending.queued_at,
    )
    if pending.held_since is not None:
        market.held_orders[order] = pending.held_since
    if pending.is_freeze_order:
        market.auction_state.freeze_orders.add(order)
    if pending.queued_request is not None:
        market.auction_state.queued_requests[order] = load_value(pending.queued_request, Command)
    if pending.converted:
        order.type_rules = order.type_rules.after_auction or order.type_rules
