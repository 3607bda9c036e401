"""Rule 7.35E(a): which orders take part, in what priority, and the imbalance information."""

from bumpex.engine.auctions.interest import AuctionInterest, eligible_orders, interest_at_limit
from bumpex.engine.auctions.nyse.params import NyseAuctionParams
from bumpex.engine.auctions.nyse.prices import (
    clamp_to_collars,
    collars,
    indicative_match_price,
    nbbo_midpoint,
    reference_price,
)
from bumpex.engine.auctions.price_search import span_at
from bumpex.engine.market_events import Indication
from bumpex.engine.order import Order
from bumpex.engine.order_terms import OrderType
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook


def collect_ranked_interest(
    market: SymbolBook, auction: Auction
) -> tuple[list[AuctionInterest], list[AuctionInterest]]:
    """Returns the price-setting interest, and the interest that may only offset, each ranked."""
    price_setting: list[AuctionInterest] = []
    offsetting: list[AuctionInterest] = []
    for order in eligible_orders(market, auction):
        if order.type_rules.joins_auctions or order.type_rules.only_auctions:
            only_offsets = order in market.auction_state.freeze_orders or _is_offset_order(order)
            (offsetting if only_offsets else price_setting).extend(interest_at_limit(market, order))
    price_setting.sort(key=_priority_key)
    offsetting.sort(
        key=lambda e: (1, e.time) if _is_offset_order(e.order) else (0, *_priority_key(e))
    )
    return price_setting, offsetting


def _is_offset_order(order: Order) -> bool:
    return order.instructions.order_type is OrderType.IMBALANCE_OFFSET


def _priority_key(interest: AuctionInterest) -> tuple[int, ...]:
    return -interest.signed_price, interest.hidden, interest.time


def price_before_collars(
    market: SymbolBook, auction: Auction, ranked: list[AuctionInterest], reference: int
) -> int | None:
    midpoint = nbbo_midpoint(market) if auction is Auction.CLOSING else None
    return indicative_match_price(market, ranked, reference, midpoint or reference)


def build_indication(
    market: SymbolBook,
    auction: Auction,
    ranked: list[AuctionInterest],
    params: NyseAuctionParams,
    reserve: bool,
    at_reference: bool = False,
) -> Indication:
    """Reserve interest always sets the price. `reserve` says whether the quantities count it.

    With `at_reference`, the quantities are those at the reference price, if there is one.
    """
    reference = reference_price(market, auction, params)
    bounds = collars(market, auction, reference, params)
    price = price_before_collars(market, auction, ranked, reference)
    counted = ranked if reserve else [each for each in ranked if not each.hidden]
    if price is None:
        paired, (price, imbalance, side) = 0, _larger_side(counted)
    else:
        price = clamp_to_collars(market, auction, price, bounds, params)
        span = span_at(counted, price)
        paired, imbalance, side = span.matched, span.imbalance, span.imbalance_side
    if at_reference and reference:
        span = span_at(counted, reference)
        paired, imbalance, side = span.matched, span.imbalance, span.imbalance_side
    unpriced = sum(each.qty for each in counted if each.price is None and each.order.side is side)
    return Indication(
        auction,
        reference or None,
        price,
        paired,
        imbalance,
        side,
        market_imbalance=max(0, unpriced - paired),
        lower_collar=bounds[SELL],
        upper_collar=bounds[BUY],
    )


def _larger_side(ranked: list[AuctionInterest]) -> tuple[int | None, int, Side | None]:
    """With no match, the indication is the best price with more shares; the bid if they tie."""
    larger: tuple[int | None, int, Side | None] = (None, 0, None)
    for side in SIDES:
        own = [each for each in ranked if each.order.side is side]
        qty = sum(each.qty for each in own if each.price == own[0].price)
        if qty > larger[1]:
            larger = (own[0].price, qty, side)
    return larger
