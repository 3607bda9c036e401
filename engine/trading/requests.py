"""Rules 7.31E, 7.36E and 7.37E(b): a member's orders, cancels and replaces.

A request that reaches for shares at an Away Market waits for that market's reply.
"""

from msgspec.structs import replace

from bumpex.engine.commands import Cancel, Enter, Replace, RouteReply
from bumpex.engine.market import Market
from bumpex.engine.noting import note_admission, note_return, remark
from bumpex.engine.order import Order, Route
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.placement import Category
from bumpex.engine.prices import better
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import (
    Accepted,
    Liquidity,
    Rejected,
    Replaced,
    RequestPending,
    RequestRejected,
)
from bumpex.engine.safeguards import price_protection
from bumpex.engine.terms import Terms
from bumpex.engine.trading.admission import refusal
from bumpex.engine.trading.arrival import BELOW_MINIMUM, arrive
from bumpex.engine.trading.directed import belongs_at_primary, recall
from bumpex.engine.trading.execution import fill
from bumpex.engine.trading.leaving import cancel, drop, withdraw
from bumpex.engine.trading.resting import resize
from bumpex.engine.trading.shortcut import arrive_straight, is_straightforward

REQUESTED = Cause(Reason.REQUESTED, "cancelled on request")
REDUCED_TO_NOTHING = Cause(Reason.REQUESTED, "the new size leaves no shares open")
REPLACED_IN_HALT = Cause(Reason.HALTED, "in this halt a replace only cancels (Rule 7.18E)")
TOO_LATE = Cause(Reason.TOO_LATE, "the order is no longer open")
BY_PRIMARY = Cause(Reason.BY_PRIMARY, "the primary market sent it back (Rule 7.31E(f))")


def enter(market: Market, command: Enter) -> None:
    day, terms, split = market.day, command.terms, command.split
    kind, cause, plain = classify(terms.instructions)
    order = Order(command.ref, terms, kind)
    if plain := plain and split is None and is_straightforward(market, order):
        cause = day.rules.auctioneer.refusal(market, order) or price_protection(market, order)
    else:
        cause = cause or refusal(market, order, terms)
    if cause is None and day.open_orders >= day.rules.max_open_orders:
        cause = Cause(Reason.SYSTEM_FULL, f"{day.open_orders} orders are open, the limit")
    if cause is not None and split is None:
        market.events.append(Rejected(order.ref, cause))
        return
    order.order_id = day.next_order_id() if split is None else split.order_id
    order.first_id = order.order_id
    market.orders[order.ref] = order
    day.open_orders += 1
    day.rules.auctioneer.receive(market, order)
    market.events.append(
        Accepted(order.ref, order.order_id, None if order.limit == terms.limit else order.limit)
    )
    note_admission(market, order, replacement=False)
    if split is not None and split.away:
        # The router knows the venues. Shares that it sends back rejoin the order, as if recalled.
        market.add_route(split.route_id, Route(order, "", split.away, None, recalled=True))
    if plain:
        arrive_straight(market, order)
    elif cause is None:
        arrive(market, order)
    else:
        cancel(market, order, cause)  # The market changed on its way from the router.


def cancel_order(market: Market, command: Cancel, queued: bool = False) -> None:
    """`queued` marks a request that an auction held, and has now let go."""
    order = _target(market, command, queued)
    if order is not None:
        _cancel_on_request(market, order, command, REQUESTED)


def replace_order(market: Market, command: Replace, queued: bool = False) -> None:
    order, terms = _target(market, command, queued), command.terms
    if order is None:
        return
    if order.waits.ending is not None:
        market.events.append(RequestRejected(order.ref, TOO_LATE))
    elif terms.side is not order.side:
        cause = Cause(Reason.INVALID_SIDE, "a replace cannot turn a buy into a sell, or back")
        market.events.append(RequestRejected(order.ref, cause))
    elif 0 <= terms.qty <= order.executed:
        _cancel_on_request(market, order, command, REDUCED_TO_NOTHING)
    elif _only_cancels(market, order):
        _cancel_on_request(market, order, command, REPLACED_IN_HALT)
    elif fault := _replacement_fault(market, order, command):
        market.events.append(RequestRejected(order.ref, fault))
    elif order.routed and not (_keeps_priority(order, command) and _fits_here(order, terms)):
        order.waits = replace(order.waits, request=command)
        market.events.append(RequestPending(order.ref))
        text = f"Withdrawn from this book. The replace waits for the {order.routed} routed away"
        remark(market, order.ref, "pending", text, "7.37E(b)")
        withdraw(market, order)
        recall(market, order)
    else:
        _replace(market, order, command)


def end_freeze(market: Market) -> None:
    """The auction has ended, or is no longer about to run, so what it held back goes ahead."""
    call = market.call
    forget_lateness(market)
    while call.queued:
        request = call.queued.pop(next(iter(call.queued)))
        if isinstance(request, Cancel):
            cancel_order(market, request, queued=True)
        else:
            replace_order(market, request, queued=True)


def forget_lateness(market: Market) -> None:
    market.touched.update((order.ref, market) for order in market.call.late)
    market.call.late.clear()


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


def _target(market: Market, command: Cancel | Replace, queued: bool) -> Order | None:
    """The order to act on now. Otherwise the request has been refused or queued."""
    order = market.orders.get(command.ref)
    call, auctioneer = market.call, market.day.rules.auctioneer
    forced = isinstance(command, Cancel) and command.forced
    market.touched[command.ref] = market
    if order is None:
        market.events.append(RequestRejected(command.ref, TOO_LATE))
    elif queued:
        return order
    elif earlier := order.waits.request or call.queued.get(order):
        market.events.append(RequestRejected(command.ref, _already_waiting(earlier)))
    elif not forced and (cause := auctioneer.request_refusal(market, order)):
        market.events.append(RequestRejected(command.ref, cause))
    elif (call.processing is not None and _predates_processing(market, order)) or (
        not forced and auctioneer.holds_requests(market, order)
    ):
        call.queued[order] = command
        order.waits = replace(order.waits, queued_at=market.day.next_working_time())
        market.events.append(RequestPending(order.ref))
        text = "The request is held until the auction has ended, and the order takes part in it"
        remark(market, order.ref, "pending", text, auctioneer.rule)
    else:
        return order
    return None


def _already_waiting(request: Cancel | Replace) -> Cause:
    reason = Reason.CANCEL_PENDING if isinstance(request, Cancel) else Reason.REPLACE_PENDING
    return Cause(reason, "an earlier request still waits for routed shares or an auction")


def _predates_processing(market: Market, order: Order) -> bool:
    """Rule 7.35E(g): only an order that came during the period can be changed during it."""
    return market.held.get(order, 0) <= market.call.processing_since


def _cancel_on_request(
    market: Market, order: Order, request: Cancel | Replace, cause: Cause
) -> None:
    if order.routed:
        order.waits = replace(order.waits, request=request)
        market.events.append(RequestPending(order.ref))
    cancel(market, order, cause)


def _only_cancels(market: Market, order: Order) -> bool:
    """Rule 7.18E: a replace here, while a symbol listed elsewhere is halted."""
    return market.halt is not None and not market.listed and not belongs_at_primary(market, order)


def _keeps_priority(order: Order, command: Replace) -> bool:
    """Rule 7.36E: a smaller size, or a change among the markings of a sale."""
    old, terms = order.instructions, command.terms
    return (
        not command.renews
        and terms.limit == order.limit
        and 0 < terms.qty <= order.executed + order.leaves
        and (terms.instructions is old or replace(terms.instructions, marking=old.marking) == old)
    )


def _fits_here(order: Order, terms: Terms) -> bool:
    return terms.qty - order.executed >= order.routed


def _successor(order: Order, terms: Terms) -> tuple[Order, Cause | None]:
    kind, cause, _ = classify(terms.instructions)
    successor = Order(order.ref, terms, kind)
    successor.first_id, successor.executed = order.first_id, order.executed
    successor.leaves -= order.executed
    return successor, cause


def _replacement_fault(market: Market, order: Order, command: Replace) -> Cause | None:
    if _keeps_priority(order, command):
        return None
    successor, cause = _successor(order, command.terms)
    return cause or refusal(market, successor, command.terms)


def _replace(market: Market, order: Order, command: Replace) -> None:
    terms = command.terms
    if _keeps_priority(order, command):
        if order.shown is not None:
            market.will_show(order)  # As it was marked until now.
        order.instructions = terms.instructions
        order.leaves = terms.qty - order.executed
        market.events.append(Replaced(order.ref, order.order_id, order.leaves))
        text = f"Changed to {order.leaves} open. It keeps its place, since it did not grow or move"
        remark(market, order.ref, "replaced", text, "7.36E")
        _shrink(market, order)
        return
    withdraw(market, order)
    market.traded.pop(order, None)  # An auction leaves these for later, when it will be gone.
    market.to_reprice.pop(order, None)
    successor, _ = _successor(order, terms)
    market.day.rules.auctioneer.receive(market, successor)
    successor.order_id = market.day.next_order_id()
    market.to_show[successor] = None
    if order in market.to_show and terms.instructions.attributed == order.instructions.attributed:
        # The feed's replace has no field for the firm, so a change of it is a delete and an add.
        market.to_show[successor], market.to_show[order] = market.to_show[order], None
    market.orders[order.ref] = successor
    market.events.append(Replaced(order.ref, successor.order_id, successor.leaves))
    note_admission(market, successor, replacement=True)
    market.refresh()
    arrive(market, successor)


def _shrink(market: Market, order: Order) -> None:
    if not order.here:
        withdraw(market, order)
    elif order.leaves < order.instructions.min_qty:
        cancel(market, order, BELOW_MINIMUM)
    elif order.entry is None and not order.following:
        arrive(market, order)
    else:
        resize(market, order)
        if market.halt is None:
            market.to_reprice[order] = None  # It may now be an odd lot, or marked short.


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
    elif _only_cancels(market, order):
        cancel(market, order, REPLACED_IN_HALT)
    elif fault := _replacement_fault(market, order, request):
        # The quotes or the session changed while it waited.
        market.events.append(RequestRejected(order.ref, fault))
        arrive(market, order)
    else:
        _replace(market, order, request)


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
