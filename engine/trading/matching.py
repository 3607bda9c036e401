"""Rule 7.37E(a): finds the resting orders that an incoming order trades with, best first."""

from collections.abc import Iterator

from bumpex.engine.market import Market
from bumpex.engine.order import Entry, Order
from bumpex.engine.order_types.pegged import discretion
from bumpex.engine.prices import SIDES, Side, tighter
from bumpex.engine.safeguards import cap_of
from bumpex.engine.terms import SelfTrade
from bumpex.engine.trading.execution import is_self_trade, meet
from bumpex.engine.trading.passing import (
    note_below_minimum,
    note_ineligible,
    note_not_taken,
    note_withheld_discretion,
)
from bumpex.engine.waits import NO_WAITS


def take(market: Market, incoming: Order, reach: int, staying: int = 0) -> None:
    """Trades the shares that are here, but for `staying`, at prices up to `reach`."""
    side = incoming.side.contra
    book = market.books[side]
    if book.top < side * reach and not book.discretionary:
        return
    wanted, first = incoming.leaves - incoming.routed - staying, book.first()
    if side * first.working >= side * reach and _suffices(market, incoming, first, wanted):
        meet(market, incoming, first, first.working, wanted)
        return
    for resting, price in _choose(market, incoming, reach, wanted):
        qty = min(incoming.here - staying, resting.qty)
        if incoming.withdrawn or qty <= 0:
            return
        if not resting.order.withdrawn:
            meet(market, incoming, resting, price, qty)


def _suffices(market: Market, incoming: Order, resting: Entry, wanted: int) -> bool:
    """The common case: the first in line has all the shares, and nothing stands in the way."""
    asked, maker, price = incoming.instructions, resting.order, resting.working
    return (
        0 < wanted <= resting.qty
        and not (asked.min_qty or asked.self_trade or maker.instructions.min_qty)
        and incoming.waits is maker.waits is NO_WAITS
        and incoming.kind.takes_at(market, incoming, price)
        and may_trade(market, incoming, resting, price)
    )


def _choose(market: Market, incoming: Order, reach: int, wanted: int) -> list[tuple[Entry, int]]:
    """Lists the trades before making any, because a minimum trade size is all or nothing."""
    asked, side = incoming.instructions, incoming.side.contra
    chosen: list[tuple[Entry, int]] = []
    tradable = declined = 0
    met: set[Order] = set()
    for resting, price in _within_reach(market, side, reach):
        maker = resting.order
        if not incoming.kind.takes_at(market, incoming, price):
            if price != declined:
                note_not_taken(market, incoming, declined := price)
            continue
        if maker in met:
            continue
        if not may_trade(market, incoming, resting, price):
            note_ineligible(market, incoming, resting, price)
            continue
        if maker.instructions.min_qty > wanted:
            note_below_minimum(market, maker, wanted)
            continue
        if asked.min_fill and asked.min_qty > resting.qty:
            note_below_minimum(market, incoming, resting.qty)
            continue
        chosen.append((resting, price))
        if not is_self_trade(incoming, maker):
            tradable += min(wanted, resting.qty)
            wanted -= resting.qty
        elif asked.self_trade is SelfTrade.CANCEL_OLDEST:
            met.add(maker)
        elif asked.self_trade is SelfTrade.DECREMENT:
            met.add(maker)
            wanted -= maker.here
        else:
            break
        if wanted <= 0 or (asked.min_fill and wanted < asked.min_qty):
            break
    if tradable < asked.min_qty:
        if tradable:
            note_below_minimum(market, incoming, tradable)
        return []
    if wanted > 0 and market.books[side].discretionary and discretion(market, side) is None:
        note_withheld_discretion(market, incoming, reach)
    return chosen


def _within_reach(market: Market, side: Side, reach: int) -> Iterator[tuple[Entry, int]]:
    for entry in market.books[side].ranked(reach):
        if side * entry.working >= side * reach:
            yield entry, entry.working
    # Rule 7.31E(h)(3): discretion ranks behind everything that works at the price.
    for entry in reaching(market, side, reach):
        yield entry, reach


def reaching(market: Market, side: Side, price: int) -> Iterator[Entry]:
    """The Discretionary Pegs that can trade at a price only by using their discretion."""
    book = market.books[side]
    furthest = furthest_reach(market, side) if book.discretionary else None
    if furthest is None or side * price > side * furthest:
        return
    for entry in book.discretionary:
        if side * entry.working < side * price <= side * cap_of(market, entry.order):
            yield entry


def furthest_reach(market: Market, side: Side) -> int | None:
    """The best price that any resting Discretionary Peg may reach now."""
    middle = discretion(market, side)
    if middle is None:
        return None
    return tighter(side, middle, market.books[side].best_discretionary_limit())


def may_trade(market: Market, incoming: Order, resting: Entry, price: int) -> bool:
    """Whether the resting order is eligible, and the away quotes allow a trade at the price."""
    kind = resting.order.kind
    if not (kind.can_trade(market) and kind.gives_to(market, resting, incoming)):
        return False
    if not market.away_quotes or market.crossed or (incoming.sweeping and not market.trade_at):
        return True
    trade_at = resting.display != price and bound_by_trade_at(market, incoming)
    for side in SIDES:
        away = market.away[side].best
        if away is None:
            continue
        if side * price < side * away and not incoming.sweeping:
            return False
        if trade_at and price == away:
            return False
    return True


def bound_by_trade_at(market: Market, order: Order) -> bool:
    """Rule 7.46E: block orders and Trade-at ISOs are excepted."""
    if not market.trade_at or order.instructions.trade_at_iso:
        return False
    rules, qty = market.day.rules, order.leaves + order.executed
    price = order.limit or market.nbbo[order.side.contra] or 0
    return qty < rules.block_qty and qty * price < rules.block_value
