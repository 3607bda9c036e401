"""Exports every order that the gateway remembers, to compare with a firm's own blotter."""

from collections import defaultdict
from itertools import batched
from typing import NamedTuple

from msgspec import Struct

from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias
from bumpex.server.audit.order_summary import printable_id, snapshot_order, summarize
from bumpex.server.audit.trail import Summary
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange

ENTRIES_PER_YIELD = 500
ORDERS_PER_YIELD = 25


class ExportedOrder(Struct):
    order: Summary
    cl_ord_ids: list[str]
    """Its chain of ClOrdIDs, oldest first, with that of a cancel or a pending request last."""
    is_current: bool
    """False for an order that was entered before this trading day, and is closed."""


class OrderExport(Struct):
    sessions: list[str]
    """Every session that may enter orders."""
    orders: list[ExportedOrder]
    """Oldest first."""
    is_complete: bool
    """False once the window of `fix.recent_orders` is full, when closed orders are forgotten."""


class RememberedOrders(NamedTuple):
    by_ref: dict[int, OrderState]
    earlier_ids: defaultdict[int, list[bytes]]
    """The ClOrdIDs that each order is no longer open under, by its ref."""
    is_complete: bool


def exported_id(cl_ord_id: bytes) -> str:
    """A ClOrdID as the export spells it, with \\xNN for a byte that is not printable ASCII."""
    return printable_id(cl_ord_id)


def remembered_orders(exchange: Exchange) -> Incremental[RememberedOrders]:
    """Every open order, and the closed ones that are still in the window of recent ClOrdIDs."""
    registry = exchange.order_entry.registry
    orders: dict[int, OrderState] = dict(registry.by_ref)
    entries = list(registry.recent_ids.entries)
    chains: defaultdict[int, list[bytes]] = defaultdict(list)
    for batch in batched(entries, ENTRIES_PER_YIELD, strict=False):
        for entry in batch:
            if order := (entry.order if isinstance(entry, ClOrdIdAlias) else entry):
                orders[order.ref] = order
                chains[order.ref].append(entry.cl_ord_id)
        yield
    return RememberedOrders(orders, chains, len(entries) < exchange.settings.fix.recent_orders)


def is_current(exchange: Exchange, order: OrderState) -> bool:
    return order.final_status is None or order.ref >= exchange.order_entry.registry.first_ref_of_day


def export_orders(exchange: Exchange) -> Incremental[OrderExport]:
    """Trading goes on meanwhile, so each order is as it stood when its turn came."""
    orders, chains, is_complete = yield from remembered_orders(exchange)
    exported = []
    for refs in batched(sorted(orders), ORDERS_PER_YIELD, strict=False):
        for ref in refs:
            order = orders[ref]
            pending = [order.pending.cl_ord_id] if order.pending else []
            chain = dict.fromkeys(filter(None, [*chains[ref], order.cl_ord_id, *pending]))
            exported.append(
                ExportedOrder(
                    summarize(snapshot_order(order), order.echo, None),
                    list(map(exported_id, chain)),
                    is_current(exchange, order),
                )
            )
        yield
    sessions = list(exchange.order_entry.registry.members.trading_sessions)
    return OrderExport(sessions, exported, is_complete)
