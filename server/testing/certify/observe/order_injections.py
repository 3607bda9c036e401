"""The things that the exchange makes happen to the client's orders.

Each returns its steps, or None if no order suits it now. The steps return whether it took effect.
"""

from collections.abc import Callable
from functools import partial

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.prices import BUY, DOLLAR, SELL, format_price
from bumpex.server.control.certification import RejectNextCancel
from bumpex.server.control.resting_orders import (
    TradableOrder,
    find_tradable_order,
    first_ranked_orders,
    open_order_ids,
)
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.observe.client_orders import (
    is_irregular,
    price_value,
    shares_value,
)
from bumpex.server.testing.certify.observe.venue import ObservedVenue, Steps
from bumpex.server.testing.certify.observe.wire_line import WireLine

type Injection = Steps[bool] | None

SLICES_OF_AN_ORDER = 8
"""A fill takes at most this fraction of an order, so that one order serves many cases."""
SIZES_TO_CHOOSE_FROM = 8
LEFT_ALONE_NS = 3 * NS_PER_S
"""Unless a client has orders to spare, one is ended only after it has left it alone this long."""
ORDERS_TO_SPARE = 12
_PLAIN_LIMIT_TAGS = {40: ("2",), 59: (None, "0", "3"), 18: (None, "1", "5"), 54: ("1", "2", "5")}


def has_orders_to_spare(venue: ObservedVenue) -> bool:
    return venue.grader.orders.request_counts["D"] >= ORDERS_TO_SPARE


def fill_part(venue: ObservedVenue, fault: str | None = None) -> Injection:
    """With `fault`, that action first sets a fault on the report."""
    order = pick_order(venue)
    return order and _fill(venue, order, fill_size(venue, order.leaves), fault)


def fill_untraded_order(venue: ObservedVenue) -> Injection:
    orders = [each for each in _splittable_orders(venue) if not each.cum_qty]
    return _fill(venue, orders[0], fill_size(venue, orders[0].leaves)) if orders else None


def fill_whole(venue: ObservedVenue) -> Injection:
    orders = first_ranked_orders(venue.live.exchange, venue.client.comp_id)
    orders = [each for each in orders if _may_end(venue, each.cl_ord_id)]
    order = min(orders, key=lambda each: _idle_ns(venue, each.cl_ord_id), default=None)
    return order and _fill(venue, order, order.leaves)


def cancel_unasked(venue: ObservedVenue) -> Injection:
    def steps(cl_ord_id: str) -> Steps[bool]:
        venue.act("cancel_order", cl_ord_id=cl_ord_id)
        yield from venue.confirm()
        return True

    ids = open_order_ids(venue.live.exchange, venue.client.comp_id)
    ids = [each for each in ids if _may_end(venue, each)]
    return steps(ids[0]) if ids else None  # The client is likeliest to come back to the newest.


def _after_a_fill(
    venue: ObservedVenue, act: Callable[[ObservedVenue, WireLine], None]
) -> Injection:
    """Makes a new fill to act on. If no order is resting, it takes the latest fill."""
    orders, order = venue.grader.orders, pick_order(venue)

    def steps() -> Steps[bool]:
        if order is not None:
            yield from venue.fill(order, fill_size(venue, order.leaves))
        fill, orders.last_fill = orders.last_fill, None
        if fill is not None:
            act(venue, fill)
            yield from venue.confirm()
        return fill is not None

    return steps() if order or orders.last_fill else None


def _correct(venue: ObservedVenue, fill: WireLine) -> None:
    side, price = BUY if fill.message[54] == "1" else SELL, price_value(fill, 31) or DOLLAR
    better = venue.market(fill.message[55]).security.step_passive(side, price)
    venue.act("correct", exec_id=fill.int_value(17), price=format_price(better or 2 * price))


def _repeat(venue: ObservedVenue, fill: WireLine, poss_resend: bool = False) -> None:
    venue.act("repeat_report", seq=fill.seq_num, poss_resend=poss_resend)


bust = partial(_after_a_fill, act=lambda venue, fill: venue.act("bust", exec_id=fill.int_value(17)))
correct = partial(_after_a_fill, act=_correct)
repeat_with_poss_dup = partial(_after_a_fill, act=_repeat)
repeat_with_poss_resend = partial(_after_a_fill, act=partial(_repeat, poss_resend=True))


def reject_order(venue: ObservedVenue, request: WireLine) -> Injection:
    """Spares the first two orders, which may be all that the client has."""
    if venue.grader.orders.request_counts["D"] <= 2:
        return None
    return _release(venue, lambda: venue.act("reject_next"))


def reject_replace(venue: ObservedVenue, request: WireLine) -> Injection:
    if venue.grader.orders.request_counts["G"] <= 1:
        return None
    rejection = RejectNextCancel(session=venue.client.comp_id)
    return _release(venue, lambda: rejection.perform(venue.live.exchange))


def fill_before_request(venue: ObservedVenue, request: WireLine) -> Injection:
    """Fills the whole order ahead of a cancel, or a part of it ahead of a replace."""
    is_cancel, exchange = request.msg_type == "F", venue.live.exchange
    order = find_tradable_order(exchange, venue.client.comp_id, request.message.get(41, ""))
    if order is None or (is_cancel and venue.grader.orders.request_counts["F"] <= 1):
        return None

    def steps() -> Steps[bool]:
        yield from venue.fill(order, order.leaves if is_cancel else fill_size(venue, order.leaves))
        return (yield from _release(venue))

    return steps() if is_cancel or order.leaves > 1 else None


def improve_price(venue: ObservedVenue, request: WireLine, at_midpoint: bool) -> Injection:
    """Rests a contra order just inside the limit of an order that is about to reach the book."""
    message, limit, qty = request.message, price_value(request, 44), shares_value(request, 38)
    market = venue.live.exchange.engine.markets.get(message.get(55, ""))
    is_plain = all(message.get(tag) in values for tag, values in _PLAIN_LIMIT_TAGS.items())
    if market is None or not (limit and qty and is_plain) or (at_midpoint and limit <= DOLLAR):
        return None
    side, step = BUY if message[54] == "1" else SELL, market.security.step_passive
    inside = step(side, limit)
    for each, reach in ((side, inside), (side.contra, limit)):
        if market.books[each].best_signed_price >= each * reach:
            return None  # Another of the client's orders would trade first.
    if limit % market.security.tick_size(limit) or not 0 < inside < market.max_price:
        return None

    def steps() -> Steps[bool]:
        # The midpoint of this quote is half an increment inside the limit.
        venue.set_quote(
            market.symbol, {side: step(side, inside), side.contra: step(side.contra, limit)}
        )
        kind = "mpl" if at_midpoint else "limit"
        size = fill_size(venue, qty)
        yield from venue.send_contra(market.symbol, side.contra, size, inside, type=kind)
        venue.act("clear_faults")
        yield from venue.settle()
        venue.act("cancel_all", session=contra.COMP_ID)
        venue.quote(market.symbol)
        yield from venue.confirm()
        return True

    return steps()


def pick_order(venue: ObservedVenue) -> TradableOrder | None:
    orders = _splittable_orders(venue)
    return venue.random.choice(orders) if orders else None


def fill_size(venue: ObservedVenue, leaves: int) -> int:
    """A size that no client would choose, and where possible one that no other fill has had.

    The client's later sizes then show how it counted this fill.
    """
    most = max(1, leaves // SLICES_OF_AN_ORDER)
    sizes = [venue.random.randint(max(1, most // 3), most) for _ in range(SIZES_TO_CHOOSE_FROM)]
    size = max(sizes, key=lambda each: (is_irregular(each), each not in venue.fill_sizes))
    venue.fill_sizes.append(size)
    return size


def _splittable_orders(venue: ObservedVenue) -> list[TradableOrder]:
    orders = first_ranked_orders(venue.live.exchange, venue.client.comp_id)
    return [each for each in orders if each.leaves > 1]


def _may_end(venue: ObservedVenue, cl_ord_id: str) -> bool:
    return _idle_ns(venue, cl_ord_id) >= LEFT_ALONE_NS or has_orders_to_spare(venue)


def _idle_ns(venue: ObservedVenue, cl_ord_id: str) -> int:
    request = venue.grader.orders.requests.get(cl_ord_id)
    return LEFT_ALONE_NS if request is None else venue.now_ns - request.order.active_ns


def _fill(
    venue: ObservedVenue, order: TradableOrder, qty: int, fault: str | None = None
) -> Steps[bool]:
    earlier_fill = venue.grader.orders.last_fill
    if fault is not None:
        venue.act(fault, msg_type="8")
    yield from venue.fill(order, qty)
    venue.act("clear_faults")
    took_effect = venue.grader.orders.last_fill is not earlier_fill or not venue.is_in_step
    yield from venue.confirm()
    return took_effect


def _release(venue: ObservedVenue, prepare: Callable[[], None] = lambda: None) -> Steps[bool]:
    """Lets the request that is being held go on its way."""
    prepare()
    venue.act("clear_faults")
    yield from venue.settle()
    yield from venue.confirm()
    return True
