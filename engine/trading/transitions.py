"""Rules 7.18E and 7.34E: what sessions and halts do to the orders in one symbol."""

from bumpex.engine.commands import Halt, Resume
from bumpex.engine.market import Market
from bumpex.engine.order import Category, Placement
from bumpex.engine.prices import SIDES
from bumpex.engine.publications import Halted, Quote, QuoteChanged, Resumed
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.safeguards import restricted
from bumpex.engine.states import Phase
from bumpex.engine.trading.admission import SESSIONS_LEFT, is_live, refusal_by_quotes
from bumpex.engine.trading.arrival import arrive
from bumpex.engine.trading.directed import belongs_at_primary, recall
from bumpex.engine.trading.leaving import cancel, drop
from bumpex.engine.trading.resting import put
from bumpex.engine.trading.settling import adjust_display_prices, by_working_time, settle

EXPIRED = Cause(Reason.DONE_FOR_DAY, "its last session has ended (Rule 7.31E(b))")
HALTED = Cause(Reason.HALTED, "a halt cancels resting Market orders (Rule 7.18E)")


def change_phase(market: Market, previous: Phase) -> None:
    phase = market.day.phase
    if previous is Phase.CLOSED and phase is not Phase.PRE_OPEN:
        # Starting part-way through the day, the primary market has opened without us.
        market.primary_open |= phase is not Phase.EARLY
    expire(market, phase)
    # The trade-at rule binds in core hours only, and it moves working prices.
    market.reprice_all = market.security.pilot_group == 3
    settle(market)
    _release(market)


def expire(market: Market, phase: Phase) -> None:
    for order in list(market.orders.values()):
        if order.instructions.sessions.isdisjoint(SESSIONS_LEFT[phase]):
            cancel(market, order, EXPIRED)


def change_window(market: Market) -> None:
    for order in [o for o in market.orders.values() if o.instructions.directed is not None]:
        if order.withdrawn:
            continue
        if not belongs_at_primary(market, order):
            recall(market, order)
        elif order.directed_route is None:
            arrive(market, order)
    settle(market)


def halt(market: Market, command: Halt) -> None:
    market.halt = command.reason
    market.collar_reference = market.limit_state = None
    market.published = Quote()
    market.emit(Halted(market.symbol, command.reason))
    for order in sorted(market.orders.values(), key=by_working_time):
        entry, limit = order.entry, order.limit
        if entry is None:
            continue
        if limit is None:
            cancel(market, order, HALTED)
        elif market.listed and entry.display not in (None, limit) and not restricted(market, order):
            order.cap, order.yielding = limit, True
            put(market, order, Placement(limit, limit, Category.DISPLAY), limit)


def resume(market: Market, command: Resume) -> None:
    if market.halt is None:
        return
    market.halt = None
    market.emit(Resumed(market.symbol))
    for venue, quote in market.away_quotes.items():
        market.emit(QuoteChanged(market.symbol, venue, quote))
    for order in market.orders.values():
        # Only a halt shows an order at its limit while it still has to yield.
        if order.yielding and order.entry is not None and order.entry.display == order.limit:
            drop(market, order.entry)
            order.adjusted_for = market.away[order.contra].best
            market.to_reprice[order] = None
    market.refresh()
    for side in SIDES:
        adjust_display_prices(market, side)
    market.reprice_all = True
    settle(market)
    _release(market)


def _release(market: Market) -> None:
    """Rule 7.35E(h): orders that waited arrive now, one at a time, in order of entry."""
    for order in [order for order in market.held if is_live(market, order)]:
        del market.held[order]
        cause = None if belongs_at_primary(market, order) else refusal_by_quotes(market, order)
        if cause is None:
            arrive(market, order)
        else:
            cancel(market, order, cause)
        settle(market)
