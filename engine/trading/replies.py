"""Rule 7.37E(b): an Away Market answers for routed shares, and what waited for them goes ahead."""

from msgspec.structs import replace

from bumpex.engine.commands import Replace, RouteReply
from bumpex.engine.market import Market
from bumpex.engine.noting import note_return
from bumpex.engine.order import Order
from bumpex.engine.placement import Category
from bumpex.engine.prices import better
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import (
    Liquidity,
    RequestRejected,
)
from bumpex.engine.trading.arrival import arrive
from bumpex.engine.trading.execution import fill
from bumpex.engine.trading.leaving import cancel, drop
from bumpex.engine.trading.replacing import (
    REDUCED_TO_NOTHING,
    REPLACED_IN_HALT,
    carry_out_replace,
    only_cancels,
    replacement_fault,
)
from bumpex.engine.trading.requests import REQUESTED, TOO_LATE

BY_PRIMARY = Cause(Reason.BY_PRIMARY, "the primary market sent it back (Rule 7.31E(f))")


def route_replied(market: Market, reply: RouteReply) -> None:
    route = market.routes.get(reply.route_id)
    if route is None:
        return
    order, settled = route.order, reply.filled + reply.returned
    market.touched[order.ref] = market
    route.qty -= settled
    order.routed -= settled
    if not route.qty:
        market.remove_route(reply.route_id)
    if reply.filled:
        fill(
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
        note_return(market, order.ref, route.venue, reply.returned, "7.37E(b)")
    if reply.returned and route.quote_number is not None:
        market.away[order.side.contra].disbelieve(route.venue, route.quote_number)
        market.refresh()
    elif reply.returned and not route.recalled:
        order.waits = replace(order.waits, ending=order.waits.ending or BY_PRIMARY)

    if order.withdrawn:
        if not order.routed:
            _conclude(market, order)
    elif reply.returned:
        _rejoin(market, order, reply.returned)
    elif not order.routed and order.entry is None and not order.following:
        arrive(market, order)  # An After 3:55 order waits for its sweeps before it goes.


def _conclude(market: Market, order: Order) -> None:
    """The last routed shares are accounted for, so whatever waited for them goes ahead."""
    request, ending = order.waits.request, order.waits.ending
    order.waits = replace(order.waits, request=None)
    if not order.leaves:
        if request is not None:
            market.events.append(RequestRejected(order.ref, TOO_LATE))
    elif ending is not None or not isinstance(request, Replace):
        cancel(market, order, ending or REQUESTED)
    elif request.terms.qty <= order.executed:
        cancel(market, order, REDUCED_TO_NOTHING)
    elif only_cancels(market, order):
        cancel(market, order, REPLACED_IN_HALT)
    elif fault := replacement_fault(market, order, request):
        # The quotes or the session changed while it waited.
        market.events.append(RequestRejected(order.ref, fault))
        arrive(market, order)
    else:
        carry_out_replace(market, order, request)


def _rejoin(market: Market, order: Order, returned: int) -> None:
    """Rule 7.36E: returned shares share the resting part's working time, if there is one."""
    entry, side, lot = order.entry, order.side, market.round_lot
    staying = 0 if entry is None else order.here - returned
    if entry is not None and entry.category is Category.DISPLAY and entry.qty < lot <= order.here:
        best = market.bbo[side]
        if better(side, best, entry.rank) != best:
            # Rule 7.38E: with the odd lot they set a new BBO, so both get a new time.
            drop(market, entry)
            staying = 0
    arrive(market, order, staying)
