"""Finds supply and demand at every price, without visiting every price.

The two change only at limit prices. So the prices fall into spans: each limit price alone, and
each gap between two of them. Within a span only nearness to a target can tell prices apart.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.symbol_book import SymbolBook


class PriceSpan(NamedTuple):
    low: int
    high: int
    demand: int
    supply: int

    @property
    def matched(self) -> int:
        return min(self.demand, self.supply)

    @property
    def imbalance(self) -> int:
        return abs(self.demand - self.supply)

    @property
    def imbalance_side(self) -> Side | None:
        return None if self.demand == self.supply else BUY if self.demand > self.supply else SELL


def price_spans(
    market: SymbolBook,
    interest: Iterable[AuctionInterest],
    low: int | None = None,
    high: int | None = None,
) -> list[PriceSpan]:
    """The spans that cover the valid prices from `low` to `high`, lowest first."""
    security = market.security
    low = security.round_up(max(low or 0, 1))
    high = security.round_down(min(market.max_price if high is None else high, market.max_price))
    # Demand falls just above each bid, and supply rises at each offer.
    changes: dict[Side, Counter[int]] = {BUY: Counter(), SELL: Counter()}
    edges, demand, supply = {low}, 0, 0
    for each in interest:
        side, price = each.order.side, each.price
        demand += each.qty if side > 0 else 0
        if price is None:
            supply += 0 if side > 0 else each.qty
            continue
        at, above = security.round_up(price), security.step_passive(SELL, price)
        edges.update((at, above))
        changes[side][above if side > 0 else at] += each.qty
    spans: list[PriceSpan] = []
    starts = sorted(edges)
    for start, next_start in zip(starts, [*starts[1:], None], strict=True):
        demand -= changes[BUY][start]
        supply += changes[SELL][start]
        end = high if next_start is None else min(high, security.step_passive(BUY, next_start))
        if low <= start <= end:
            spans.append(PriceSpan(start, end, demand, supply))
    return spans


def span_at(interest: Iterable[AuctionInterest], price: int) -> PriceSpan:
    shares = {BUY: 0, SELL: 0}
    for each in interest:
        if each.can_trade_at(price):
            shares[each.order.side] += each.qty
    return PriceSpan(price, price, shares[BUY], shares[SELL])


def keep_best[T](candidates: list[T], score: Callable[[T], int]) -> list[T]:
    """One step of a tie-break: keeps the candidates with the highest score."""
    scores = [score(each) for each in candidates]
    best_score = max(scores, default=0)
    return [each for each, own in zip(candidates, scores, strict=True) if own == best_score]


def nearest_prices(market: SymbolBook, candidates: Iterable[PriceSpan], target: int) -> list[int]:
    """The one or two prices that are nearest a target, lowest first."""
    around = (market.security.round_down(target), market.security.round_up(target))
    prices = {min(max(price, each.low), each.high) for each in candidates for price in around}
    return keep_best(sorted(prices), lambda price: -abs(price - target))
