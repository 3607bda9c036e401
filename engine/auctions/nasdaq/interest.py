"""Nasdaq Rule 4703(l): which orders take part in a cross, at what price, and in what priority."""

from collections.abc import Iterable, Iterator

from bumpex.engine.auctions.interest import AuctionInterest, eligible_orders, interest_at_limit
from bumpex.engine.auctions.price_search import span_at
from bumpex.engine.order import Order
from bumpex.engine.order_terms import OrderType
from bumpex.engine.placement import PriorityCategory
from bumpex.engine.prices import BUY, SELL, SIDES, Side, less_aggressive, more_aggressive
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook

_PEGGED = (
    OrderType.MPL,
    OrderType.MARKET_PEG,
    OrderType.PRIMARY_PEG,
    OrderType.MIDPOINT_POST_ONLY,
    OrderType.MARKET_MAKER_PEG,
)


def inside_price(market: SymbolBook, side: Side) -> int | None:
    """Nasdaq's own best bid or offer, or where it has none, the national one."""
    return market.bbo[side] or market.nbbo[side]


def is_imbalance_only(interest: AuctionInterest) -> bool:
    return interest.order.instructions.order_type is OrderType.IMBALANCE_ONLY


def is_on_cross(interest: AuctionInterest) -> bool:
    """Whether this is an on-close or on-open order. Only those can make an imbalance."""
    return bool(interest.order.type_rules.only_auctions) and not is_imbalance_only(interest)


def collect_cross_interest(market: SymbolBook, auction: Auction) -> list[AuctionInterest]:
    """Every order in force takes part, except Supplemental orders."""
    auction_only: list[AuctionInterest] = []
    book: list[AuctionInterest] = []
    for order in eligible_orders(market, auction):
        if order.instructions.order_type is not OrderType.SUPPLEMENTAL:
            (auction_only if order.type_rules.only_auctions else book).extend(
                _interest_of(market, order)
            )
    if auction in (Auction.CORE_OPEN, Auction.CLOSING):
        post_only = _best_prices(filter(_is_posted_post_only, book))
        book = [
            _apply_deemed_price(market, each, post_only[each.order.side.contra]) for each in book
        ]
    book_best = _best_prices(book)
    return book + [
        _reprice_imbalance_only(market, each, book_best[each.order.side.contra])
        for each in auction_only
    ]


def in_execution_priority(interest: list[AuctionInterest], price: int) -> Iterator[AuctionInterest]:
    """Rule 4754(b): Imbalance Only (IO) orders fill only up to the contra on-close shares."""
    against = span_at(filter(is_on_cross, interest), price)
    io_capacity = {BUY: against.supply, SELL: against.demand}
    for each in sorted(
        (each for each in interest if each.can_trade_at(price)),
        key=lambda each: (-each.signed_price, each.hidden and each.price == price, each.time),
    ):
        if not is_imbalance_only(each):
            yield each
        elif qty := min(each.qty, io_capacity[each.order.side]):
            io_capacity[each.order.side] -= qty
            yield each._replace(qty=qty)


def _interest_of(market: SymbolBook, order: Order) -> Iterator[AuctionInterest]:
    """A resting order counts at the price that it ranks at, and a held order at its limit."""
    if order.entry is not None:
        for entry in filter(None, (order.entry, order.reserve)):
            price = None if entry.category is PriorityCategory.MARKET else entry.rank_price
            hidden = entry.display_price != entry.rank_price
            yield AuctionInterest(order, entry.qty, price, entry.working_time, hidden, entry)
    elif order.instructions.order_type not in _PEGGED:  # A peg has no price until it rests.
        hidden = not (order.type_rules.joins_auctions or order.type_rules.only_auctions)
        for each in interest_at_limit(market, order):
            yield each._replace(hidden=each.hidden or hidden)


def _is_posted_post_only(interest: AuctionInterest) -> bool:
    order_type = interest.order.instructions.order_type
    return order_type is OrderType.POST_ONLY and interest.entry is not None


def _best_prices(interest: Iterable[AuctionInterest]) -> dict[Side, int | None]:
    prices: dict[Side, int | None] = dict.fromkeys(SIDES)
    for each in interest:
        side = each.order.side
        prices[side] = more_aggressive(side, prices[side], each.price)
    return prices


def _apply_deemed_price(
    market: SymbolBook, interest: AuctionInterest, post_only: int | None
) -> AuctionInterest:
    """A hidden order that a Post-Only order locks or crosses counts one tick short of it."""
    if post_only is None or not interest.hidden or interest.entry is None or interest.price is None:
        return interest
    if not interest.can_trade_at(post_only):
        return interest
    return interest._replace(price=market.security.step_passive(interest.order.side, post_only))


def _reprice_imbalance_only(
    market: SymbolBook, interest: AuctionInterest, contra: int | None
) -> AuctionInterest:
    """Caps an IO buy at the best bid, and below the book's sells, with which it may not trade."""
    if not is_imbalance_only(interest) or interest.price is None:
        return interest
    side = interest.order.side
    price = less_aggressive(side, interest.price, inside_price(market, side))
    short_of_book = None if contra is None else market.security.step_passive(side, contra)
    return interest._replace(price=less_aggressive(side, price, short_of_book))
