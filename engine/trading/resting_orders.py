"""Rule 7.36E: puts an order's shares on the book, or moves them, as its type prices them."""

from typing import Final

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.audit_writer import audit_price, audit_text
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import Marking
from bumpex.engine.order_types.base import threshold_inside_limit, undisplayed_at
from bumpex.engine.order_types.odd_lot import (
    crossed_odd_lot_price,
    explain_odd_lot_price,
    is_undisplayed_odd_lot,
    odd_lot_price,
    odd_lot_reference,
)
from bumpex.engine.placement import DISPLAY, TRACKING, Placement
from bumpex.engine.price_controls import (
    banded_limit,
    check_cancel_instead,
    explain_cap,
    price_cap_of,
)
from bumpex.engine.prices import less_aggressive
from bumpex.engine.reprice_index import RepriceTrigger
from bumpex.engine.short_sales import is_short_restricted, permitted_price_reference
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.removal import cancel_open_order, remove_entry

_AT_LIMIT: Final[PriceReason] = (PriceBasis.LIMIT, None, "7.36E")


def rest_order(market: SymbolBook, order: Order) -> None:
    """Prices the order's unrouted shares at the current quotes, and rests or cancels them."""
    type_rules, side = order.type_rules, order.side
    market.dirty_orders[order.ref] = market
    cap = display_cap = price_cap_of(market, order)
    if (
        market.short_sale_test is not UNRESTRICTED
        and side < 0
        and is_short_restricted(market, order)
    ):
        display_cap = _displayed_short_cap(market, order, cap)
    before = entry = order.entry
    old_working_price = None if entry is None else entry.working_price
    if (
        entry is not None
        and entry.rank_price == order.price_cap
        and side * display_cap > side * order.price_cap
    ):
        order.is_sliding = True  # A more aggressive display price may not lock or cross.
    order.price_cap = display_cap

    placement = type_rules.place(market, order, display_cap)
    if (
        market.crossed
        and isinstance(placement, Placement)
        and is_undisplayed_odd_lot(market, order, placement.category)
        and (price := crossed_odd_lot_price(market, side, cap))
    ):
        placement = Placement(price, placement.display_price, placement.category)
    if isinstance(placement, Placement) and (
        placement.working_price == market.bands[side]
        or order.instructions.cancel_instead is not None
    ):
        placement = check_cancel_instead(market, order, placement) or placement
    if isinstance(placement, Placement):
        entry = apply_placement(market, order, placement, cap)
        if entry.category is DISPLAY and entry.qty < market.round_lot:
            entry.working_price = odd_lot_price(market, side, entry.rank_price)
        moved = entry is not before or entry.working_price != old_working_price
        if moved and order.ref >= market.engine_state.min_audited_ref:
            audit_price(market, entry, entry is not before, _explain_price(market, order, entry))
    elif placement is None:
        if before is not None or not order.reprice_triggers:
            text = f"Cannot trade, because {type_rules.explain_idle(market, order)}"
            audit_text(market, order.ref, "idle", text, type_rules.rule)
        remove_entry(market, order.entry)
        order.working_time = order.working_time or market.engine_state.next_working_time()
    else:
        cancel_open_order(market, order, placement)
        return
    update_reprice_triggers(market, order)


def _explain_price(market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
    if entry.working_price != entry.rank_price or (
        market.crossed
        and entry.working_price == market.pbbo[order.side]
        and is_undisplayed_odd_lot(market, order, entry.category)
    ):
        return explain_odd_lot_price(market, order.side)
    displayed_elsewhere = (
        entry.display_price is not None and entry.display_price != entry.rank_price
    )
    if entry.rank_price != order.price_cap or displayed_elsewhere or entry.category is TRACKING:
        return order.type_rules.explain_price(market, order, entry)
    return _AT_LIMIT if order.price_cap == order.limit else explain_cap(market, order)


def update_reprice_triggers(market: SymbolBook, order: Order) -> None:
    """Registers a newly priced order, so that a move in the quotes it depends on re-prices it."""
    side, entry = order.side, order.entry
    triggers: tuple[RepriceTrigger, ...] = ()
    if (
        market.short_sale_test is not UNRESTRICTED
        and side < 0
        and is_short_restricted(market, order)
    ):
        triggers = ((permitted_price_reference, threshold_inside_limit(order)),)
    if entry is not None and entry.qty < market.round_lot:
        if entry.category is DISPLAY:
            triggers += ((odd_lot_reference, side * entry.rank_price - 1),)
        elif is_undisplayed_odd_lot(market, order, entry.category):
            triggers += ((odd_lot_reference, threshold_inside_limit(order)),)
    triggers += order.type_rules.reprice_triggers(market, order)
    if triggers or order.reprice_triggers:
        market.reprice_index.set_triggers(order, triggers)


def _displayed_short_cap(market: SymbolBook, order: Order, cap: int) -> int:
    """Rule 7.16E: a short sale displayed above the NBB may stay when the NBB rises."""
    entry, shown = order.entry, market.display_changes.get(order, order.displayed)
    if entry is None or entry.category is not DISPLAY:
        return cap
    if shown is None or (shown.price, shown.marking) != (entry.display_price, Marking.SHORT):
        return cap  # The order has not been published at this price as a short sale.
    return min(cap, entry.rank_price) if banded_limit(market, order) <= entry.rank_price else cap


def apply_placement(
    market: SymbolBook, order: Order, placement: Placement, reserve_cap: int
) -> BookEntry:
    """Makes the order's entries match a placement. An entry that does not move keeps its time."""
    market.dirty_orders[order.ref] = market
    if placement.display_price is not None and not 0 < placement.display_price <= market.max_price:
        placement = undisplayed_at(placement.working_price)
    qty = shown = order.leaves - order.routed_qty
    if 0 < order.instructions.display_qty < qty:
        shown = order.instructions.display_qty
    if order.reserve is not None and order.entry is not None:
        shown = min(shown, order.entry.qty)  # Only a refill tops up the displayed part.
    if placement.display_price is not None:
        market.mark_display_dirty(order)
    entry = order.entry = _place_entry(market, order, order.entry, placement, shown)
    order.working_time = entry.working_time
    if qty > shown:
        reserve_placement = undisplayed_at(
            less_aggressive(order.side, placement.working_price, reserve_cap)
        )
        order.reserve = _place_entry(market, order, order.reserve, reserve_placement, qty - shown)
    elif order.reserve is not None:
        remove_entry(market, order.reserve)
    return entry


def resize_entries(market: SymbolBook, order: Order) -> None:
    """Resizes the order's entries to its unrouted shares, without re-pricing them."""
    market.dirty_orders[order.ref] = market
    entry, reserve = order.entry, order.reserve
    if entry is not None:
        working = entry.working_price
        apply_placement(
            market,
            order,
            Placement(entry.rank_price, entry.display_price, entry.category),
            (reserve or entry).rank_price,
        )
        entry.working_price = working
    elif reserve is not None:
        market.books[order.side].resize(reserve, order.local_qty)


def _place_entry(
    market: SymbolBook, order: Order, old: BookEntry | None, placement: Placement, qty: int
) -> BookEntry:
    book = market.books[order.side]
    if old is not None:
        if (
            old.rank_price == placement.working_price
            and old.display_price == placement.display_price
            and old.category is placement.category
        ):
            old.working_price = placement.working_price
            if old.qty != qty:
                book.resize(old, qty)
            return old
        # Rule 7.36E: only a new working price brings a new working time. Changing the display
        # alone is always a move between categories, where the entry has no place to keep.
        remove_entry(market, old)
    time = market.engine_state.next_working_time()
    entry = BookEntry(
        order,
        qty,
        placement.working_price,
        placement.display_price,
        placement.category,
        time,
        placement.working_price,
    )
    book.add(entry)
    return entry
