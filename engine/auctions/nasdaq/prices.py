"""Nasdaq Rule 4754(a) and (b): the cross price, and the prices of the imbalance indicator."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nasdaq.interest import inside_price, is_imbalance_only, is_on_cross
from bumpex.engine.auctions.search import Span, best, nearest, spans
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.states import Auction

CLOCK_CROSSES = (Auction.CORE_OPEN, Auction.CLOSING)


class Clearing(NamedTuple):
    price: int
    paired: int
    imbalance: int
    side: Side | None


class _Candidate(NamedTuple):
    """What a cross would do at any price of one span."""

    span: Span
    paired: int
    imbalance: int
    side: Side | None
    leaves_a_limit: bool
    """An order priced exactly here would have shares left."""


def inside_market(market: Market) -> tuple[int, int]:
    """The bid and the offer. A missing one is the other, and with neither, the last sale."""
    bid, ask = inside_price(market, BUY), inside_price(market, SELL)
    if market.halt is not None:
        bid = ask = None
    bid = bid or ask or market.call.reopening.reference or market.last_sale_or_close
    return min(bid, ask or bid), max(bid, ask or bid)


def clearing(
    market: Market,
    auction: Auction,
    interest: list[Interest],
    bounds: tuple[int | None, int | None] = (None, None),
) -> Clearing:
    """The rule's four steps. Of two prices equally near the midpoint, it takes the higher."""
    return _finalists(market, auction, interest, bounds)[-1]


def current_reference(market: Market, auction: Auction, interest: list[Interest]) -> Clearing:
    """The same steps within the inside market. A half-tick midpoint rounds with the imbalance."""
    bid, ask = inside_market(market)
    bounds = market.security.round_down(bid), market.security.round_up(ask)
    tied = _finalists(market, auction, interest, bounds)
    return tied[0] if tied[0].side is SELL else tied[-1]


def _finalists(
    market: Market,
    auction: Auction,
    interest: list[Interest],
    bounds: tuple[int | None, int | None],
) -> list[Clearing]:
    """The one or two prices that the four steps leave, lowest first."""
    left = list(_candidates(market, auction, interest, bounds))
    left = best(left, lambda each: each.paired)
    left = best(left, lambda each: -each.imbalance)
    left = best(left, lambda each: each.leaves_a_limit)
    prices = nearest(market, (each.span for each in left), sum(inside_market(market)) // 2)
    found = [
        Clearing(price, each.paired, each.imbalance, each.side)
        for price in prices
        for each in left
        if each.span.low <= price <= each.span.high
    ]
    return found or [Clearing(0, 0, 0, None)]  # The bounds hold no valid price.


def _candidates(
    market: Market,
    auction: Auction,
    interest: list[Interest],
    bounds: tuple[int | None, int | None],
) -> Iterator[_Candidate]:
    def shares_of(counts: Callable[[Interest], bool]) -> list[Span]:
        """The others stay, with no shares, so that every list is cut at the same prices."""
        counted = (each if counts(each) else each._replace(qty=0) for each in interest)
        return spans(market, counted, *bounds)

    everything = spans(market, interest, *bounds)
    # A halt has no continuous book, so there every order can make an imbalance.
    on_cross = shares_of(is_on_cross) if auction in CLOCK_CROSSES else everything
    limits = {(each.order.side, each.price) for each in interest}
    for span, own, io in zip(everything, on_cross, shares_of(is_imbalance_only), strict=True):
        # IO shares count only as far as there are MOC and LOC shares against them.
        demand = span.demand - max(0, io.demand - own.supply)
        supply = span.supply - max(0, io.supply - own.demand)
        paired = min(demand, supply)
        imbalance = max(0, own.demand - paired, own.supply - paired)
        leaves_a_limit = any(
            qty > paired and (side, span.low) in limits
            for side, qty in ((BUY, span.demand), (SELL, span.supply))
        )
        yield _Candidate(
            span, paired, imbalance, own.heavier if imbalance else None, leaves_a_limit
        )
