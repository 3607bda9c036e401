"""Rule 7.35E(a): the Auction Reference Price, the collars and the Indicative Match Price."""

from bumpex.engine.auctions.allocation import allocate_side
from bumpex.engine.auctions.interest import AuctionInterest
from bumpex.engine.auctions.nyse.params import HaltExtensionParams, NyseAuctionParams
from bumpex.engine.auctions.price_search import PriceSpan, keep_best, nearest_prices, price_spans
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.rules import BPS_SCALE, tier_value
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import PriceBySide, SymbolBook


def nbbo_midpoint(market: SymbolBook, widest_bps: int | None = None) -> int | None:
    """The midpoint of the Auction NBBO: two-sided, not crossed and, for the open, not too wide."""
    bid, ask = market.nbbo[BUY], market.nbbo[SELL]
    if bid is None or ask is None or bid > ask or market.halt is not None:
        return None
    if widest_bps is not None and 2 * (ask - bid) * BPS_SCALE > (ask + bid) * widest_bps:
        return None
    return (bid + ask) // 2


def reference_price(market: SymbolBook, auction: Auction, params: NyseAuctionParams) -> int:
    given, close = market.auction_state.reopening.reference, market.security.previous_close
    if auction is Auction.IPO:
        return given or 0
    if auction is Auction.EARLY_OPEN:
        return close
    if auction is Auction.CORE_OPEN:
        return nbbo_midpoint(market, params.widest_nbbo_bps) or close
    if auction is Auction.HALT and params.extensions and given:
        return given
    if auction is Auction.HALT and market.off_hours_sale:
        return market.off_hours_sale[1]
    return market.last_sale_or_close


def collars(
    market: SymbolBook, auction: Auction, reference: int, params: NyseAuctionParams
) -> PriceBySide:
    """The Auction Collars by side: the upper one limits a buy, and the lower one a sell."""
    if auction is Auction.HALT and params.extensions is not None:
        bounds = {
            side: _widened_collar(market, side, reference, params.extensions) for side in SIDES
        }
    elif auction in params.collar_tiers:
        percent = reference * tier_value(params.collar_tiers[auction], reference)
        width = max(params.collar_floor * BPS_SCALE, percent)
        bounds = {side: (reference * BPS_SCALE + side * width) // BPS_SCALE for side in SIDES}
    else:
        return dict.fromkeys(SIDES)
    return {side: market.security.round_down(max(0, bound)) for side, bound in bounds.items()}


def _widened_collar(
    market: SymbolBook, side: Side, reference: int, rule: HaltExtensionParams
) -> int:
    reopening = market.auction_state.reopening
    step = rule.low_step if reference <= rule.low_price else reference * rule.step_bps // BPS_SCALE
    steps, band = reopening.widened.get(side, 0), market.bands[side]
    if reopening.paused_side is side.contra and band is not None:
        return band + side * step * steps
    return reference + side * step * (steps + 1)


def indicative_match_price(
    market: SymbolBook, ranked: list[AuctionInterest], reference: int, market_order_target: int
) -> int | None:
    """The price that matches the most shares, or None if none match.

    It may not trade through displayed interest. Among ties, it is the nearest to the reference.
    """
    candidates = keep_best(price_spans(market, ranked), lambda span: span.matched)
    matched = candidates[0].matched
    if not matched:
        return None
    low = max(candidates[0].low, _best_unfilled(ranked, BUY, matched) or 0)
    high = min(candidates[-1].high, _best_unfilled(ranked, SELL, matched) or market.max_price)
    unpriced = min(
        sum(e.qty for e in ranked if e.price is None and e.order.side is s) for s in SIDES
    )
    target = market_order_target if unpriced == matched else reference
    if not target:
        # An IPO with no reference price takes the lowest limit price that qualifies.
        limits = [e.price for e in ranked if e.price is not None and low <= e.price <= high]
        return min(limits, default=None)
    return nearest_prices(market, [PriceSpan(low, high, matched, matched)], target)[-1]


def _best_unfilled(ranked: list[AuctionInterest], side: Side, matched: int) -> int | None:
    """The best price of the displayed interest that would be left unfilled."""
    filled = {id(each) for each, qty in allocate_side(ranked, side, matched) if qty == each.qty}
    left = (each for each in ranked if each.order.side is side and id(each) not in filled)
    return next((each.price for each in left if each.price and not each.hidden), None)


def clamp_to_collars(
    market: SymbolBook, auction: Auction, price: int, bounds: PriceBySide, params: NyseAuctionParams
) -> int:
    """Holds a price one MPV inside the collars. A halt auction with extensions may touch them."""
    may_touch = auction is Auction.HALT and params.extensions is not None
    for side, bound in bounds.items():
        if bound is not None and side * price >= side * bound:
            price = bound if may_touch else market.security.step_passive(side, bound)
    return max(price, market.security.tick_size(0))
