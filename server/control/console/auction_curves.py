"""The next auction's supply and demand curves, for the console's chart.

The venue's auctioneer says which orders take part, a few at a time so that trading is not held up.
The indicative price comes from the engine if the book is small, or else from the last published
imbalance, or failing that is estimated from the curves.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, chain, islice
from typing import Literal

from msgspec import Struct

from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.prices import BUY, SELL, Side, format_price
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.control.views import AuctionState, auction_view, indication_view
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import format_market_time

ORDERS_PER_SLICE = 32
MAX_ORDERS_TO_PRICE = 40
"""The engine cannot price an auction in slices, so it is asked only about a book this small."""
MAX_POINTS = 60

SharesByPrice = dict[Side, Counter[int | None]]
"""Each side's shares by limit price. The key None holds the shares that take any price."""
IndicationSource = Literal["engine", "feed", "estimate"]


class CurvePoint(Struct, array_like=True):
    price: str
    demand: int
    """The shares that would buy at this price."""
    supply: int


class AuctionCurves(Struct):
    state: AuctionState
    source: IndicationSource
    due: str | None
    points: list[CurvePoint]
    market_buys: int
    market_sells: int
    more_below: bool
    more_above: bool
    """Whether there are limit prices beyond the points."""


def curves_view(exchange: Exchange, market: SymbolBook) -> Incremental[AuctionCurves | None]:
    auction = market.engine_state.rules.auctioneer.next_auction(market)
    if auction is None:
        return None
    shares = yield from _sum_interest(market, auction)
    yield
    prices = sorted(filter(None, shares[BUY].keys() | shares[SELL].keys()))
    demand = _running_total(shares[BUY], prices[::-1])[::-1]
    supply = _running_total(shares[SELL], prices)
    yield
    source: IndicationSource = "engine"
    published = market.auction_state.last_indication
    # Demand falls and supply rises, so the most shares pair beside where they cross.
    crossing = bisect_left(range(len(prices)), True, key=lambda n: supply[n] >= demand[n])
    if len(market.orders) <= MAX_ORDERS_TO_PRICE:
        state = auction_view(exchange, market)
    elif published is not None and published.auction is auction:
        source, state = "feed", indication_view(published)
    else:
        near = range(max(0, crossing - 1), min(len(prices), crossing + 1))
        estimate = _estimate_indication(
            market, auction, [(prices[n], demand[n], supply[n]) for n in near]
        )
        source, state = "estimate", indication_view(estimate)
    first = max(0, min(crossing - MAX_POINTS // 2, len(prices) - MAX_POINTS))
    shown = range(first, min(len(prices), first + MAX_POINTS))
    points = [CurvePoint(format_price(prices[n]), demand[n], supply[n]) for n in shown]
    due_ns = market.engine_state.auction_times.get(auction, market.auction_state.reopening.due_ns)
    due = None if due_ns is None else format_market_time(due_ns)[:8]
    more = shown.start > 0, shown.stop < len(prices)
    return AuctionCurves(state, source, due, points, shares[BUY][None], shares[SELL][None], *more)


def _sum_interest(market: SymbolBook, auction: Auction) -> Incremental[SharesByPrice]:
    shares: SharesByPrice = {BUY: Counter(), SELL: Counter()}
    orders = list(market.orders.values())
    for start in range(0, len(orders), ORDERS_PER_SLICE):
        yield
        batch = dict.fromkeys(orders[start : start + ORDERS_PER_SLICE])
        # Nasdaq prices some interest from the top of the book, so every slice includes the top.
        best_orders = (e.order for book in market.books.values() for e in islice(book.ranked(), 1))
        with _restrict_orders(market, list(chain(batch, best_orders))):
            interest = list(market.engine_state.rules.auctioneer.collect_interest(market, auction))
        for each in interest:
            if each.order in batch:
                shares[each.order.side][each.price] += each.qty
    return shares


@contextmanager
def _restrict_orders(market: SymbolBook, orders: list[Order]) -> Iterator[None]:
    """Makes the book appear to hold only these orders. Nothing else may run meanwhile.

    The book is changed in place because a compiled SymbolBook cannot be copied.
    """
    all_orders, market.orders = market.orders, {order.ref: order for order in orders}
    try:
        yield
    finally:
        market.orders = all_orders


def _running_total(shares: Counter[int | None], prices: list[int]) -> list[int]:
    return list(accumulate((shares.get(each, 0) for each in prices), initial=shares[None]))[1:]


def _estimate_indication(
    market: SymbolBook, auction: Auction, near: list[tuple[int, int, int]]
) -> Indication:
    """The price that pairs the most shares, without the venue's tie-breaks or its collars."""
    with _restrict_orders(market, []):
        empty_book = market.engine_state.rules.auctioneer.indicate(market, auction)
    price, demand, supply = max(near, key=lambda each: min(each[1:]), default=(0, 0, 0))
    if not (paired := min(demand, supply)):
        return empty_book
    side = None if demand == supply else BUY if demand > supply else SELL
    return empty_book._replace(
        price=price, paired=paired, imbalance=abs(demand - supply), side=side
    )
