"""Rule 7.31E(d)(2) to (4): Non-Displayed, Mid-Point Liquidity and Tracking orders."""

from bumpex.engine.followers import Following, Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Kind, Modifier, short_of_limit, undisplayed
from bumpex.engine.placement import Category, Placement
from bumpex.engine.prices import FAR, Side, tighter
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.safeguards import cap_of
from bumpex.engine.terms import CORE_ONLY


def contra_bound(market: Market, side: Side) -> int | None:
    """The most that an undisplayed order may work at, given the contra side of the PBBO."""
    contra = side.contra
    away = market.away[contra].best
    if away is None:
        return market.bbo[contra]
    return tighter(side, market.undisplayed_bound(side, away), market.bbo[contra])


@of_quotes
def contra_gauge(market: Market, side: Side) -> Reading:
    bound = contra_bound(market, side)
    return (FAR if bound is None else side * bound,)


class NonDisplayed(Kind):
    name = "Non-Displayed"
    accepted_before_ipo = False
    rule = "7.31E(d)(2)"

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        return undisplayed(tighter(order.side, cap, contra_bound(market, order.side)))

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((contra_gauge, short_of_limit(order)),)


@of_quotes
def midpoint_gauge(market: Market, side: Side) -> Reading:
    middle = market.midpoint(side)
    return (FAR if middle is None else side * middle,)


class MidpointLiquidity(Kind):
    name = "MPL"
    accepted_before_ipo = False
    rule = "7.31E(d)(3)"
    modifiers = frozenset({Modifier.IOC, Modifier.MIN_QTY})
    at_midpoint = True

    def check(self, market: Market, order: Order) -> Cause | None:
        if order.instructions.ioc and order.leaves < market.round_lot:
            return Cause(
                Reason.INVALID_QTY, "an MPL-IOC is at least a round lot (Rule 7.31E(d)(3))"
            )
        return None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        middle = market.midpoint(order.side)
        return None if middle is None or order.side * middle > order.side * cap else middle

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        middle = self.reach(market, order, cap)
        return None if middle is None else undisplayed(middle)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        return Basis.MIDPOINT, entry.working, self.rule

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((midpoint_gauge, order.signed_limit),)


class Tracking(Kind):
    """Its price is found at the moment of a trade, when an order is about to route."""

    name = "Tracking"
    accepted_before_ipo = False
    rule = "7.31E(d)(4)"
    modifiers = frozenset({Modifier.MIN_QTY})
    sessions = CORE_ONLY
    accepted_in_halt = False

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.security.pilot_group == 3:
            return Cause(Reason.TICK_PILOT, "no Tracking orders in Test Group Three (Rule 7.46E)")
        if (order.leaves + order.executed) % market.round_lot:
            return Cause(Reason.INVALID_QTY, "Tracking orders are round lots (Rule 7.31E(d)(4))")
        return None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        return None

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        return Placement(order.limit or cap, None, Category.TRACKING)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        return Basis.TRACKING, market.pbbo[order.side], self.rule

    def working_price(self, market: Market, entry: Entry) -> int | None:
        side = entry.order.side
        quote = None if market.locked_or_crossed else market.pbbo[side]
        if quote is None or side * quote > side * cap_of(market, entry.order):
            return None
        return quote
