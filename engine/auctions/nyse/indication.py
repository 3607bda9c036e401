"""Rule 7.35E(a): who takes part, in what order, and the imbalance information."""

from bumpex.engine.auctions.interest import Interest, at_limit, in_force
from bumpex.engine.auctions.nyse.figures import NyseFigures
from bumpex.engine.auctions.nyse.prices import (
    collars,
    inside,
    nbbo_midpoint,
    reference_price,
    uncollared_price,
)
from bumpex.engine.auctions.search import span_at
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.publications import Indication
from bumpex.engine.states import Auction
from bumpex.engine.terms import OrderType


def gather(market: Market, auction: Auction) -> tuple[list[Interest], list[Interest]]:
    """The interest that sets the price, then that which may only offset. Both are ranked."""
    setting: list[Interest] = []
    offsetting: list[Interest] = []
    for order in in_force(market, auction):
        if order.kind.joins_auctions or order.kind.only_in:
            late = order in market.call.late or _is_offset_order(order)
            (offsetting if late else setting).extend(at_limit(market, order))
    setting.sort(key=_rank)
    offsetting.sort(key=lambda e: (1, e.time) if _is_offset_order(e.order) else (0, *_rank(e)))
    return setting, offsetting


def _is_offset_order(order: Order) -> bool:
    return order.instructions.order_type is OrderType.IMBALANCE_OFFSET


def _rank(interest: Interest) -> tuple[int, ...]:
    return -interest.signed_price, interest.hidden, interest.time


def raw_price(
    market: Market, auction: Auction, ranked: list[Interest], reference: int
) -> int | None:
    middle = nbbo_midpoint(market) if auction is Auction.CLOSING else None
    return uncollared_price(market, ranked, reference, middle or reference)


def indication(
    market: Market, auction: Auction, ranked: list[Interest], figures: NyseFigures, reserve: bool
) -> Indication:
    """Reserve interest always sets the price. `reserve` says whether the quantities count it."""
    reference = reference_price(market, auction, figures)
    bounds = collars(market, auction, reference, figures)
    price = raw_price(market, auction, ranked, reference)
    counted = ranked if reserve else [each for each in ranked if not each.hidden]
    if price is None:
        paired, (price, imbalance, side) = 0, _larger_side(counted)
    else:
        price = inside(market, auction, price, bounds, figures)
        span = span_at(counted, price)
        paired, imbalance, side = span.matched, span.imbalance, span.heavier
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


def _larger_side(ranked: list[Interest]) -> tuple[int | None, int, Side | None]:
    """With nothing to match, the best price of the side with more shares; the bid if equal."""
    larger: tuple[int | None, int, Side | None] = (None, 0, None)
    for side in SIDES:
        own = [each for each in ranked if each.order.side is side]
        qty = sum(each.qty for each in own if each.price == own[0].price)
        if qty > larger[1]:
            larger = (own[0].price, qty, side)
    return larger
