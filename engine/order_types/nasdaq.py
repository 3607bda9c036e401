"""Nasdaq Rule 4702(b): the order types that only Nasdaq has."""

from bumpex.engine.followers import Following, Reading
from bumpex.engine.market import Market
from bumpex.engine.order import Order, Placement
from bumpex.engine.order_types.auction_only import LimitOnClose
from bumpex.engine.order_types.kind import Kind, undisplayed
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.order_types.non_routable import AddLiquidityOnly, NonRoutable
from bumpex.engine.order_types.undisplayed import Tracking
from bumpex.engine.prices import BUY, DOLLAR, FAR, SELL, Side, tighter
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BASIS
from bumpex.engine.states import Phase
from bumpex.engine.terms import ALL_SESSIONS, CORE_ONLY

RULE = "4702(b)"
NO_MIDPOINT = Cause(
    Reason.NO_QUOTE_FOR_PEG, "the NBBO is crossed or missing, or the price is $1 or less"
)
NO_REFERENCE = Cause(Reason.NO_QUOTE_FOR_PEG, "there is no quote and no last sale to peg to")


class ImbalanceOnly(LimitOnClose):
    name = "Imbalance Only"
    rule = RULE
    modifiers = frozenset()


class ClosingExtended(LimitOnClose):
    """An LOC whose remainder joins the after-hours book."""

    name = "Closing Cross/Extended Hours"
    rule = RULE
    modifiers = frozenset()
    sessions = ALL_SESSIONS
    becomes = Limit()

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.day.phase is not Phase.LATE and order.instructions.sessions >= {
            Phase.CORE,
            Phase.LATE,
        }:
            return None
        return Cause(Reason.INVALID_SESSION, "it must be in force both at the cross and after it")


class PostOnly(AddLiquidityOnly):
    name = "Post-Only"
    rule = RULE
    modifiers = frozenset()

    def check(self, market: Market, order: Order) -> Cause | None:
        return None

    def takes_at(self, market: Market, order: Order, price: int) -> bool:
        return order.signed_limit - order.side * price >= market.security.tick(price)


def _midpoint(market: Market, side: Side) -> int | None:
    """A locked market's price counts as its midpoint."""
    bid = market.pbbo[BUY]
    return bid if bid == market.pbbo[SELL] else market.midpoint(side)


def _midpoint_gauge(market: Market, side: Side) -> Reading:
    middle = _midpoint(market, side)
    return (-FAR if middle is None else side * middle,)


class MidpointPostOnly(Kind):
    name = "Midpoint Peg Post-Only"
    rule = RULE
    sessions = CORE_ONLY
    at_midpoint = True
    accepted_in_halt = False

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.day.phase is Phase.CORE:
            return None
        return Cause(Reason.NOT_OPEN, f"{self.name} orders are accepted only in market hours")

    def admit(self, market: Market, order: Order) -> Cause | None:
        price = self.reach(market, order, order.limit or 0)
        return NO_MIDPOINT if price is None or price <= DOLLAR else None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        middle = _midpoint(market, order.side)
        return None if middle is None else tighter(order.side, cap, middle)

    def takes_at(self, market: Market, order: Order, price: int) -> bool:
        return price != self.reach(market, order, order.limit or 0)

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        price = self.reach(market, order, cap)
        return None if price is None else undisplayed(price)

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((_midpoint_gauge, order.signed_limit),)


class Supplemental(Tracking):
    name = "Supplemental"
    rule = RULE
    modifiers = frozenset()

    def check(self, market: Market, order: Order) -> Cause | None:
        if order.leaves + order.executed >= market.security.round_lot:
            return None
        return Cause(Reason.INVALID_QTY, f"{self.name} orders are at least a round lot")


def _reference_gauge(market: Market, side: Side) -> Reading:
    return (-FAR, market.nbbo[side], market.sales[-1][1] if market.sales else None)


class MarketMakerPeg(NonRoutable):
    name = "Market Maker Peg"
    joins_auctions = False
    rule = RULE
    modifiers = frozenset()

    def check(self, market: Market, order: Order) -> Cause | None:
        if order.instructions.firm in market.security.market_makers:
            return None
        return Cause(Reason.NO_PERMISSION, f"{self.name} orders are for registered market makers")

    def admit(self, market: Market, order: Order) -> Cause | None:
        return NO_REFERENCE if self._price(market, order) is None else None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        price = self._price(market, order)
        return None if price is None else tighter(order.side, cap, price)

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        price = self.reach(market, order, cap)
        if price is None:
            return NO_REFERENCE
        order.yielding = order.entry is None or order.entry.display != price
        return super().place(market, order, price)

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((_reference_gauge, FAR),)

    def _price(self, market: Market, order: Order) -> int | None:
        """It stays put until it drifts to the Defined Limit, or comes too near."""
        side, security, entry = order.side, market.security, order.entry
        reference = market.nbbo[side] or (market.sales[-1][1] if market.sales else None)
        if entry is not None and entry.display == market.nbbo[side]:
            return entry.display  # It is the quote itself, and cannot run from it.
        if reference is None:
            return None
        nearest, designated, furthest = market.day.rules.auctioneer.quoting_range(market, reference)
        if entry is not None:
            away = side * (reference - entry.rank) * BASIS
            if nearest * reference < away < furthest * reference:
                return entry.rank
        price = reference * (BASIS - side * designated) // BASIS
        # It rounds toward the market, so as to stay within the percentage.
        return security.round_up(price) if side > 0 else security.round_down(price)
