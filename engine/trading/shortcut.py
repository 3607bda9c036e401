"""The short way through admission.py, arrival.py and resting.py, which most orders can take.

It is for a plain Limit order that no band, away quote or short sale price test comes near. The
long way gives such an order the same outcome, and is the only one that refuses or explains.
"""

from bumpex.engine.market import Market
from bumpex.engine.noting import note_price
from bumpex.engine.order import Entry, Order
from bumpex.engine.placement import DISPLAY
from bumpex.engine.safeguards import restricted
from bumpex.engine.states import UNRESTRICTED
from bumpex.engine.trading.arrival import IOC
from bumpex.engine.trading.leaving import cancel
from bumpex.engine.trading.matching import take
from bumpex.engine.trading.resting import AT_ITS_LIMIT, rest


def is_straightforward(market: Market, order: Order) -> bool:
    """Whether a plain order is valid, is live, and will work at its own limit."""
    side, limit, asked, rules = order.side, order.limit, order.instructions, market.day.rules
    band, away = market.bands[side], market.away[side.contra].best
    return (
        limit is not None
        and 0 < limit <= market.max_price
        and not limit % market.security.tick(limit)
        and 0 < order.leaves <= rules.max_order_qty
        and asked.order_type in rules.order_types
        and market.day.phase in asked.sessions
        and not market.suspended
        and (band is None or side * (band - limit) >= 0)
        and (away is None or side * (away - limit) > 0)
        and (market.short_sale_test is UNRESTRICTED or not restricted(market, order))
    )


def arrive_straight(market: Market, order: Order) -> None:
    limit = order.limit
    assert limit is not None
    market.touched[order.ref] = market
    take(market, order, limit)
    if not order.leaves:
        return
    if order.instructions.ioc:
        cancel(market, order, IOC)
        return
    market.refresh()
    if order.leaves < market.round_lot:
        rest(market, order)
        return
    order.cap = limit
    order.working_time = time = market.day.next_working_time()
    order.entry = entry = Entry(order, order.leaves, limit, limit, DISPLAY, time, limit)
    market.books[order.side].add(entry)
    if order not in market.to_show:
        market.to_show[order] = None
    if order.ref >= market.day.noted_from:
        note_price(market, entry, True, AT_ITS_LIMIT)
