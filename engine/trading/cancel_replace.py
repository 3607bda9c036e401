"""Rule 7.36E: a replace keeps the order's priority, or enters a new order at the back."""

from msgspec.structs import replace

from bumpex.engine.audit_writer import audit_accept, audit_text
from bumpex.engine.commands import Replace
from bumpex.engine.order import Order
from bumpex.engine.order_events import Replaced
from bumpex.engine.order_terms import Terms
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import BELOW_MIN_QTY, process_order
from bumpex.engine.trading.directed_orders import belongs_at_primary
from bumpex.engine.trading.removal import cancel_open_order, remove_from_book
from bumpex.engine.trading.resting_orders import resize_entries
from bumpex.engine.trading.validation import validate_order

REDUCED_TO_ZERO = Cause(Reason.REQUESTED, "the new size leaves no shares open")
REPLACED_IN_HALT = Cause(Reason.HALTED, "in this halt a replace only cancels (Rule 7.18E)")


def is_cancel_only(market: SymbolBook, order: Order) -> bool:
    """Rule 7.18E: while a symbol listed elsewhere is halted, a replace here only cancels."""
    return (
        market.halt is not None and not market.listed_here and not belongs_at_primary(market, order)
    )


def keeps_priority(order: Order, command: Replace) -> bool:
    """Rule 7.36E: priority survives only a smaller size, or a change in a sale's marking."""
    old, terms = order.instructions, command.terms
    return (
        not command.renews
        and terms.limit == order.limit
        and 0 < terms.qty <= order.cum_qty + order.leaves
        and (terms.instructions is old or replace(terms.instructions, marking=old.marking) == old)
    )


def validate_replace(market: SymbolBook, order: Order, command: Replace) -> Cause | None:
    if keeps_priority(order, command):
        return None
    replacement, cause = _build_replacement(market, order, command.terms)
    return cause or validate_order(market, replacement, command.terms)


def apply_replace(market: SymbolBook, order: Order, command: Replace) -> None:
    terms = command.terms
    if keeps_priority(order, command):
        if order.displayed is not None:
            market.mark_display_dirty(order)  # This records the old marking before it changes.
        order.instructions = terms.instructions
        order.leaves = terms.qty - order.cum_qty
        market.events.append(Replaced(order.ref, order.order_id, order.leaves))
        text = f"Changed to {order.leaves} open. It keeps its place, since it did not grow or move"
        audit_text(market, order.ref, "replaced", text, "7.36E")
        _reduce_in_place(market, order)
        return
    remove_from_book(market, order)
    # During an auction, a refill or a re-pricing of the old order may still be queued.
    market.traded_orders.pop(order, None)
    market.to_reprice.pop(order, None)
    replacement, _ = _build_replacement(market, order, terms)
    market.engine_state.rules.auctioneer.on_accept(market, replacement)
    replacement.order_id = market.engine_state.next_order_id()
    market.display_changes[replacement] = None
    if (
        order in market.display_changes
        and terms.instructions.attributed == order.instructions.attributed
    ):
        # The feed shows this as one replace. That message has no field for the firm, so a change
        # of attribution is shown as a delete and an add instead.
        market.display_changes[replacement], market.display_changes[order] = (
            market.display_changes[order],
            None,
        )
    market.orders[order.ref] = replacement
    market.events.append(Replaced(order.ref, replacement.order_id, replacement.leaves))
    audit_accept(market, replacement, replacement=True)
    market.refresh_quotes()
    process_order(market, replacement)


def _build_replacement(
    market: SymbolBook, order: Order, terms: Terms
) -> tuple[Order, Cause | None]:
    type_rules, cause = resolve_order_type(
        terms.instructions, market.engine_state.rules.min_qty_types
    )
    replacement = Order(order.ref, terms, type_rules)
    replacement.first_order_id, replacement.cum_qty = order.first_order_id, order.cum_qty
    replacement.leaves -= order.cum_qty
    return replacement, cause


def _reduce_in_place(market: SymbolBook, order: Order) -> None:
    if not order.local_qty:
        remove_from_book(market, order)
    elif order.leaves < order.instructions.min_qty:
        cancel_open_order(market, order, BELOW_MIN_QTY)
    elif order.entry is None and not order.reprice_triggers:
        process_order(market, order)
    else:
        resize_entries(market, order)
        if market.halt is None:
            market.to_reprice[order] = None  # It may now be an odd lot, or marked short.
