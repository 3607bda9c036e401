"""Nasdaq Rule 4702(b): the order types that only Nasdaq has."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import ALL_SESSIONS, CORE_ONLY, CancelInstead, OrderType
from bumpex.engine.order_types.auction_only import LimitOnClose
from bumpex.engine.order_types.base import OrderTypeRules, undisplayed_at
from bumpex.engine.order_types.limit import LimitOrder
from bumpex.engine.order_types.non_routable import NonRoutable, explain_local_slide
from bumpex.engine.order_types.tracking import TrackingOrder
from bumpex.engine.placement import Placement
from bumpex.engine.price_controls import check_price_protection, price_cap_of
from bumpex.engine.prices import BUY, CENT, DOLLAR, INFINITY, SELL, SUBPENNY, Side, less_aggressive
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger
from bumpex.engine.rules import BPS_SCALE
from bumpex.engine.states import Phase
from bumpex.engine.symbol_book import SymbolBook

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
    after_auction: OrderTypeRules | None = LimitOrder()

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.engine_state.phase is Phase.LATE:
            replaced = market.orders.get(order.ref)
            if replaced and replaced.instructions.order_type is OrderType.CLOSING_EXTENDED:
                # A replace of the remainder still carries this order type's tags.
                return check_price_protection(market, order)
        elif order.instructions.sessions >= {Phase.CORE, Phase.LATE}:
            return None
        return Cause(Reason.INVALID_SESSION, "it must be in force both at the cross and after it")


class PostOnly(NonRoutable):
    """The order is re-priced behind a displayed price that it would lock, and stays there."""

    name = "Post-Only"
    crosses_as_odd_lot = False
    rule = RULE
    modifiers = frozenset()

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        return order.signed_limit - order.side * price >= (CENT if price >= DOLLAR else SUBPENNY)

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        side, entry, away = order.side, order.entry, market.away[order.side.contra].best
        if entry is not None:
            cap = less_aggressive(side, cap, entry.rank_price)
            if cap == entry.rank_price == less_aggressive(side, cap, away):
                return Placement(entry.rank_price, entry.display_price, entry.category)
            return super().place(market, order, cap)
        local = market.books[order.side.contra].best_displayed()
        # An attributed order may not rank at a price that it cannot show.
        for quote in (local, away if order.instructions.attributed else None):
            if quote is not None and side * quote <= side * cap:
                if order.instructions.cancel_instead is CancelInstead.ALWAYS:
                    return WOULD_LOCK
                cap = market.security.step_passive(side, quote)
        return super().place(market, order, cap)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        away = market.away[order.side.contra].best
        if order.instructions.attributed and away == market.pbbo[order.side.contra]:
            return PriceBasis.AWAY_QUOTE, away, RULE
        basis, price, _ = explain_local_slide(market, order, entry, RULE) or super().explain_price(
            market, order, entry
        )
        return basis, price, RULE


def _midpoint(market: SymbolBook, side: Side) -> int | None:
    """A locked market's price counts as its midpoint."""
    bid = market.pbbo[BUY]
    return bid if bid == market.pbbo[SELL] else market.midpoint(side)


def _midpoint_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    midpoint = _midpoint(market, side)
    return (-INFINITY if midpoint is None else side * midpoint,)


def _signed_entry_price(market: SymbolBook, order: Order) -> int:
    """The signed price at which an order works or arrives, which may differ from its limit."""
    if order.entry is not None:
        return order.side * order.entry.working_price
    take_limit = order.type_rules.take_limit(market, order, price_cap_of(market, order))
    return (
        order.signed_limit if take_limit is None or order.limit is None else order.side * take_limit
    )


class MidpointPostOnly(OrderTypeRules):
    name = "Midpoint Peg Post-Only"
    rule = RULE
    sessions = CORE_ONLY
    at_midpoint = True
    accepted_in_halt = False

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if market.engine_state.phase is Phase.CORE:
            return None
        return Cause(Reason.NOT_OPEN, f"{self.name} orders are accepted only in market hours")

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        price = self.take_limit(market, order, order.limit or 0)
        return NO_MIDPOINT if price is None or price <= DOLLAR else None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        midpoint = _midpoint(market, order.side)
        if midpoint is None or order.side * midpoint <= order.side * cap:
            return midpoint
        # A short sale's cap may be off the tick.
        return market.security.round_passive(order.side, cap)

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        return price != self.take_limit(market, order, price_cap_of(market, order))

    def can_provide_to(self, market: SymbolBook, resting: BookEntry, incoming: Order) -> bool:
        """While this order locks an undisplayed one, only a better-priced order may take it."""
        contra = market.books[incoming.side].ranked(resting.rank_price)
        locked = any(
            each.display_price != each.rank_price and each.order is not incoming for each in contra
        )
        return (
            not locked or _signed_entry_price(market, incoming) > incoming.side * resting.rank_price
        )

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        price = self.take_limit(market, order, cap)
        return None if price is None else undisplayed_at(price)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return PriceBasis.MIDPOINT, entry.working_price, RULE

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        return ((_midpoint_reference, order.signed_limit),)


class SupplementalOrder(TrackingOrder):
    name = "Supplemental"
    rule = RULE
    modifiers = frozenset()
    aggregates_size = True

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.leaves + order.cum_qty >= market.round_lot:
            return None
        return Cause(Reason.INVALID_QTY, f"{self.name} orders are at least a round lot")


def _peg_base_price(market: SymbolBook, side: Side) -> int | None:
    return market.nbbo[side] or (market.recent_sales[-1][1] if market.recent_sales else None)


def _market_maker_peg_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    """The value includes the percentages, because the time of day changes them."""
    reference = _peg_base_price(market, side)
    if reference is None:
        return (-INFINITY,)
    return (
        -INFINITY,
        reference,
        *market.engine_state.rules.auctioneer.market_maker_peg_bps(market, reference),
    )


class MarketMakerPeg(NonRoutable):
    name = "Market Maker Peg"
    crosses_as_odd_lot = False
    joins_auctions = False
    rule = RULE
    modifiers = frozenset()

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.instructions.firm in market.security.market_makers:
            return None
        return Cause(Reason.NO_PERMISSION, f"{self.name} orders are for registered market makers")

    def check_quotes(self, market: SymbolBook, order: Order) -> Cause | None:
        return NO_REFERENCE if self._peg_price(market, order) is None else None

    def take_limit(self, market: SymbolBook, order: Order, cap: int) -> int | None:
        price = self._peg_price(market, order)
        return None if price is None else less_aggressive(order.side, cap, price)

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        price = self.take_limit(market, order, cap)
        if price is None:
            return NO_REFERENCE
        order.is_sliding = order.entry is None or order.entry.display_price != price
        return super().place(market, order, price)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return PriceBasis.REFERENCE, _peg_base_price(market, order.side), RULE

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        return ((_market_maker_peg_reference, INFINITY),)

    def _peg_price(self, market: SymbolBook, order: Order) -> int | None:
        """The order keeps its price until it drifts to the Defined Limit, or too near the quote."""
        side, security, entry = order.side, market.security, order.entry
        reference = _peg_base_price(market, side)
        if entry is not None and entry.display_price == market.nbbo[side]:
            return entry.display_price  # The order is the NBBO, and cannot peg to itself.
        if reference is None:
            return None
        nearest, designated, furthest = market.engine_state.rules.auctioneer.market_maker_peg_bps(
            market, reference
        )
        if entry is not None:
            distance = side * (reference - entry.rank_price) * BPS_SCALE
            if nearest * reference < distance < furthest * reference:
                return entry.rank_price
        price = reference * (BPS_SCALE - side * designated) // BPS_SCALE
        # The price rounds toward the market, to stay within the Designated Percentage.
        return security.round_up(price) if side > 0 else security.round_down(price)
