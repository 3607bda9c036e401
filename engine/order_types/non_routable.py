"""Rule 7.31E(e): the displayed orders that never route: Non-Routable Limit, ISO and ALO."""

from bumpex.engine.audit_notes import PriceBasis, PriceReason
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import CancelInstead
from bumpex.engine.order_types.base import Modifier
from bumpex.engine.order_types.limit import LimitOrder
from bumpex.engine.placement import Placement
from bumpex.engine.prices import INFINITY, Side
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reprice_index import ReferenceValue, RepriceTrigger
from bumpex.engine.symbol_book import SymbolBook

WOULD_LOCK = Cause(Reason.MARKETABLE, "it asked not to be re-priced (Rule 7.31E(e))")


class NonRoutable(LimitOrder):
    name = "Non-Routable Limit"
    rule = "7.31E(e)(1)"
    modifiers = frozenset(
        {Modifier.IOC, Modifier.RESERVE, Modifier.MIN_QTY, Modifier.NON_DISPLAY_REMOVE}
    )
    is_routable = False
    sliding_rule = "7.31E(e)(1)"


class IntermarketSweep(NonRoutable):
    name = "ISO"
    rule = "7.31E(e)"
    modifiers = frozenset({Modifier.IOC, Modifier.RESERVE, Modifier.MIN_QTY})
    is_iso = True

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        if order.instructions.ioc:
            return None
        return _check_no_delay(market, "Day ISO")


def local_display_reference(market: SymbolBook, side: Side) -> ReferenceValue:
    price = market.books[side.contra].best_displayed()
    return (INFINITY if price is None else side * price,)


class AddLiquidityOnly(NonRoutable):
    name = "ALO"
    rule = "7.31E(e)"
    modifiers = frozenset({Modifier.RESERVE})
    crosses_as_odd_lot = False

    def can_take_at(self, market: SymbolBook, order: Order, price: int) -> bool:
        return price != order.limit

    def check_entry(self, market: SymbolBook, order: Order) -> Cause | None:
        rules, cause = market.engine_state.rules, _check_no_delay(market, self.name)
        if cause is None and rules.round_lot_minimums and (odd := check_round_lot(market, order)):
            return rules.point_to_successor(odd)
        return cause

    def place(self, market: SymbolBook, order: Order, cap: int) -> Placement | Cause | None:
        if _is_displayed_at_limit(order):
            return super().place(market, order, cap)
        if cap == order.limit and _would_lock_here(market, order, cap):
            if order.instructions.cancel_instead is CancelInstead.ALWAYS:
                return WOULD_LOCK
            cap = market.security.step_passive(order.side, cap)
        # Until the order is displayed at its limit, each re-pricing checks the away quote again.
        order.is_sliding = True
        return super().place(market, order, cap)

    def explain_price(self, market: SymbolBook, order: Order, entry: BookEntry) -> PriceReason:
        return explain_local_slide(market, order, entry, self.rule) or super().explain_price(
            market, order, entry
        )

    def reprice_triggers(self, market: SymbolBook, order: Order) -> tuple[RepriceTrigger, ...]:
        triggers = super().reprice_triggers(market, order)
        if _is_displayed_at_limit(order):
            return triggers
        return (*triggers, (local_display_reference, order.signed_limit))


def explain_local_slide(
    market: SymbolBook, order: Order, entry: BookEntry, rule: str
) -> PriceReason | None:
    """Why the order rests behind its limit, or None if an away quote is the reason."""
    side, away = order.side, market.away[order.side.contra].best
    if away is not None and side * entry.rank_price >= side * market.undisplayed_bound(side, away):
        return None
    return PriceBasis.DISPLAYED_HERE, market.books[order.side.contra].best_displayed(), rule


def _would_lock_here(market: SymbolBook, order: Order, limit: int) -> bool:
    side, away = order.side, market.away[order.side.contra].best
    local = market.books[order.side.contra].best_displayed()
    if local is None or side * local > side * limit:
        return False
    if away is None or side * away > side * limit:
        # A buy is about to take any offer below its limit, and another may then be at the limit.
        return True
    # The away offer already keeps a buy's display below its limit. If the buy is working at its
    # limit, it stays there, and an offer at that price may take it.
    return local == limit and (order.entry is None or order.entry.working_price != limit)


def _is_displayed_at_limit(order: Order) -> bool:
    return order.entry is not None and order.entry.display_price == order.limit


def _check_no_delay(market: SymbolBook, name: str) -> Cause | None:
    rules = market.engine_state.rules
    if not rules.has_delay:
        return None
    detail = f"{name} orders are not offered while the Delay Mechanism is on (Rule 7.29E(b))"
    return rules.point_to_successor(Cause(Reason.UNSUPPORTED, detail))


def check_round_lot(market: SymbolBook, order: Order) -> Cause | None:
    if order.leaves >= market.round_lot:
        return None
    detail = (
        f"{order.type_rules.name} orders must display a round lot (Rule {order.type_rules.rule})"
    )
    return Cause(Reason.INVALID_QTY, detail)
