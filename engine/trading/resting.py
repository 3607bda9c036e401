"""Rule 7.36E: puts an order's shares on the book, or moves them, as its type prices them."""

from typing import Final

from bumpex.engine.followers import Following
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.noting import note_price, remark
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import short_of_limit, undisplayed
from bumpex.engine.order_types.odd_lot import odd_lot_gauge, odd_lot_price, odd_lot_why
from bumpex.engine.placement import DISPLAY, TRACKING, Placement
from bumpex.engine.prices import tighter
from bumpex.engine.safeguards import (
    banded_limit,
    cap_of,
    permitted_price_gauge,
    refuses_repricing,
    restricted,
    why_capped,
)
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.terms import Marking
from bumpex.engine.trading.leaving import cancel, drop

_AT_ITS_LIMIT: Final[Why] = (Basis.LIMIT, None, "7.36E")


def rest(market: Market, order: Order) -> None:
    """Prices the shares that are here, at the present quotes."""
    kind, side = order.kind, order.side
    market.touched[order.ref] = market
    cap = shown_cap = cap_of(market, order)
    if market.short_sale_test is not UNRESTRICTED and side < 0 and restricted(market, order):
        shown_cap = _displayed_short_cap(market, order, cap)
    before = entry = order.entry
    was_working = None if entry is None else entry.working
    if entry is not None and entry.rank == order.cap and side * shown_cap > side * order.cap:
        order.yielding = True  # A move forward is a new display, which may not lock or cross.
    order.cap = shown_cap

    placement = kind.place(market, order, shown_cap)
    if isinstance(placement, Placement) and (
        placement.working == market.bands[side] or order.instructions.cancel_instead is not None
    ):
        placement = refuses_repricing(market, order, placement) or placement
    if isinstance(placement, Placement):
        entry = put(market, order, placement, cap)
        if entry.category is DISPLAY and entry.qty < market.round_lot:
            entry.working = odd_lot_price(market, side, entry.rank)
        moved = entry is not before or entry.working != was_working
        if moved and order.ref >= market.day.noted_from:
            note_price(market, entry, entry is not before, _why(market, order, entry))
    elif placement is None:
        if before is not None or not order.following:
            text = f"Cannot trade, because {kind.why_idle(market, order)}"
            remark(market, order.ref, "idle", text, kind.rule)
        drop(market, order.entry)
        order.working_time = order.working_time or market.day.next_working_time()
    else:
        cancel(market, order, placement)
        return
    follow(market, order)


def _why(market: Market, order: Order, entry: Entry) -> Why:
    if entry.working != entry.rank:
        return odd_lot_why(market, order.side)
    shown_elsewhere = entry.display is not None and entry.display != entry.rank
    if entry.rank != order.cap or shown_elsewhere or entry.category is TRACKING:
        return order.kind.why(market, order, entry)
    return _AT_ITS_LIMIT if order.cap == order.limit else why_capped(market, order)


def follow(market: Market, order: Order) -> None:
    """Has an order that was just priced visited again when the quotes behind its price move."""
    side, entry = order.side, order.entry
    following: tuple[Following, ...] = ()
    if market.short_sale_test is not UNRESTRICTED and side < 0 and restricted(market, order):
        following = ((permitted_price_gauge, short_of_limit(order)),)
    if entry is not None and entry.category is DISPLAY and entry.qty < market.round_lot:
        following += ((odd_lot_gauge, side * entry.rank - 1),)
    following += order.kind.follows(market, order)
    if following or order.following:
        market.followers.follow(order, following)


def _displayed_short_cap(market: Market, order: Order, cap: int) -> int:
    """Rule 7.16E: a short sale displayed above the NBB may stay when the NBB rises."""
    entry, shown = order.entry, market.to_show.get(order, order.shown)
    if entry is None or entry.category is not DISPLAY:
        return cap
    if shown is None or (shown.price, shown.marking) != (entry.display, Marking.SHORT):
        return cap  # It has yet to be published at this price as a short sale.
    return min(cap, entry.rank) if banded_limit(market, order) <= entry.rank else cap


def put(market: Market, order: Order, placement: Placement, reserve_cap: int) -> Entry:
    """Makes the order's entries match a placement. Each keeps its time if its price stands."""
    market.touched[order.ref] = market
    if placement.display is not None and not 0 < placement.display <= market.max_price:
        placement = undisplayed(placement.working)
    qty = shown = order.leaves - order.routed
    if 0 < order.instructions.display_qty < qty:
        shown = order.instructions.display_qty
    if order.reserve is not None and order.entry is not None:
        shown = min(shown, order.entry.qty)  # Only a refill tops up the displayed part.
    if placement.display is not None:
        market.will_show(order)
    entry = order.entry = _seat(market, order, order.entry, placement, shown)
    order.working_time = entry.working_time
    if qty > shown:
        behind = undisplayed(tighter(order.side, placement.working, reserve_cap))
        order.reserve = _seat(market, order, order.reserve, behind, qty - shown)
    elif order.reserve is not None:
        drop(market, order.reserve)
    return entry


def resize(market: Market, order: Order) -> None:
    """Fits the entries to the shares that are here, without pricing them again."""
    market.touched[order.ref] = market
    entry, reserve = order.entry, order.reserve
    if entry is not None:
        working = entry.working
        put(
            market,
            order,
            Placement(entry.rank, entry.display, entry.category),
            (reserve or entry).rank,
        )
        entry.working = working
    elif reserve is not None:
        market.books[order.side].resize(reserve, order.here)


def _seat(market: Market, order: Order, old: Entry | None, at: Placement, qty: int) -> Entry:
    book = market.books[order.side]
    if old is not None:
        if old.rank == at.working and old.display == at.display and old.category is at.category:
            old.working = at.working
            if old.qty != qty:
                book.resize(old, qty)
            return old
        # Rule 7.36E: only a new working price brings a new working time. Changing the display
        # alone is always a move between categories, where the entry has no place to keep.
        drop(market, old)
    time = market.day.next_working_time()
    entry = Entry(order, qty, at.working, at.display, at.category, time, at.working)
    book.add(entry)
    return entry
