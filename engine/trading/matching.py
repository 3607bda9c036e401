"""Rule 7.37E(a): finds the resting orders that an incoming order trades with, best first."""

from collections.abc import Iterator

from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_terms import SelfTrade
from bumpex.engine.order_types.pegged import discretionary_price
from bumpex.engine.pending_state import NOTHING_PENDING
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.prices import SIDES, Side, less_aggressive
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.execution import execute, removes_liquidity
from bumpex.engine.trading.no_match_notes import (
    audit_below_min_qty,
    audit_ineligible,
    audit_not_taken,
    audit_withheld_discretion,
)
from bumpex.engine.trading.self_trade import is_self_trade


def match_incoming(
    market: SymbolBook, incoming: Order, take_limit: int, resting_qty: int = 0
) -> None:
    """Trades the order's unrouted shares, less `resting_qty`, at prices up to `take_limit`."""
    side = incoming.side.contra
    book = market.books[side]
    if book.best_signed_price < side * take_limit and not book.discretionary:
        return
    remaining, first = incoming.leaves - incoming.routed_qty - resting_qty, book.first()
    if side * first.working_price >= side * take_limit and _can_fill_alone(
        market, incoming, first, remaining
    ):
        execute(market, incoming, first, first.working_price, remaining)
        return
    for resting, price in _select_matches(market, incoming, take_limit, remaining):
        qty = min(incoming.local_qty - resting_qty, resting.qty)
        if incoming.is_withdrawn or qty <= 0:
            return
        if not resting.order.is_withdrawn:
            execute(market, incoming, resting, price, qty)


def _can_fill_alone(
    market: SymbolBook, incoming: Order, resting: BookEntry, remaining: int
) -> bool:
    """The common case: the first resting entry can fill the order, with no special conditions."""
    instructions, maker, price = incoming.instructions, resting.order, resting.working_price
    return (
        0 < remaining <= resting.qty
        and not (instructions.min_qty or instructions.self_trade or maker.instructions.min_qty)
        and incoming.pending is maker.pending is NOTHING_PENDING
        and incoming.type_rules.can_take_at(market, incoming, price)
        and can_match(market, incoming, resting, price)
    )


def _select_matches(
    market: SymbolBook, incoming: Order, take_limit: int, remaining: int
) -> list[tuple[BookEntry, int]]:
    """Lists the trades before making any, because a minimum trade size is all or nothing."""
    instructions, side = incoming.instructions, incoming.side.contra
    matches: list[tuple[BookEntry, int]] = []
    tradable = declined_price = 0
    self_trade_orders: set[Order] = set()
    for resting, price in _marketable_entries(market, side, take_limit):
        maker = resting.order
        if not (
            incoming.type_rules.can_take_at(market, incoming, price)
            or removes_liquidity(resting, price)
        ):
            if price != declined_price:
                audit_not_taken(market, incoming, declined_price := price)
            continue
        if maker in self_trade_orders:
            continue
        if not can_match(market, incoming, resting, price):
            audit_ineligible(market, incoming, resting, price)
            continue
        if maker.instructions.min_qty > maker.leaves:
            continue  # It has just traded down, and is about to be cancelled.
        if maker.instructions.min_qty > remaining:
            audit_below_min_qty(market, maker, remaining)
            continue
        if instructions.min_fill and instructions.min_qty > resting.qty:
            audit_below_min_qty(market, incoming, resting.qty)
            continue
        matches.append((resting, price))
        if not is_self_trade(incoming, maker):
            tradable += min(remaining, resting.qty)
            remaining -= resting.qty
        elif instructions.self_trade is SelfTrade.CANCEL_OLDEST:
            self_trade_orders.add(maker)
        elif instructions.self_trade is SelfTrade.DECREMENT:
            self_trade_orders.add(maker)
            remaining -= maker.local_qty
        else:
            break
        if remaining <= 0 or (instructions.min_fill and remaining < instructions.min_qty):
            break
    if tradable < instructions.min_qty:
        if tradable:
            audit_below_min_qty(market, incoming, tradable)
        return []
    if (
        remaining > 0
        and market.books[side].discretionary
        and discretionary_price(market, side) is None
    ):
        audit_withheld_discretion(market, incoming, take_limit)
    return matches


def _marketable_entries(
    market: SymbolBook, side: Side, take_limit: int
) -> Iterator[tuple[BookEntry, int]]:
    for entry in market.books[side].ranked(take_limit):
        if side * entry.working_price >= side * take_limit:
            yield entry, entry.working_price
    # Rule 7.31E(h)(3): discretion ranks behind everything that works at the price.
    for entry in discretionary_entries(market, side, take_limit):
        yield entry, take_limit


def discretionary_entries(market: SymbolBook, side: Side, price: int) -> Iterator[BookEntry]:
    """The Discretionary Pegs that can trade at a price only by using their discretion."""
    book = market.books[side]
    furthest = best_discretionary_price(market, side) if book.discretionary else None
    if furthest is None or side * price > side * furthest:
        return
    for entry in book.discretionary:
        if side * entry.working_price < side * price <= side * price_cap_of(market, entry.order):
            yield entry


def best_discretionary_price(market: SymbolBook, side: Side) -> int | None:
    """The best price at which any resting Discretionary Peg may trade by using its discretion."""
    midpoint = discretionary_price(market, side)
    if midpoint is None:
        return None
    return less_aggressive(side, midpoint, market.books[side].best_discretionary_limit())


def can_match(market: SymbolBook, incoming: Order, resting: BookEntry, price: int) -> bool:
    """Whether the resting order is eligible, and the away quotes allow a trade at the price."""
    type_rules = resting.order.type_rules
    if not (type_rules.can_trade(market) and type_rules.can_provide_to(market, resting, incoming)):
        return False
    if (
        not market.away_quotes
        or market.crossed
        or (incoming.is_sweeping and not market.trade_at_applies)
    ):
        return True
    trade_at = resting.display_price != price and is_bound_by_trade_at(market, incoming)
    for side in SIDES:
        away = market.away[side].best
        if away is None:
            continue
        if side * price < side * away and not incoming.is_sweeping:
            return False
        if trade_at and price == away:
            return False
    return True


def is_bound_by_trade_at(market: SymbolBook, order: Order) -> bool:
    """Rule 7.46E: the trade-at prohibition binds all but block orders and Trade-at ISOs."""
    if not market.trade_at_applies or order.instructions.trade_at_iso:
        return False
    rules, qty = market.engine_state.rules, order.leaves + order.cum_qty
    price = order.limit or market.nbbo[order.side.contra] or 0
    return qty < rules.block_qty and qty * price < rules.block_value
