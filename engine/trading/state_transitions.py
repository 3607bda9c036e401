"""Rules 7.18E and 7.34E: what sessions and halts do to the orders in one symbol."""

from bumpex.engine.auction_state import Reopening
from bumpex.engine.audit_notes import PriceBasis
from bumpex.engine.audit_writer import audit_price, audit_text
from bumpex.engine.commands import Halt, Resume
from bumpex.engine.market_events import Halted, Quote, QuoteChanged, Resumed
from bumpex.engine.order import Order
from bumpex.engine.placement import Placement, PriorityCategory
from bumpex.engine.prices import SIDES
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.short_sales import is_short_restricted
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import process_order
from bumpex.engine.trading.directed_orders import belongs_at_primary, recall_from_primary
from bumpex.engine.trading.order_requests import release_queued_requests
from bumpex.engine.trading.removal import cancel_open_order, remove_entry, remove_from_book
from bumpex.engine.trading.reprice_loop import (
    adjust_display_prices,
    by_working_time,
    reprice_and_uncross,
)
from bumpex.engine.trading.resting_orders import apply_placement
from bumpex.engine.trading.validation import REMAINING_SESSIONS, is_live, validate_against_quotes

EXPIRED = Cause(Reason.DONE_FOR_DAY, "its last session has ended (Rule 7.31E(b))")
HALTED = Cause(Reason.HALTED, "a halt cancels resting Market orders (Rule 7.18E)")


def on_phase_change(market: SymbolBook, previous: Phase) -> None:
    phase = market.engine_state.phase
    market.quote_version += 1
    if previous is Phase.CLOSED and phase is not Phase.PRE_OPEN:
        # If the exchange starts part-way through the day, the primary market has already opened.
        market.primary_open |= phase is not Phase.EARLY
    expire_orders(market, phase)
    if phase is Phase.LATE:
        for order in market.held_orders:
            # An order whose closing auction did not run still takes its after-auction type.
            order.type_rules = order.type_rules.after_auction or order.type_rules
            market.dirty_orders[order.ref] = market
    # The trade-at rule binds in core hours only, and it moves working prices.
    market.reprice_all |= market.security.pilot_group == 3
    reprice_and_uncross(market)
    release_held_orders(market)


def expire_orders(market: SymbolBook, phase: Phase) -> None:
    for order in list(market.orders.values()):
        if not order.instructions.sessions.isdisjoint(REMAINING_SESSIONS[phase]):
            continue
        if order.instructions.good_till_cancelled and not order.is_withdrawn:
            time = (
                market.held_orders.get(order)
                or order.working_time
                or market.engine_state.next_working_time()
            )
            remove_from_book(market, order)
            audit_text(market, order.ref, "waiting", "Waits for the next day's opening", "6.64(b)")
            market.held_orders[order] = time
        else:
            cancel_open_order(market, order, EXPIRED)


def carry_over_orders(yesterday: SymbolBook, today: SymbolBook) -> None:
    """Arca Rule 6.64(b): orders from the last session join the next opening, in time order."""
    times = yesterday.held_orders
    for order in sorted(yesterday.orders.values(), key=lambda order: times.get(order, 0)):
        today.orders[order.ref], today.held_orders[order] = order, times.get(order, 0)
        today.dirty_orders[order.ref] = today


def on_directed_window_change(market: SymbolBook) -> None:
    for order in [o for o in market.orders.values() if o.instructions.directed is not None]:
        if order.is_withdrawn:
            continue
        if not belongs_at_primary(market, order):
            recall_from_primary(market, order)
        elif order.pending.directed_route_id is None:
            process_order(market, order)
    reprice_and_uncross(market)


def handle_halt(market: SymbolBook, command: Halt) -> None:
    auction_state, still_ipo = market.auction_state, market.halt is command.reason is HaltReason.IPO
    auction_state.reopening = Reopening(
        reference=auction_state.reopening.reference if still_ipo else None
    )
    market.halt = command.reason
    market.is_ipo_day |= command.reason is HaltReason.IPO
    market.update_suspended()
    market.collar_reference = market.limit_state = None
    market.published_quote, market.quote_dirty = Quote(), True
    market.events.append(Halted(market.symbol, command.reason))
    halted = (
        f"Cannot trade while {market.symbol} is halted: {command.reason.value.replace('_', ' ')}"
    )
    for order in sorted(market.orders.values(), key=by_working_time):
        entry, limit = order.entry, order.limit
        if entry is None:
            continue
        audit_text(market, order.ref, "waiting", halted, "7.18E")
        if limit is None:
            cancel_open_order(market, order, HALTED)
        elif entry.display_price not in (None, limit) and _reprices_to_limit_in_halt(market, order):
            order.price_cap, order.is_sliding = limit, True
            moved = apply_placement(
                market, order, Placement(limit, limit, PriorityCategory.DISPLAY), limit
            )
            if order.ref >= market.engine_state.min_audited_ref:
                audit_price(market, moved, True, (PriceBasis.HALT, None, "7.18E"))
    if auction_state.processing is None:
        release_queued_requests(market)


def _reprices_to_limit_in_halt(market: SymbolBook, order: Order) -> bool:
    return (
        market.listed_here
        and order.type_rules.joins_auctions
        and not is_short_restricted(market, order)
    )


def handle_resume(market: SymbolBook, command: Resume) -> None:
    """Resumes without an auction, because the symbol is listed elsewhere or no session is open."""
    if market.halt is None:
        return
    lift_halt(market)
    if market.security.underlying is not None:
        market.auction_state.awaited = market.auction_state.awaited or Auction.HALT
    market.update_suspended()
    slide_behind_away_quotes(market)
    market.reprice_all = True
    reprice_and_uncross(market)
    release_held_orders(market)


def lift_halt(market: SymbolBook) -> None:
    if market.halt is not None:
        market.halt = None
        market.events.append(Resumed(market.symbol))
        market.quote_order = list(market.away_quotes), list(market.away_quotes)
        for venue, quote in market.away_quotes.items():
            market.events.append(QuoteChanged(market.symbol, venue, quote))


def slide_behind_away_quotes(market: SymbolBook) -> None:
    """Rule 7.35E(h)(3)(A)(ii): after a halt, our first quote may not lock or cross another."""
    for order in market.orders.values():
        # Only a halt leaves a sliding order displayed at its limit.
        if (
            order.is_sliding
            and order.entry is not None
            and order.entry.display_price == order.limit
        ):
            remove_entry(market, order.entry)
            order.slide_behind(market.away[order.side.contra].best)
            market.to_reprice[order] = None
    market.refresh_quotes()
    for side in SIDES:
        adjust_display_prices(market, side)


def release_held_orders(market: SymbolBook) -> None:
    """Rule 7.35E(h): held orders that are live arrive one at a time, in order of entry."""
    for order in [order for order in market.held_orders if is_live(market, order)]:
        del market.held_orders[order]
        text = "Its wait is over, so it now arrives on the book, in its order of entry"
        audit_text(market, order.ref, "released", text, market.engine_state.rules.auctioneer.rule)
        cause = (
            None if belongs_at_primary(market, order) else validate_against_quotes(market, order)
        )
        if cause is None:
            process_order(market, order)
        else:
            cancel_open_order(market, order, cause)
        reprice_and_uncross(market)
