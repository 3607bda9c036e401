"""Nasdaq Rule 4754(a) and (b): the cross price, and the prices of the imbalance indicator."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.auctions.nasdaq.interest import inside_price, is_imbalance_only, is_on_cross
from bumpex.engine.auctions.price_search import PriceSpan, keep_best, nearest_prices, price_spans
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook

SCHEDULED_CROSSES = (Auction.CORE_OPEN, Auction.CLOSING)


class ClearingPrice(NamedTuple):
    price: int
    paired: int
    imbalance: int
    side: Side | None


class _CrossCandidate(NamedTuple):
    """What a cross would do at any price of one span."""

    span: PriceSpan
    paired: int
    imbalance: int
    side: Side | None
    has_unfilled_limit: bool
    """Whether an order priced exactly at this span would have shares left."""
    passed_over: int
    """The shares that would be left unfilled in limit orders priced better than this span."""


def inside_market(market: SymbolBook) -> tuple[int, int]:
    """The inside bid and offer. A missing side takes the other's price, or else the last sale."""
    bid, ask = inside_price(market, BUY), inside_price(market, SELL)
    if market.halt is not None:
        bid = ask = None
    bid = bid or ask or market.auction_state.reopening.reference or market.last_sale_or_close
    return min(bid, ask or bid), max(bid, ask or bid)


def find_clearing_price(
    market: SymbolBook,
    auction: Auction,
    interest: list[AuctionInterest],
    bounds: tuple[int | None, int | None] = (None, None),
) -> ClearingPrice:
    """Finds the cross price. Of two prices equally near the midpoint, the higher wins."""
    candidates = keep_best(
        _most_paired(market, auction, interest, bounds), lambda each: -each.passed_over
    )
    return _apply_tie_breaks(market, candidates)[-1]


def current_reference_price(
    market: SymbolBook, auction: Auction, interest: list[AuctionInterest]
) -> ClearingPrice:
    """Finds the cross price within the inside market. A tie goes lower on a sell imbalance."""
    bid, ask = inside_market(market)
    bounds = market.security.round_down(bid), market.security.round_up(ask)
    tied = _apply_tie_breaks(market, _most_paired(market, auction, interest, bounds))
    return tied[0] if tied[0].side is SELL else tied[-1]


def _most_paired(
    market: SymbolBook,
    auction: Auction,
    interest: list[AuctionInterest],
    bounds: tuple[int | None, int | None],
) -> list[_CrossCandidate]:
    return keep_best(list(_candidates(market, auction, interest, bounds)), lambda each: each.paired)


def _apply_tie_breaks(market: SymbolBook, remaining: list[_CrossCandidate]) -> list[ClearingPrice]:
    """The one or two prices that the rule's last three steps leave, lowest first.

    The steps prefer the least imbalance, a limit price with shares left unfilled, and then
    nearness to the inside midpoint.
    """
    remaining = keep_best(remaining, lambda each: -each.imbalance)
    remaining = keep_best(remaining, lambda each: each.has_unfilled_limit)
    prices = nearest_prices(
        market, (each.span for each in remaining), sum(inside_market(market)) // 2
    )
    clearing_prices = [
        ClearingPrice(price, each.paired, each.imbalance, each.side)
        for price in prices
        for each in remaining
        if each.span.low <= price <= each.span.high
    ]
    return clearing_prices or [ClearingPrice(0, 0, 0, None)]  # The bounds hold no valid price.


def _candidates(
    market: SymbolBook,
    auction: Auction,
    interest: list[AuctionInterest],
    bounds: tuple[int | None, int | None],
) -> Iterator[_CrossCandidate]:
    def shares_of(counts: Callable[[AuctionInterest], bool]) -> list[PriceSpan]:
        """Sums the orders that `counts` picks. The rest keep 0 shares, so all lists align."""
        counted = (each if counts(each) else each._replace(qty=0) for each in interest)
        return price_spans(market, counted, *bounds)

    everything = price_spans(market, interest, *bounds)
    # A halt has no continuous book, so there every order can make an imbalance.
    on_cross = shares_of(is_on_cross) if auction in SCHEDULED_CROSSES else everything
    limits = {(each.order.side, each.price) for each in interest}
    at_price: Counter[tuple[Side, int | None, bool]] = Counter()
    for each in interest:
        at_price[each.order.side, each.price, is_imbalance_only(each)] += each.qty
    for span, own, io in zip(everything, on_cross, shares_of(is_imbalance_only), strict=True):
        # IO shares count only as far as there are MOC and LOC shares against them.
        demand = span.demand - max(0, io.demand - own.supply)
        supply = span.supply - max(0, io.supply - own.demand)
        paired = min(demand, supply)
        imbalance = max(0, own.demand - paired, own.supply - paired)
        has_unfilled_limit = any(
            qty > paired and (side, span.low) in limits
            for side, qty in ((BUY, span.demand), (SELL, span.supply))
        )
        passed_over = 0
        for side, shares, io_shares, io_room in (
            (BUY, span.demand, io.demand, own.supply),
            (SELL, span.supply, io.supply, own.demand),
        ):
            better = shares - io_shares - at_price[side, span.low, False]
            better += min(io_room, io_shares - at_price[side, span.low, True])
            passed_over += max(0, better - max(paired, at_price[side, None, False]))
        heavy_side = own.imbalance_side if imbalance else None
        yield _CrossCandidate(span, paired, imbalance, heavy_side, has_unfilled_limit, passed_over)
