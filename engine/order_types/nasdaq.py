"""Nasdaq Rule 4702(b): the order types that only Nasdaq has."""

from bumpex.engine.followers import Following, Reading
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.auction_only import LimitOnClose
from bumpex.engine.order_types.kind import Kind, undisplayed
from bumpex.engine.order_types.limit import Limit
from bumpex.engine.order_types.non_routable import NonRoutable, stepped_back
from bumpex.engine.order_types.undisplayed import Tracking
from bumpex.engine.placement import Placement
from bumpex.engine.prices import BUY, CENT, DOLLAR, FAR, SELL, SUBPENNY, Side, tighter
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import BASIS
from bumpex.engine.safeguards import cap_of, price_protection
from bumpex.engine.states import Phase
from bumpex.engine.terms import ALL_SESSIONS, CORE_ONLY, CancelInstead, OrderType

RULE = "4702(b)"
NO_MIDPOINT = Cause(
    Reason.NO_QUOTE_FOR_PEG, "the NBBO is crossed or missing, or the price is $1 or less"
)
WOULD_LOCK = Cause(Reason.MARKETABLE, f"it asked not to be re-priced (Rule {RULE})")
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
    becomes: Kind | None = Limit()

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.day.phase is Phase.LATE:
            replaced = market.orders.get(order.ref)
            if replaced and replaced.instructions.order_type is OrderType.CLOSING_EXTENDED:
                return price_protection(market, order)  # A remainder keeps its tags when replaced.
        elif order.instructions.sessions >= {Phase.CORE, Phase.LATE}:
            return None
        return Cause(Reason.INVALID_SESSION, "it must be in force both at the cross and after it")


class PostOnly(NonRoutable):
    """It steps back from a displayed price that it would lock, and does not come forward again."""

    name = "Post-Only"
    rule = RULE
    modifiers = frozenset()

    def takes_at(self, market: Market, order: Order, price: int) -> bool:
        return order.signed_limit - order.side * price >= (CENT if price >= DOLLAR else SUBPENNY)

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        side, entry, away = order.side, order.entry, market.away[order.side.contra].best
        if entry is not None:
            cap = tighter(side, cap, entry.rank)
            if cap == entry.rank == tighter(side, cap, away):
                return Placement(entry.rank, entry.display, entry.category)
            return super().place(market, order, cap)
        local = market.books[order.side.contra].best_displayed()
        # An attributed order may not rank at a price that it cannot show.
        for quote in (local, away if order.instructions.attributed else None):
            if quote is not None and side * quote <= side * cap:
                if order.instructions.cancel_instead is CancelInstead.ALWAYS:
                    return WOULD_LOCK
                cap = market.security.step_back(side, quote)
        return super().place(market, order, cap)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        away = market.away[order.side.contra].best
        if order.instructions.attributed and away == market.pbbo[order.side.contra]:
            return Basis.AWAY_QUOTE, away, RULE
        basis, price, _ = stepped_back(market, order, entry, RULE) or super().why(
            market, order, entry
        )
        return basis, price, RULE


def _midpoint(market: Market, side: Side) -> int | None:
    """A locked market's price counts as its midpoint."""
    bid = market.pbbo[BUY]
    return bid if bid == market.pbbo[SELL] else market.midpoint(side)


def _midpoint_gauge(market: Market, side: Side) -> Reading:
    middle = _midpoint(market, side)
    return (-FAR if middle is None else side * middle,)


def _own_price(market: Market, order: Order) -> int:
    """Signed. A midpoint order's limit says nothing of the price that it comes in at."""
    if order.entry is not None:
        return order.side * order.entry.working
    reach = order.kind.reach(market, order, cap_of(market, order))
    return order.signed_limit if reach is None or order.limit is None else order.side * reach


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
        if middle is None or order.side * middle <= order.side * cap:
            return middle
        return market.security.round_back(order.side, cap)  # A short sale's cap is off the tick.

    def takes_at(self, market: Market, order: Order, price: int) -> bool:
        return price != self.reach(market, order, cap_of(market, order))

    def gives_to(self, market: Market, resting: Entry, incoming: Order) -> bool:
        """While it locks an undisplayed order, only one priced through that may jump ahead."""
        contra = market.books[incoming.side].ranked(resting.rank)
        locked = any(each.display != each.rank and each.order is not incoming for each in contra)
        return not locked or _own_price(market, incoming) > incoming.side * resting.rank

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        price = self.reach(market, order, cap)
        return None if price is None else undisplayed(price)

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        return Basis.MIDPOINT, entry.working, RULE

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((_midpoint_gauge, order.signed_limit),)


class Supplemental(Tracking):
    name = "Supplemental"
    rule = RULE
    modifiers = frozenset()
    pools = True

    def check(self, market: Market, order: Order) -> Cause | None:
        if order.leaves + order.executed >= market.round_lot:
            return None
        return Cause(Reason.INVALID_QTY, f"{self.name} orders are at least a round lot")


def _reference(market: Market, side: Side) -> int | None:
    return market.nbbo[side] or (market.sales[-1][1] if market.sales else None)


def _reference_gauge(market: Market, side: Side) -> Reading:
    """The percentages are in it because the time of day changes them."""
    reference = _reference(market, side)
    if reference is None:
        return (-FAR,)
    return (-FAR, reference, *market.day.rules.auctioneer.quoting_range(market, reference))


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

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        return Basis.REFERENCE, _reference(market, order.side), RULE

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        return ((_reference_gauge, FAR),)

    def _price(self, market: Market, order: Order) -> int | None:
        """It stays put until it drifts to the Defined Limit, or comes too near."""
        side, security, entry = order.side, market.security, order.entry
        reference = _reference(market, side)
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
