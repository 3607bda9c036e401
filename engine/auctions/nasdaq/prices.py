"""Nasdaq Rule 4754(a) and (b): the cross price, and the prices of the imbalance indicator."""

from bumpex.engine.auctions.auctioneer import last_sale_or_close
from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nasdaq.interest import inside_price, is_imbalance_only, is_on_cross
from bumpex.engine.auctions.search import Span, best, nearest, spans
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side


def inside_market(market: Market) -> tuple[int, int]:
    """The bid and the offer. A missing one is the other, and with neither, the last sale."""
    bid, ask = inside_price(market, BUY), inside_price(market, SELL)
    if market.halt is not None:
        bid = ask = None
    bid = bid or ask or market.call.reopening.reference or last_sale_or_close(market)
    return min(bid, ask or bid), max(bid, ask or bid)


def clearing(
    market: Market,
    interest: list[Interest],
    low: int | None = None,
    high: int | None = None,
    toward_imbalance: bool = False,
) -> Span | None:
    """The price by the rule's four steps, with the shares on each side there.

    Each side's shares are those that could trade: its IO orders count only as far as there are
    on-close orders against them. None if nothing matches. Of two equally near prices it takes the
    higher, or with `toward_imbalance` the lower when sellers are left.
    """

    # Every list is cut at the same prices, so that their spans line up.
    def layer(keep: list[bool]) -> list[Span]:
        kept = (
            each if wanted else each._replace(qty=0)
            for each, wanted in zip(interest, keep, strict=True)
        )
        return spans(market, kept, low, high)

    offsets = [is_imbalance_only(each) for each in interest]
    plain = layer([not offset for offset in offsets])
    on_cross, offset = layer([is_on_cross(each) for each in interest]), layer(offsets)
    candidates = [
        (
            rest._replace(
                demand=rest.demand + min(io.demand, own.supply),
                supply=rest.supply + min(io.supply, own.demand),
            ),
            own,
        )
        for rest, own, io in zip(plain, on_cross, offset, strict=True)
    ]
    candidates = best(candidates, lambda each: each[0].matched)
    if not candidates or not candidates[0][0].matched:
        return None
    matched = candidates[0][0].matched
    candidates = best(candidates, lambda each: -unmatched(each[1], matched)[0])
    entered = {(each.order.side, each.price) for each in interest}
    left = best(
        [each for each, _ in candidates],
        lambda span: (span.heavier, span.low) in entered and span.low == span.high,
    )
    prices = nearest(market, left, sum(inside_market(market)) // 2)
    sellers_left = unmatched(candidates[0][1], matched)[1] is SELL
    price = prices[0] if toward_imbalance and sellers_left else prices[-1]
    return next(each for each in left if each.low <= price <= each.high)._replace(
        low=price, high=price
    )


def unmatched(on_cross: Span, matched: int) -> tuple[int, Side | None]:
    """The on-close shares that are left, and their side."""
    left = max(on_cross.demand, on_cross.supply) - matched
    return (left, on_cross.heavier) if left > 0 else (0, None)
