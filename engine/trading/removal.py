"""Takes orders off the book: for a while, or for good when they are filled or cancelled."""

from msgspec.structs import replace

from bumpex.engine.audit_notes import CancelNote
from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_events import Cancelled
from bumpex.engine.reasons import Cause
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.directed_orders import recall_from_primary


def remove_entry(market: SymbolBook, entry: BookEntry | None) -> None:
    """Takes one entry off the book. The entry loses its place in the queue."""
    if entry is None:
        return
    order = entry.order
    market.dirty_orders[order.ref] = market
    market.books[order.side].remove(entry)
    if entry is order.entry:
        if entry.display_price is not None:
            market.mark_display_dirty(order)
        order.entry = None
    else:
        order.reserve = None


def remove_from_book(market: SymbolBook, order: Order) -> None:
    """Stops an order from trading here. It stays open."""
    market.dirty_orders[order.ref] = market
    if order.entry is not None:
        remove_entry(market, order.entry)
    if order.reserve is not None:
        remove_entry(market, order.reserve)
    if order.reprice_triggers:
        market.reprice_index.set_triggers(order, ())
    if market.held_orders:
        market.held_orders.pop(order, None)


def close_order(market: SymbolBook, order: Order) -> None:
    """Closes a filled or cancelled order. The caller must have put it in `dirty_orders`."""
    if (
        order.entry is not None
        or order.reserve is not None
        or order.reprice_triggers
        or market.held_orders
    ):
        remove_from_book(market, order)
    order.leaves = 0
    del market.orders[order.ref]
    market.engine_state.open_orders -= 1


def cancel_open_order(market: SymbolBook, order: Order, cause: Cause) -> None:
    """Rule 7.37E: shares at an Away Market are cancelled only if and when they return."""
    market.dirty_orders[order.ref] = market
    # The cancel report also answers a request that an auction has queued.
    queued = market.auction_state.queued_requests.pop(order, None)
    if order.routed_qty:
        remove_from_book(market, order)
        if order.pending.cancel_cause is None:
            text = (
                f"Withdrawn from this book. Its cancel waits for the {order.routed_qty} routed away"
            )
            audit_text(market, order.ref, "pending", text, "7.37E(b)")
        request, cancel_cause = order.pending.request or queued, order.pending.cancel_cause or cause
        order.pending = replace(order.pending, request=request, cancel_cause=cancel_cause)
        recall_from_primary(market, order)
    else:
        if order.ref >= market.engine_state.min_audited_ref:
            bid, ask = market.pbbo_pair
            market.add_audit_note(
                CancelNote(order.ref, bid, ask, cause.reason.code, cause.detail, order.leaves)
            )
        close_order(market, order)
        market.events.append(Cancelled(order.ref, cause))
