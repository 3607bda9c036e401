"""Rules 7.31E and 7.37E(b): a member's orders, cancels and replaces.

A cancel or replace that affects shares at an Away Market waits for that market's reply.
"""

from msgspec.structs import replace

from bumpex.engine.audit_writer import audit_accept, audit_text
from bumpex.engine.commands import Cancel, Enter, Replace
from bumpex.engine.order import Order, Route
from bumpex.engine.order_events import Accepted, Rejected, RequestPending, RequestRejected
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import process_order
from bumpex.engine.trading.cancel_replace import (
    REDUCED_TO_ZERO,
    REPLACED_IN_HALT,
    apply_replace,
    is_cancel_only,
    keeps_priority,
    validate_replace,
)
from bumpex.engine.trading.directed_orders import recall_from_primary
from bumpex.engine.trading.removal import cancel_open_order, remove_from_book
from bumpex.engine.trading.validation import validate_order

CANCEL_REQUESTED = Cause(Reason.REQUESTED, "cancelled on request")
TOO_LATE = Cause(Reason.TOO_LATE, "the order is no longer open")


def handle_new_order(market: SymbolBook, command: Enter) -> None:
    state, terms, split = market.engine_state, command.terms, command.split
    type_rules, cause = resolve_order_type(terms.instructions, state.rules.min_qty_types)
    order = Order(command.ref, terms, type_rules)
    cause = cause or validate_order(market, order, terms)
    if cause is None and state.open_orders >= state.rules.max_open_orders:
        cause = Cause(Reason.SYSTEM_FULL, f"{state.open_orders} orders are open, the limit")
    if cause is not None and split is None:
        market.events.append(Rejected(order.ref, cause))
        return
    order.order_id = state.next_order_id() if split is None else split.order_id
    order.first_order_id = order.order_id
    market.orders[order.ref] = order
    state.open_orders += 1
    state.rules.auctioneer.on_accept(market, order)
    market.events.append(
        Accepted(order.ref, order.order_id, None if order.limit == terms.limit else order.limit)
    )
    audit_accept(market, order, replacement=False)
    if split is not None and split.away:
        # Only the router knows the venues. Shares that it returns rejoin the order, as if recalled.
        market.add_route(split.route_id, Route(order, "", split.away, None, recalled=True))
    if cause is None:
        process_order(market, order)
    else:
        cancel_open_order(market, order, cause)  # The market moved after the router accepted it.


def handle_cancel(market: SymbolBook, command: Cancel, queued: bool = False) -> None:
    """`queued` is true for a request that an auction held and has released."""
    order = _resolve_target(market, command, queued)
    if order is not None:
        _cancel_on_request(market, order, command, CANCEL_REQUESTED)


def handle_replace(market: SymbolBook, command: Replace, queued: bool = False) -> None:
    order, terms = _resolve_target(market, command, queued), command.terms
    if order is None:
        return
    if order.pending.cancel_cause is not None:
        market.events.append(RequestRejected(order.ref, TOO_LATE))
    elif terms.side is not order.side:
        cause = Cause(Reason.INVALID_SIDE, "a replace cannot turn a buy into a sell, or back")
        market.events.append(RequestRejected(order.ref, cause))
    elif 0 <= terms.qty <= order.cum_qty:
        _cancel_on_request(market, order, command, REDUCED_TO_ZERO)
    elif is_cancel_only(market, order):
        _cancel_on_request(market, order, command, REPLACED_IN_HALT)
    elif rejection := validate_replace(market, order, command):
        market.events.append(RequestRejected(order.ref, rejection))
    elif order.routed_qty and not (
        keeps_priority(order, command) and terms.qty - order.cum_qty >= order.routed_qty
    ):
        order.pending = replace(order.pending, request=command)
        market.events.append(RequestPending(order.ref))
        text = f"Withdrawn from this book. The replace waits for the {order.routed_qty} routed away"
        audit_text(market, order.ref, "pending", text, "7.37E(b)")
        remove_from_book(market, order)
        recall_from_primary(market, order)
    else:
        apply_replace(market, order, command)


def release_queued_requests(market: SymbolBook) -> None:
    """Applies the requests that were held for an auction, once it has ended or been put off."""
    auction_state = market.auction_state
    clear_freeze_orders(market)
    while auction_state.queued_requests:
        request = auction_state.queued_requests.pop(next(iter(auction_state.queued_requests)))
        if isinstance(request, Cancel):
            handle_cancel(market, request, queued=True)
        else:
            handle_replace(market, request, queued=True)


def clear_freeze_orders(market: SymbolBook) -> None:
    market.dirty_orders.update((order.ref, market) for order in market.auction_state.freeze_orders)
    market.auction_state.freeze_orders.clear()


def _resolve_target(market: SymbolBook, command: Cancel | Replace, queued: bool) -> Order | None:
    """Returns the order to act on, or rejects or queues the request and returns None."""
    order = market.orders.get(command.ref)
    auction_state, auctioneer = market.auction_state, market.engine_state.rules.auctioneer
    forced = isinstance(command, Cancel) and command.forced
    market.dirty_orders[command.ref] = market
    if order is None:
        market.events.append(RequestRejected(command.ref, TOO_LATE))
    elif queued:
        return order
    elif earlier := order.pending.request or auction_state.queued_requests.get(order):
        market.events.append(RequestRejected(command.ref, _already_pending_cause(earlier)))
    elif not forced and (cause := auctioneer.check_request(market, order)):
        market.events.append(RequestRejected(command.ref, cause))
    elif (auction_state.processing is not None and _predates_auction_processing(market, order)) or (
        not forced and auctioneer.queues_requests(market, order)
    ):
        auction_state.queued_requests[order] = command
        order.pending = replace(order.pending, queued_at=market.engine_state.next_working_time())
        market.events.append(RequestPending(order.ref))
        text = "The request is held until the auction has ended, and the order takes part in it"
        audit_text(market, order.ref, "pending", text, auctioneer.rule)
    else:
        return order
    return None


def _already_pending_cause(request: Cancel | Replace) -> Cause:
    reason = Reason.CANCEL_PENDING if isinstance(request, Cancel) else Reason.REPLACE_PENDING
    return Cause(reason, "an earlier request still waits for routed shares or an auction")


def _predates_auction_processing(market: SymbolBook, order: Order) -> bool:
    """Rule 7.35E(g): in the Auction Processing Period, requests for earlier orders must wait."""
    return market.held_orders.get(order, 0) <= market.auction_state.processing_since


def _cancel_on_request(
    market: SymbolBook, order: Order, request: Cancel | Replace, cause: Cause
) -> None:
    if order.routed_qty:
        order.pending = replace(order.pending, request=request)
        market.events.append(RequestPending(order.ref))
    cancel_open_order(market, order, cause)
