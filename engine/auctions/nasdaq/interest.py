"""Nasdaq Rule 4703(l): who takes part in a cross, at what price, and in what order."""

from collections.abc import Iterable, Iterator

from bumpex.engine.auctions.interest import Interest, at_limit, in_force
from bumpex.engine.auctions.search import span_at
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.placement import Category
from bumpex.engine.prices import BUY, SELL, SIDES, Side, better, tighter
from bumpex.engine.states import Auction
from bumpex.engine.terms import OrderType

_PEGGED = (
    OrderType.MPL,
    OrderType.MARKET_PEG,
    OrderType.PRIMARY_PEG,
    OrderType.MIDPOINT_POST_ONLY,
    OrderType.MARKET_MAKER_PEG,
)


def inside_price(market: Market, side: Side) -> int | None:
    """Nasdaq's own best bid or offer, or where it has none, the national one."""
    return market.bbo[side] or market.nbbo[side]


def is_imbalance_only(interest: Interest) -> bool:
    return interest.order.instructions.order_type is OrderType.IMBALANCE_ONLY


def is_on_cross(interest: Interest) -> bool:
    """An on-close or on-open order, which alone can make an imbalance."""
    return bool(interest.order.kind.only_in) and not is_imbalance_only(interest)


def gather(market: Market, auction: Auction) -> list[Interest]:
    """Every order in force takes part, but Supplemental orders."""
    own: list[Interest] = []
    book: list[Interest] = []
    for order in in_force(market, auction):
        if order.instructions.order_type is not OrderType.SUPPLEMENTAL:
            (own if order.kind.only_in else book).extend(_as_it_stands(market, order))
    if auction in (Auction.CORE_OPEN, Auction.CLOSING):
        post_only = _best_prices(filter(_is_posted_post_only, book))
        book = [_deemed(market, each, post_only[each.order.side.contra]) for each in book]
    tops = _best_prices(book)
    return book + [_pegged(market, each, tops[each.order.side.contra]) for each in own]


def in_fill_order(interest: list[Interest], price: int) -> Iterator[Interest]:
    """Rule 4754(b). IO orders get no more shares than there are on-close shares against them."""
    against = span_at(filter(is_on_cross, interest), price)
    room = {BUY: against.supply, SELL: against.demand}
    for each in sorted(
        (each for each in interest if each.accepts(price)),
        key=lambda each: (-each.signed_price, each.hidden and each.price == price, each.time),
    ):
        if not is_imbalance_only(each):
            yield each
        elif qty := min(each.qty, room[each.order.side]):
            room[each.order.side] -= qty
            yield each._replace(qty=qty)


def _as_it_stands(market: Market, order: Order) -> Iterator[Interest]:
    """On the book an order counts at the price it ranks at. One that waits counts at its limit."""
    if order.entry is not None:
        for entry in filter(None, (order.entry, order.reserve)):
            price = None if entry.category is Category.MARKET else entry.rank
            hidden = entry.display != entry.rank
            yield Interest(order, entry.qty, price, entry.working_time, hidden, entry)
    elif order.instructions.order_type not in _PEGGED:  # A peg has no price until it rests.
        hidden = not (order.kind.joins_auctions or order.kind.only_in)
        for each in at_limit(market, order):
            yield each._replace(hidden=each.hidden or hidden)


def _is_posted_post_only(interest: Interest) -> bool:
    order_type = interest.order.instructions.order_type
    return order_type is OrderType.POST_ONLY and interest.entry is not None


def _best_prices(interest: Iterable[Interest]) -> dict[Side, int | None]:
    prices: dict[Side, int | None] = dict.fromkeys(SIDES)
    for each in interest:
        side = each.order.side
        prices[side] = better(side, prices[side], each.price)
    return prices


def _deemed(market: Market, interest: Interest, post_only: int | None) -> Interest:
    """A hidden order that a Post-Only order locks or crosses counts one tick short of it."""
    if post_only is None or not interest.hidden or interest.entry is None or interest.price is None:
        return interest
    if not interest.accepts(post_only):
        return interest
    return interest._replace(price=market.security.step_back(interest.order.side, post_only))


def _pegged(market: Market, interest: Interest, contra: int | None) -> Interest:
    """An IO buy is held to the best bid, and short of the book's sells, which it may not meet."""
    if not is_imbalance_only(interest) or interest.price is None:
        return interest
    side = interest.order.side
    price = tighter(side, interest.price, inside_price(market, side))
    short_of_book = None if contra is None else market.security.step_back(side, contra)
    return interest._replace(price=tighter(side, price, short_of_book))
