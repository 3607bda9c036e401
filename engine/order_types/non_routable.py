"""Rule 7.31E(e) and (j): displayed orders that never route."""

from bumpex.engine.followers import Following, Reading
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Modifier
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.placement import Placement
from bumpex.engine.prices import FAR, Side
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.terms import CancelInstead

WOULD_LOCK = Cause(Reason.MARKETABLE, "it asked not to be re-priced (Rule 7.31E(e))")


class NonRoutable(Limit):
    name = "Non-Routable Limit"
    rule = "7.31E(e)(1)"
    modifiers = frozenset({Modifier.IOC, Modifier.RESERVE, Modifier.MIN_QTY})
    routes = False
    yields_under = "7.31E(e)(1)"


class IntermarketSweep(NonRoutable):
    name = "ISO"
    rule = "7.31E(e)"
    sweeps = True

    def check(self, market: Market, order: Order) -> Cause | None:
        if order.instructions.ioc:
            return None
        return _not_with_delay(market, "Day ISO")


def local_display_gauge(market: Market, side: Side) -> Reading:
    price = market.books[side.contra].best_displayed()
    return (FAR if price is None else side * price,)


class AddLiquidityOnly(NonRoutable):
    name = "ALO"
    rule = "7.31E(e)"
    modifiers = frozenset({Modifier.RESERVE})

    def takes_at(self, market: Market, order: Order, price: int) -> bool:
        return price != order.limit

    def check(self, market: Market, order: Order) -> Cause | None:
        return _not_with_delay(market, self.name) or _shows_a_round_lot(market, order)

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        if _at_limit(order):
            return super().place(market, order, cap)
        if cap == order.limit and _would_lock_here(market, order, cap):
            if order.instructions.cancel_instead is CancelInstead.ALWAYS:
                return WOULD_LOCK
            cap = market.security.step_back(order.side, cap)
        # Until it shows its own limit, each move forward must mind the away quote afresh.
        order.yielding = True
        return super().place(market, order, cap)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        return stepped_back(market, order, entry, self.rule) or super().why(market, order, entry)

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        following = super().follows(market, order)
        if _at_limit(order):
            return following
        return (*following, (local_display_gauge, order.signed_limit))


class QOrder(NonRoutable):
    name = "Q"
    rule = "7.31E(j)"
    modifiers = frozenset({Modifier.RESERVE})

    def check(self, market: Market, order: Order) -> Cause | None:
        firm = order.instructions.firm
        if firm not in market.security.market_makers:
            detail = f"{firm} is not a registered market maker in {market.symbol} (Rule 7.31E(j))"
            return Cause(Reason.NO_PERMISSION, detail)
        return _shows_a_round_lot(market, order)

    def admit(self, market: Market, order: Order) -> Cause | None:
        quote = market.pbbo[order.side.contra]
        if quote is not None and order.signed_limit >= order.side * quote:
            return Cause(Reason.MARKETABLE, "a Q order may not lock or cross (Rule 7.31E(j))")
        return None


def stepped_back(market: Market, order: Order, entry: Entry, rule: str) -> Why | None:
    """Why it is short of its limit, if no away quote is the reason."""
    side, away = order.side, market.away[order.side.contra].best
    if away is not None and side * entry.rank >= side * market.undisplayed_bound(side, away):
        return None
    return Basis.DISPLAYED_HERE, market.books[order.side.contra].best_displayed(), rule


def _would_lock_here(market: Market, order: Order, limit: int) -> bool:
    side, away = order.side, market.away[order.side.contra].best
    local = market.books[order.side.contra].best_displayed()
    if local is None or side * local > side * limit:
        return False
    if away is None or side * away > side * limit:
        return True  # An offer below its limit is about to be taken, and may hide one at it.
    # It shows below the away offer anyway, so an offer that comes to its working price may take it.
    return local == limit and (order.entry is None or order.entry.working != limit)


def _at_limit(order: Order) -> bool:
    return order.entry is not None and order.entry.display == order.limit


def _not_with_delay(market: Market, name: str) -> Cause | None:
    if not market.day.rules.delayed:
        return None
    detail = f"{name} orders are not offered while the Delay Mechanism is on (Rule 7.29E(b))"
    return Cause(Reason.UNSUPPORTED, detail)


def _shows_a_round_lot(market: Market, order: Order) -> Cause | None:
    if order.leaves >= market.round_lot:
        return None
    detail = f"{order.kind.name} orders must display a round lot (Rule {order.kind.rule})"
    return Cause(Reason.INVALID_QTY, detail)
