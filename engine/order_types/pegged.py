"""Rule 7.31E(h): pegged orders. None is displayed or routed, and none passes its limit."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_types.base import (
    Modifier,
    OrderTypeRules,
    threshold_inside_limit,
    undisplayed_at,
)
from bumpex.engine.order_types.non_displayed import contra_bound
from bumpex.engine.placement import Placement
from bumpex.engine.prices import CENT, INFINITY, Side, format_price, less_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger, quote_driven
from bumpex.engine.states import CORE
from bumpex.engine.symbol_book import SymbolBook

NO_QUOTE = Cause(Reason.NO_QUOTE_FOR_PEG, "the quote that it pegs to is missing (Rule 7.31E(h))")
_OWN_QUOTE = PriceBasis.OWN_QUOTE


def _peg_value(market: SymbolBook, side: Side, quote: int | None) -> ReferenceValue | None:
    if quote is None:
        return (-INFINITY,)
    return None if market.locked_or_crossed else (side * quote,)


@quote_driven
def own_side_reference(market: SymbolBook, side: Side) -> ReferenceValue | None:
    return _peg_value(market, side, market.pbbo[side])


@quote_driven
def contra_side_reference(market: SymbolBook, side: Side) -> ReferenceValue | None:
    return _peg_value(market, side, market.pbbo[side.contra])


@quote_driven
def unlock_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    return (-INFINITY, market.locked_or_crossed)


class PeggedOrder(OrderTypeRules):
    sessions = CORE_ONLY
    accepted_in_halt = False
    pegs_to_own_side = True
    """Whether the order pegs to its own side of the PBBO, rather than to the contra side."""

    def peg_price(self, market: SymbolBook, order: Order) -> int | None:
        """The price that the order pegs to, before its limit is applied."""
        return market.pbbo[order.side]

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.engine_state.phase is CORE:
            return None
        detail = f"{self.name} orders are accepted only in the core session (Rule 7.34E)"
        return Cause(Reason.NOT_OPEN, detail)

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        return NO_QUOTE if self.peg_price(market, order) is None else None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        quote = self.peg_price(market, order)
        if quote is None or market.locked_or_crossed:
            return None
        return less_aggressive(order.side, cap, quote)

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        price = self.peg_price(market, order)
        if price is None:
            return NO_QUOTE
        if market.locked_or_crossed:
            if order.entry is None:
                return None
            price = order.entry.working_price
        working = less_aggressive(order.side, cap, price)
        return undisplayed_at(working) if 0 < working <= market.max_price else None

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        if market.locked_or_crossed:
            return PriceBasis.LOCKED, None, self.rule
        if self.pegs_to_own_side:
            return _OWN_QUOTE, market.pbbo[order.side], self.rule
        return PriceBasis.CONTRA_QUOTE, market.pbbo[order.side.contra], self.rule

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        if market.locked_or_crossed:
            return ((unlock_reference, INFINITY),)
        reference = own_side_reference if self.pegs_to_own_side else contra_side_reference
        return ((reference, threshold_inside_limit(order) + order.instructions.offset),)

    def can_trade(self, market: SymbolBook) -> bool:
        return not market.locked_or_crossed


class MarketPegged(PeggedOrder):
    name = "Market Pegged"
    accepted_before_ipo = False
    rule = "7.31E(h)(1)"
    modifiers = frozenset({Modifier.OFFSET})
    pegs_to_own_side = False

    def peg_price(self, market: SymbolBook, order: Order) -> int | None:
        side, quote = order.side, market.pbbo[order.side.contra]
        if quote is None:
            return None
        # An offset can carry a sub-dollar quote past $1.00, where the MPV is coarser.
        price = market.security.round_passive(side, quote - side * order.instructions.offset)
        return less_aggressive(side, price, contra_bound(market, side))

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        triggers = super().reprice_triggers(market, order)
        if market.security.pilot_group == 3:
            return (*triggers, (trade_at_reference, threshold_inside_limit(order)))
        return triggers

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        step = max(CENT, market.security.mpv)
        if order.instructions.offset < 0 or order.instructions.offset % step:
            detail = f"an offset is 0 or a positive multiple of {format_price(step)}"
            return Cause(Reason.INVALID_OFFSET, f"{detail} (Rule {self.rule})")
        return super().check_entry(market, order)


@quote_driven
def trade_at_reference(market: SymbolBook, side: Side) -> ReferenceValue | None:
    return _peg_value(market, side, contra_bound(market, side))


class PrimaryPegged(PeggedOrder):
    name = "Primary Pegged"
    rule = "7.31E(h)(2)"

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        return (
            None
            if market.engine_state.rules.primary_peg_before_core
            else super().check_entry(market, order)
        )

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.locked_or_crossed:
            detail = f"the PBBO is locked or crossed (Rule {self.rule})"
            return Cause(Reason.NO_QUOTE_FOR_PEG, detail)
        return super().check_quotes(market, order)

    def can_trade(self, market: SymbolBook) -> bool:
        return True


class DiscretionaryPegged(PeggedOrder):
    name = "Discretionary Pegged"
    accepted_before_ipo = False
    rule = "7.31E(h)(3)"
    has_discretion = True

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        return NO_QUOTE if None in market.pbbo.values() else None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        midpoint = market.midpoint(order.side)
        return None if midpoint is None else less_aggressive(order.side, cap, midpoint)


def discretionary_price(market: SymbolBook, side: Side) -> int | None:
    """The furthest price of a Discretionary Peg's discretion. None while its quote is unstable."""
    if market.instability.is_unstable(side, market.pbbo[side], market.engine_state.now_ns):
        return None
    return market.midpoint(side)
