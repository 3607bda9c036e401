"""Rules 7.18E and 7.34E: what sessions and halts do to the orders in one symbol."""

from bumpex.engine.call import Reopening
from bumpex.engine.commands import Halt, Resume
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis
from bumpex.engine.noting import note_price, remark
from bumpex.engine.order import Order
from bumpex.engine.placement import Category, Placement
from bumpex.engine.prices import SIDES
from bumpex.engine.publications import Halted, Quote, QuoteChanged, Resumed
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.safeguards import restricted
from bumpex.engine.states import Auction, HaltReason, Phase
from bumpex.engine.trading.admission import SESSIONS_LEFT, is_live, refusal_by_quotes
from bumpex.engine.trading.arrival import arrive
from bumpex.engine.trading.directed import belongs_at_primary, recall
from bumpex.engine.trading.leaving import cancel, drop, withdraw
from bumpex.engine.trading.requests import end_freeze
from bumpex.engine.trading.resting import put
from bumpex.engine.trading.settling import adjust_display_prices, by_working_time, settle

EXPIRED = Cause(Reason.DONE_FOR_DAY, "its last session has ended (Rule 7.31E(b))")
HALTED = Cause(Reason.HALTED, "a halt cancels resting Market orders (Rule 7.18E)")


def change_phase(market: Market, previous: Phase) -> None:
    phase = market.day.phase
    market.edition += 1
    if previous is Phase.CLOSED and phase is not Phase.PRE_OPEN:
        # Starting part-way through the day, the primary market has opened without us.
        market.primary_open |= phase is not Phase.EARLY
    expire(market, phase)
    if phase is Phase.LATE:
        for order in market.held:
            order.kind = order.kind.becomes or order.kind  # Its auction did not run.
            market.touched[order.ref] = market
    # The trade-at rule binds in core hours only, and it moves working prices.
    market.reprice_all |= market.security.pilot_group == 3
    settle(market)
    release(market)


def expire(market: Market, phase: Phase) -> None:
    for order in list(market.orders.values()):
        if not order.instructions.sessions.isdisjoint(SESSIONS_LEFT[phase]):
            continue
        if order.instructions.good_till_cancelled and not order.withdrawn:
            time = market.held.get(order) or order.working_time or market.day.next_working_time()
            withdraw(market, order)
            remark(market, order.ref, "waiting", "Waits for the next day's opening", "6.64(b)")
            market.held[order] = time
        else:
            cancel(market, order, EXPIRED)


def carry_over(yesterday: Market, today: Market) -> None:
    """Arca Rule 6.64(b): orders from the last session join the next opening, in time order."""
    for order in sorted(yesterday.orders.values(), key=lambda order: yesterday.held.get(order, 0)):
        today.orders[order.ref], today.held[order] = order, yesterday.held.get(order, 0)
        today.touched[order.ref] = today


def change_window(market: Market) -> None:
    for order in [o for o in market.orders.values() if o.instructions.directed is not None]:
        if order.withdrawn:
            continue
        if not belongs_at_primary(market, order):
            recall(market, order)
        elif order.waits.directed_route is None:
            arrive(market, order)
    settle(market)


def halt(market: Market, command: Halt) -> None:
    call, still_new = market.call, market.halt is command.reason is HaltReason.IPO
    call.reopening = Reopening(reference=call.reopening.reference if still_new else None)
    market.halt = command.reason
    market.update_suspended()
    market.collar_reference = market.limit_state = None
    market.published, market.to_publish = Quote(), True
    market.events.append(Halted(market.symbol, command.reason))
    halted = (
        f"Cannot trade while {market.symbol} is halted: {command.reason.value.replace('_', ' ')}"
    )
    for order in sorted(market.orders.values(), key=by_working_time):
        entry, limit = order.entry, order.limit
        if entry is None:
            continue
        remark(market, order.ref, "waiting", halted, "7.18E")
        if limit is None:
            cancel(market, order, HALTED)
        elif entry.display not in (None, limit) and _returns_to_its_limit(market, order):
            order.cap, order.yielding = limit, True
            moved = put(market, order, Placement(limit, limit, Category.DISPLAY), limit)
            if order.ref >= market.day.noted_from:
                note_price(market, moved, True, (Basis.HALT, None, "7.18E"))
    if call.processing is None:
        end_freeze(market)


def _returns_to_its_limit(market: Market, order: Order) -> bool:
    return market.listed and order.kind.joins_auctions and not restricted(market, order)


def resume(market: Market, command: Resume) -> None:
    """Without an auction: the symbol is listed elsewhere, or no session is open."""
    if market.halt is None:
        return
    lift_halt(market)
    if market.security.underlying is not None:
        market.call.awaited = market.call.awaited or Auction.HALT
    market.update_suspended()
    step_back_from_away_quotes(market)
    market.reprice_all = True
    settle(market)
    release(market)


def lift_halt(market: Market) -> None:
    if market.halt is not None:
        market.halt = None
        market.events.append(Resumed(market.symbol))
        for venue, quote in market.away_quotes.items():
            market.events.append(QuoteChanged(market.symbol, venue, quote))


def step_back_from_away_quotes(market: Market) -> None:
    """Rule 7.35E(h)(3)(A)(ii): after a halt, our first quote may not lock or cross another."""
    for order in market.orders.values():
        # Only a halt shows an order at its limit while it still has to yield.
        if order.yielding and order.entry is not None and order.entry.display == order.limit:
            drop(market, order.entry)
            order.yield_to(market.away[order.side.contra].best)
            market.to_reprice[order] = None
    market.refresh()
    for side in SIDES:
        adjust_display_prices(market, side)


def release(market: Market) -> None:
    """Rule 7.35E(h): orders that waited arrive now, one at a time, in order of entry."""
    for order in [order for order in market.held if is_live(market, order)]:
        del market.held[order]
        text = "Its wait is over, so it now arrives on the book, in its order of entry"
        remark(market, order.ref, "released", text, market.day.rules.auctioneer.rule)
        cause = None if belongs_at_primary(market, order) else refusal_by_quotes(market, order)
        if cause is None:
            arrive(market, order)
        else:
            cancel(market, order, cause)
        settle(market)
