"""Rule 7.37E(b): an Away Market fills or returns routed shares, and pending requests proceed."""

from msgspec.structs import replace

from bumpex.engine.audit_writer import audit_route_return
from bumpex.engine.commands import Replace, RouteReply
from bumpex.engine.order import Order
from bumpex.engine.order_events import Liquidity, RequestRejected
from bumpex.engine.placement import PriorityCategory
from bumpex.engine.prices import more_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import process_order
from bumpex.engine.trading.cancel_replace import (
    REDUCED_TO_ZERO,
    REPLACED_IN_HALT,
    apply_replace,
    is_cancel_only,
    validate_replace,
)
from bumpex.engine.trading.directed_orders import ATS_VENUE
from bumpex.engine.trading.execution import fill_order
from bumpex.engine.trading.order_requests import CANCEL_REQUESTED, TOO_LATE
from bumpex.engine.trading.removal import cancel_open_order, remove_entry

CANCELLED_BY_PRIMARY = Cause(Reason.BY_PRIMARY, "the primary market sent it back (Rule 7.31E(f))")
CANCELLED_BY_ATS = Cause(Reason.IOC, "the ATS sent it back (Rule 7.31E(f))")


def handle_route_reply(market: SymbolBook, reply: RouteReply) -> None:
    route = market.routes.get(reply.route_id)
    if route is None:
        return
    order, settled = route.order, reply.filled + reply.returned
    market.dirty_orders[order.ref] = market
    route.qty -= settled
    order.routed_qty -= settled
    if not route.qty:
        market.remove_route(reply.route_id)
    if reply.filled:
        fill_order(
            market,
            order,
            reply.price,
            reply.filled,
            0,
            Liquidity.ROUTED,
            route.venue,
            rule="7.37E(b)",
        )
    if reply.returned:
        audit_route_return(market, order.ref, route.venue, reply.returned, "7.37E(b)")
    if reply.returned and route.quote_seq is not None:
        market.away[order.side.contra].mark_stale(route.venue, route.quote_seq)
        market.refresh_quotes()
    elif reply.returned and not route.recalled:
        cause = CANCELLED_BY_ATS if route.venue == ATS_VENUE else CANCELLED_BY_PRIMARY
        order.pending = replace(order.pending, cancel_cause=order.pending.cancel_cause or cause)

    if order.is_withdrawn:
        if not order.routed_qty:
            _resolve_pending(market, order)
    elif reply.returned:
        _process_returned_shares(market, order, reply.returned)
    elif not order.routed_qty and order.entry is None and not order.reprice_triggers:
        # An After 3:55 order goes to the primary market once its sweeps are answered.
        process_order(market, order)


def _resolve_pending(market: SymbolBook, order: Order) -> None:
    """Applies the pending cancel or replace, once no routed shares are outstanding."""
    request, cancel_cause = order.pending.request, order.pending.cancel_cause
    order.pending = replace(order.pending, request=None)
    if not order.leaves:
        if request is not None:
            market.events.append(RequestRejected(order.ref, TOO_LATE))
    elif cancel_cause is not None or not isinstance(request, Replace):
        cancel_open_order(market, order, cancel_cause or CANCEL_REQUESTED)
    elif request.terms.qty <= order.cum_qty:
        cancel_open_order(market, order, REDUCED_TO_ZERO)
    elif is_cancel_only(market, order):
        cancel_open_order(market, order, REPLACED_IN_HALT)
    elif cause := validate_replace(market, order, request):
        # The quotes or the session changed while the replace was pending.
        market.events.append(RequestRejected(order.ref, cause))
        process_order(market, order)
    else:
        apply_replace(market, order, request)


def _process_returned_shares(market: SymbolBook, order: Order, returned: int) -> None:
    """Rule 7.36E: returned shares share the resting part's working time, if there is one."""
    entry, side, lot = order.entry, order.side, market.round_lot
    resting_qty = 0 if entry is None else order.local_qty - returned
    if (
        entry is not None
        and entry.category is PriorityCategory.DISPLAY
        and entry.qty < lot <= order.local_qty
    ):
        best = market.bbo[side]
        if more_aggressive(side, best, entry.rank_price) != best:
            # Rule 7.38E: the returned shares and the odd lot set a new BBO, so both get a new time.
            remove_entry(market, entry)
            resting_qty = 0
    process_order(market, order, resting_qty)
