"""Nasdaq Rule 4703(l): who takes part in a cross, and at what price."""

from bumpex.engine.auctions.interest import Interest, at_limit, in_force
from bumpex.engine.market import Market
from bumpex.engine.order import Category, Order
from bumpex.engine.prices import SIDES, Side, better, tighter
from bumpex.engine.states import Auction
from bumpex.engine.terms import OrderType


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
    found: list[Interest] = []
    for order in in_force(market, auction):
        if order.instructions.order_type is not OrderType.SUPPLEMENTAL:
            found.extend(_as_it_stands(market, order))
    post_only = {side: _best(found, side, OrderType.POST_ONLY) for side in SIDES}
    found = [_deemed(market, each, post_only[each.order.contra]) for each in found]
    others = [each for each in found if not is_imbalance_only(each)]
    for side in SIDES:
        contra = _best([each for each in others if not is_on_cross(each)], side.contra)
        bound = inside_price(market, side)
        if bound is not None:
            # Short of the continuous book, an IO order can meet only MOC and LOC orders.
            bound = tighter(side, bound, contra and market.security.step_back(side, contra))
            own = (each for each in found if is_imbalance_only(each) and each.order.side is side)
            others += [each._replace(price=tighter(side, bound, each.price)) for each in own]
    return others


def _as_it_stands(market: Market, order: Order) -> list[Interest]:
    """On the book an order counts at its working price. One that waits counts at its limit."""
    if order.entry is None:
        if not order.kind.joins_auctions and order.instructions.order_type in _PEGGED:
            return []  # It has had no price yet.
        hidden = not (order.kind.joins_auctions or order.kind.only_in)
        return [each._replace(hidden=each.hidden or hidden) for each in at_limit(market, order)]
    return [
        Interest(
            order,
            e.qty,
            None if e.category is Category.MARKET else e.rank,
            e.working_time,
            e.display is None,
            e,
        )
        for e in (order.entry, order.reserve)
        if e is not None
    ]


_PEGGED = (
    OrderType.MPL,
    OrderType.MARKET_PEG,
    OrderType.PRIMARY_PEG,
    OrderType.MIDPOINT_POST_ONLY,
    OrderType.MARKET_MAKER_PEG,
)


def _best(interest: list[Interest], side: Side, only: OrderType | None = None) -> int | None:
    price = None
    for each in interest:
        if each.order.side is side and only in (None, each.order.instructions.order_type):
            price = better(side, price, each.price)
    return price


def _deemed(market: Market, interest: Interest, post_only: int | None) -> Interest:
    """A hidden order that a Post-Only order locks or crosses counts one tick short of it."""
    if post_only is None or not interest.hidden or interest.entry is None or interest.price is None:
        return interest
    if not interest.accepts(post_only):
        return interest
    return interest._replace(price=market.security.step_back(interest.order.side, post_only))
