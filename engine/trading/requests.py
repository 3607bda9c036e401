"""Rules 7.31E and 7.37E(b): a member's orders, cancels and replaces.

A request that reaches for shares at an Away Market waits for that market's reply.
"""

from msgspec.structs import replace

from bumpex.engine.commands import Cancel, Enter, Replace
from bumpex.engine.market import Market
from bumpex.engine.noting import note_admission, remark
from bumpex.engine.order import Order, Route
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import (
    Accepted,
    Rejected,
    RequestPending,
    RequestRejected,
)
from bumpex.engine.trading.admission import refusal
from bumpex.engine.trading.arrival import arrive
from bumpex.engine.trading.directed import recall
from bumpex.engine.trading.leaving import cancel, withdraw
from bumpex.engine.trading.replacing import (
    REDUCED_TO_NOTHING,
    REPLACED_IN_HALT,
    carry_out_replace,
    keeps_priority,
    only_cancels,
    replacement_fault,
)

REQUESTED = Cause(Reason.REQUESTED, "cancelled on request")
TOO_LATE = Cause(Reason.TOO_LATE, "the order is no longer open")


def enter(market: Market, command: Enter) -> None:
    day, terms, split = market.day, command.terms, command.split
    kind, cause = classify(terms.instructions)
    order = Order(command.ref, terms, kind)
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
    if cause is None:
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
    elif only_cancels(market, order):
        _cancel_on_request(market, order, command, REPLACED_IN_HALT)
    elif fault := replacement_fault(market, order, command):
        market.events.append(RequestRejected(order.ref, fault))
    elif order.routed and not (
        keeps_priority(order, command) and terms.qty - order.executed >= order.routed
    ):
        order.waits = replace(order.waits, request=command)
        market.events.append(RequestPending(order.ref))
        text = f"Withdrawn from this book. The replace waits for the {order.routed} routed away"
        remark(market, order.ref, "pending", text, "7.37E(b)")
        withdraw(market, order)
        recall(market, order)
    else:
        carry_out_replace(market, order, command)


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
