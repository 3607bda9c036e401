"""Rule 7.37E: resting orders that have come to meet trade, the later one as the taker."""

from bumpex.engine.market import Market
from bumpex.engine.order import Entry
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.trading.execution import is_self_trade, meet, use_up
from bumpex.engine.trading.matching import furthest_reach, may_trade, reaching

Match = tuple[Entry, Entry, int]
"""The taker, the maker and the price."""


def uncross(market: Market) -> bool:
    """Returns whether any orders met."""
    bids, asks = market.bids, market.asks
    if bids.top + asks.top < 0 and not (bids.discretionary or asks.discretionary):
        return False
    met = False
    while match := _at_working_prices(market) or _by_discretion(market):
        taker, maker, price = match
        qty = min(taker.qty, maker.qty)
        if not is_self_trade(taker.order, maker.order):
            market.will_show(taker.order)  # The feed's execution names only the maker.
            use_up(market, taker, qty)
            market.traded[taker.order] = None
        meet(market, taker.order, maker, price, qty)
        met = True
    return met


def _at_working_prices(market: Market) -> Match | None:
    bids, asks = market.bids, market.asks
    best_bid, best_ask = bids.top, -asks.top
    if best_bid < best_ask:
        return None
    # Where minimum sizes rule out the first pair, the side that came later goes down the other.
    bid_is_later = bids.first().working_time > asks.first().working_time
    side, best_contra = (BUY, best_ask) if bid_is_later else (SELL, best_bid)
    for one in market.books[side].ranked(best_contra):
        if not one.order.kind.can_trade(market):
            continue
        for other in market.books[side.contra].ranked(one.working):
            meets = side * other.working <= side * one.working
            if meets and (match := _match(market, one, other, None)):
                return match
    return None


def _by_discretion(market: Market) -> Match | None:
    for side in SIDES:
        furthest = furthest_reach(market, side) if market.books[side].discretionary else None
        if furthest is None:
            continue
        for contra in market.books[side.contra].ranked(furthest):
            for peg in reaching(market, side, contra.working):
                if match := _match(market, peg, contra, contra.working):
                    return match
    return None


def _match(market: Market, one: Entry, other: Entry, price: int | None) -> Match | None:
    """The trade between two entries, at the maker's working price unless one is given."""
    taker, maker = (one, other) if one.working_time > other.working_time else (other, one)
    price = maker.working if price is None else price
    order = taker.order
    minimum = max(order.instructions.min_qty, maker.order.instructions.min_qty)
    allowed = (
        min(taker.qty, maker.qty) >= minimum
        and order.kind.can_trade(market)
        and order.kind.takes_at(market, order, price)
        and may_trade(market, order, maker, price)
    )
    return (taker, maker, price) if allowed else None
