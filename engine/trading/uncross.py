"""Rule 7.37E: resting orders that have become marketable trade, the later one as the taker."""

from bumpex.engine.order import BookEntry
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.execution import execute, reduce_entry, removes_liquidity
from bumpex.engine.trading.matching import (
    best_discretionary_price,
    can_match,
    discretionary_entries,
)
from bumpex.engine.trading.self_trade import is_self_trade

Match = tuple[BookEntry, BookEntry, int]
"""The taker, the maker and the price."""


def uncross(market: SymbolBook) -> bool:
    """Returns whether any orders matched."""
    bids, asks = market.bids, market.asks
    if bids.best_signed_price + asks.best_signed_price < 0 and not (
        bids.discretionary or asks.discretionary
    ):
        return False
    matched = False
    while match := _find_working_price_match(market) or _find_discretionary_match(market):
        taker, maker, price = match
        qty = min(taker.qty, maker.qty)
        if not is_self_trade(taker.order, maker.order):
            market.mark_display_dirty(taker.order)  # The feed's execution names only the maker.
            reduce_entry(market, taker, qty)
            market.traded_orders[taker.order] = None
        execute(market, taker.order, maker, price, qty)
        matched = True
    return matched


def _find_working_price_match(market: SymbolBook) -> Match | None:
    bids, asks = market.bids, market.asks
    best_bid, best_ask = bids.best_signed_price, -asks.best_signed_price
    if best_bid < best_ask:
        return None
    # If minimum sizes rule out the best pair, the later side tries each contra entry in turn.
    bid_is_later = bids.first().working_time > asks.first().working_time
    side, best_contra = (BUY, best_ask) if bid_is_later else (SELL, best_bid)
    for one in market.books[side].ranked(best_contra):
        if not one.order.type_rules.can_trade(market):
            continue
        for other in market.books[side.contra].ranked(one.working_price):
            marketable = side * other.working_price <= side * one.working_price
            if marketable and (match := _try_match(market, one, other, None)):
                return match
    return None


def _find_discretionary_match(market: SymbolBook) -> Match | None:
    for side in SIDES:
        furthest = (
            best_discretionary_price(market, side) if market.books[side].discretionary else None
        )
        if furthest is None:
            continue
        for contra in market.books[side.contra].ranked(furthest):
            for peg in discretionary_entries(market, side, contra.working_price):
                if match := _try_match(market, peg, contra, contra.working_price):
                    return match
    return None


def _try_match(
    market: SymbolBook, one: BookEntry, other: BookEntry, price: int | None
) -> Match | None:
    """The trade between two entries, at the maker's working price unless one is given."""
    taker, maker = (one, other) if one.working_time > other.working_time else (other, one)
    price = maker.working_price if price is None else price
    order = taker.order
    minimum = max(order.instructions.min_qty, maker.order.instructions.min_qty)
    allowed = (
        min(taker.qty, maker.qty) >= minimum
        and order.type_rules.can_trade(market)
        and (order.type_rules.can_take_at(market, order, price) or removes_liquidity(maker, price))
        and can_match(market, order, maker, price)
    )
    return (taker, maker, price) if allowed else None
