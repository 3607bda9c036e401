"""Rule 7.35E(a): the Auction Reference Price, the collars and the Indicative Match Price."""

from bumpex.engine.auctions.allocation import allot
from bumpex.engine.auctions.interest import Interest
from bumpex.engine.auctions.nyse.figures import Extensions, NyseFigures
from bumpex.engine.auctions.search import Span, best, nearest, spans
from bumpex.engine.market import Market, Prices
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.rules import BASIS, tier_of
from bumpex.engine.states import Auction


def nbbo_midpoint(market: Market, widest_bps: int | None = None) -> int | None:
    """Of the Auction NBBO: two-sided, not crossed and, for the open, not too wide."""
    bid, ask = market.nbbo[BUY], market.nbbo[SELL]
    if bid is None or ask is None or bid > ask or market.halt is not None:
        return None
    if widest_bps is not None and 2 * (ask - bid) * BASIS > (ask + bid) * widest_bps:
        return None
    return (bid + ask) // 2


def reference_price(market: Market, auction: Auction, figures: NyseFigures) -> int:
    given, close = market.call.reopening.reference, market.security.previous_close
    if auction is Auction.IPO:
        return given or 0
    if auction is Auction.EARLY_OPEN:
        return close
    if auction is Auction.CORE_OPEN:
        return nbbo_midpoint(market, figures.widest_nbbo_bps) or close
    if auction is Auction.HALT and figures.extensions and given:
        return given
    if auction is Auction.HALT and market.off_hours_sale:
        return market.off_hours_sale[1]
    return market.last_sale_or_close


def collars(market: Market, auction: Auction, reference: int, figures: NyseFigures) -> Prices:
    """The bound that limits each side: the upper for a buy."""
    if auction is Auction.HALT and figures.extensions is not None:
        bounds = {side: _widening(market, side, reference, figures.extensions) for side in SIDES}
    elif auction in figures.collar_tiers:
        percent = reference * tier_of(figures.collar_tiers[auction], reference)
        width = max(figures.collar_floor * BASIS, percent)
        bounds = {side: (reference * BASIS + side * width) // BASIS for side in SIDES}
    else:
        return dict.fromkeys(SIDES)
    return {side: market.security.round_down(max(0, bound)) for side, bound in bounds.items()}


def _widening(market: Market, side: Side, reference: int, rule: Extensions) -> int:
    terms = market.call.reopening
    step = rule.low_step if reference <= rule.low_price else reference * rule.step_bps // BASIS
    steps, band = terms.widened.get(side, 0), market.bands[side]
    if terms.paused_side is side.contra and band is not None:
        return band + side * step * steps
    return reference + side * step * (steps + 1)


def uncollared_price(
    market: Market, ranked: list[Interest], reference: int, target_for_markets: int
) -> int | None:
    """Most shares, no trade through the book, then nearest the reference. None if none match."""
    candidates = best(spans(market, ranked), lambda span: span.matched)
    matched = candidates[0].matched
    if not matched:
        return None
    low = max(candidates[0].low, _best_unfilled(ranked, BUY, matched) or 0)
    high = min(candidates[-1].high, _best_unfilled(ranked, SELL, matched) or market.max_price)
    unpriced = min(
        sum(e.qty for e in ranked if e.price is None and e.order.side is s) for s in SIDES
    )
    target = target_for_markets if unpriced == matched else reference
    if not target:
        # An IPO with no price given: the lowest price that some order has named.
        named = [e.price for e in ranked if e.price is not None and low <= e.price <= high]
        return min(named, default=None)
    return nearest(market, [Span(low, high, matched, matched)], target)[-1]


def _best_unfilled(ranked: list[Interest], side: Side, matched: int) -> int | None:
    """The best price of displayed interest that would be left."""
    filled = {id(each) for each, qty in allot(ranked, side, matched) if qty == each.qty}
    left = (each for each in ranked if each.order.side is side and id(each) not in filled)
    return next((each.price for each in left if each.price and not each.hidden), None)


def inside(
    market: Market, auction: Auction, price: int, bounds: Prices, figures: NyseFigures
) -> int:
    """At launch an auction could not run at a collar itself, only one MPV inside."""
    may_touch = auction is Auction.HALT and figures.extensions is not None
    for side, bound in bounds.items():
        if bound is not None and side * price >= side * bound:
            price = bound if may_touch else market.security.step_back(side, bound)
    return max(price, market.security.tick(0))
