"""Rule 7.31E(h): pegged orders. None is displayed or routed, and none passes its limit."""

from bumpex.engine.followers import Following, Reading, of_quotes
from bumpex.engine.market import Market
from bumpex.engine.notes import Basis, Why
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.kind import Kind, Modifier, short_of_limit, undisplayed
from bumpex.engine.order_types.undisplayed import contra_bound
from bumpex.engine.placement import Placement
from bumpex.engine.prices import CENT, FAR, Side, format_price, tighter
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import CORE
from bumpex.engine.terms import CORE_ONLY

NO_QUOTE = Cause(Reason.NO_QUOTE_FOR_PEG, "the quote that it pegs to is missing (Rule 7.31E(h))")
_OWN_QUOTE = Basis.OWN_QUOTE


def _peg_reading(market: Market, side: Side, quote: int | None) -> Reading | None:
    if quote is None:
        return (-FAR,)
    return None if market.locked_or_crossed else (side * quote,)


@of_quotes
def own_side_gauge(market: Market, side: Side) -> Reading | None:
    return _peg_reading(market, side, market.pbbo[side])


@of_quotes
def contra_side_gauge(market: Market, side: Side) -> Reading | None:
    return _peg_reading(market, side, market.pbbo[side.contra])


@of_quotes
def unlock_gauge(market: Market, side: Side) -> Reading:
    return (-FAR, market.locked_or_crossed)


class Pegged(Kind):
    sessions = CORE_ONLY
    accepted_in_halt = False
    on_own_side = True
    """Which side of the PBBO it follows."""

    def quote(self, market: Market, order: Order) -> int | None:
        """The price that it follows, before its limit is applied."""
        return market.pbbo[order.side]

    def check(self, market: Market, order: Order) -> Cause | None:
        if market.day.phase is CORE:
            return None
        detail = f"{self.name} orders are accepted only in the core session (Rule 7.34E)"
        return Cause(Reason.NOT_OPEN, detail)

    def admit(self, market: Market, order: Order) -> Cause | None:
        return NO_QUOTE if self.quote(market, order) is None else None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        quote = self.quote(market, order)
        if quote is None or market.locked_or_crossed:
            return None
        return tighter(order.side, cap, quote)

    def place(self, market: Market, order: Order, cap: int) -> Placement | Cause | None:
        price = self.quote(market, order)
        if price is None:
            return NO_QUOTE
        if market.locked_or_crossed:
            if order.entry is None:
                return None
            price = order.entry.working
        working = tighter(order.side, cap, price)
        return undisplayed(working) if 0 < working <= market.max_price else None

    def why(self, market: Market, order: Order, entry: Entry) -> Why:
        if market.locked_or_crossed:
            return Basis.LOCKED, None, self.rule
        if self.on_own_side:
            return _OWN_QUOTE, market.pbbo[order.side], self.rule
        return Basis.CONTRA_QUOTE, market.pbbo[order.side.contra], self.rule

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        if market.locked_or_crossed:
            return ((unlock_gauge, FAR),)
        gauge = own_side_gauge if self.on_own_side else contra_side_gauge
        return ((gauge, short_of_limit(order) + order.instructions.offset),)

    def can_trade(self, market: Market) -> bool:
        return not market.locked_or_crossed


class MarketPegged(Pegged):
    name = "Market Pegged"
    accepted_before_ipo = False
    rule = "7.31E(h)(1)"
    modifiers = frozenset({Modifier.OFFSET})
    on_own_side = False

    def quote(self, market: Market, order: Order) -> int | None:
        side, quote = order.side, market.pbbo[order.side.contra]
        if quote is None:
            return None
        # An offset can carry a sub-dollar quote past $1.00, where the MPV is coarser.
        price = market.security.round_back(side, quote - side * order.instructions.offset)
        return tighter(side, price, contra_bound(market, side))

    def follows(self, market: Market, order: Order) -> tuple[Following, ...]:
        following = super().follows(market, order)
        if market.security.pilot_group == 3:
            return (*following, (trade_at_gauge, short_of_limit(order)))
        return following

    def check(self, market: Market, order: Order) -> Cause | None:
        step = max(CENT, market.security.mpv)
        if order.instructions.offset < 0 or order.instructions.offset % step:
            detail = f"an offset is 0 or a positive multiple of {format_price(step)}"
            return Cause(Reason.INVALID_OFFSET, f"{detail} (Rule {self.rule})")
        return super().check(market, order)


@of_quotes
def trade_at_gauge(market: Market, side: Side) -> Reading | None:
    return _peg_reading(market, side, contra_bound(market, side))


class PrimaryPegged(Pegged):
    name = "Primary Pegged"
    rule = "7.31E(h)(2)"

    def check(self, market: Market, order: Order) -> Cause | None:
        return None if market.day.rules.primary_peg_before_core else super().check(market, order)

    def admit(self, market: Market, order: Order) -> Cause | None:
        if market.locked_or_crossed:
            detail = f"the PBBO is locked or crossed (Rule {self.rule})"
            return Cause(Reason.NO_QUOTE_FOR_PEG, detail)
        return super().admit(market, order)

    def can_trade(self, market: Market) -> bool:
        return True


class DiscretionaryPegged(Pegged):
    name = "Discretionary Pegged"
    accepted_before_ipo = False
    rule = "7.31E(h)(3)"
    has_discretion = True

    def admit(self, market: Market, order: Order) -> Cause | None:
        return NO_QUOTE if None in market.pbbo.values() else None

    def reach(self, market: Market, order: Order, cap: int) -> int | None:
        middle = market.midpoint(order.side)
        return None if middle is None else tighter(order.side, cap, middle)


def discretion(market: Market, side: Side) -> int | None:
    """How far a resting Discretionary Peg may reach. None while its own quote is unstable."""
    if market.signal.unstable(side, market.pbbo[side], market.day.now_ns):
        return None
    return market.midpoint(side)
