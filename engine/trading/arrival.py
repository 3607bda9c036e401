"""Rule 7.37E: an order trades here, then routes, then rests.

Shares that come back from an Away Market, or that were waiting, arrive again the same way.
"""

from typing import Final

from msgspec.structs import replace

from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.order_types.cross import blocked
from bumpex.engine.order_types.odd_lot import odd_lot_bound
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import Liquidity
from bumpex.engine.safeguards import cap_of
from bumpex.engine.terms import OrderType
from bumpex.engine.trading.admission import is_live, is_ordinary, note_wait
from bumpex.engine.trading.directed import belongs_at_primary, send_to_primary
from bumpex.engine.trading.execution import fill, print_trade
from bumpex.engine.trading.leaving import cancel, withdraw
from bumpex.engine.trading.matching import bound_by_trade_at, take
from bumpex.engine.trading.resting import resize, rest
from bumpex.engine.trading.routing import may_route, offer_to_tracking, route
from bumpex.engine.waits import NO_WAITS

IOC = Cause(Reason.IOC, "no more could trade at once (Rule 7.31E(b))")
NO_IOC_IN_AUCTION = Cause(Reason.AUCTION_RUNNING, "no IOC joins an auction (Rule 7.31E(b))")
BELOW_MINIMUM = Cause(
    Reason.BY_EXCHANGE, "what is left is below its minimum trade size (Rule 7.31E(i))"
)
_CROSS: Final = OrderType.CROSS


def arrive(market: Market, order: Order, staying: int = 0) -> None:
    """`staying` shares already rest on the book, and neither trade nor route now."""
    market.touched[order.ref] = market
    ordinary = is_ordinary(market, order)
    if not ordinary and belongs_at_primary(market, order):
        withdraw(market, order)
        if not order.routed:
            send_to_primary(market, order)
    elif not (ordinary or is_live(market, order)):
        if order.instructions.ioc:
            cancel(market, order, NO_IOC_IN_AUCTION)
            return
        if order.entry is None and order.reserve is None and order not in market.held:
            withdraw(market, order)  # An auction may have taken all that it had here.
            market.traded.pop(order, None)
            market.to_reprice.pop(order, None)
            market.held[order] = market.day.next_working_time()
            order.sweeping = False  # Its sender took the quotes of now, not those of later.
            note_wait(market, order)
        resize(market, order)
    elif order.instructions.order_type is _CROSS:
        _cross(market, order)
    else:
        work(market, order, staying)


def work(market: Market, order: Order, staying: int = 0) -> None:
    market.touched[order.ref] = market
    routable = may_route(market, order)
    _sweep(market, order, routable, staying)
    if not order.leaves or (order.waits is not NO_WAITS and order.withdrawn):
        return
    if order.instructions.ioc:
        cancel(market, order, IOC)
    elif order.leaves == order.routed:
        withdraw(market, order)
    elif order.leaves < order.instructions.min_qty:
        cancel(market, order, BELOW_MINIMUM)
    elif staying:
        resize(market, order)
        market.to_reprice[order] = None  # The reply may have moved the quote that it waited at.
    else:
        if order.entry is None or routable:
            order.yielding = not routable and not order.sweeping
            if order.waits.adjusted_for is not None:
                order.waits = replace(order.waits, adjusted_for=None)
        order.sweeping = False
        market.refresh()
        rest(market, order)


def _sweep(market: Market, order: Order, routable: bool, staying: int) -> None:
    """Works through the prices one away quote at a time, this book first at each."""
    kind, side, away = order.kind, order.side, market.away[order.side.contra]
    reach = kind.reach(market, order, cap_of(market, order))
    while reach is not None:
        quote = None if order.sweeping else away.best
        if quote is not None and side * quote > side * reach:
            quote = None
        bound = reach if quote is None else quote
        if market.crossed:
            bound = odd_lot_bound(market, order, bound, reach)
        take(market, order, bound, staying)
        if quote is None and not kind.steps:
            return
        qty = order.here - staying
        if order.withdrawn or qty <= 0:
            return
        if routable and quote is not None:
            if not offer_to_tracking(market, order, quote, qty):
                route(market, order, quote, qty)
            if order.withdrawn or order.here <= staying:
                return
        elif kind.steps:
            market.refresh()
            last, reach = reach, kind.reach(market, order, cap_of(market, order))
            if reach == last:
                return
        else:
            return


def _cross(market: Market, order: Order) -> None:
    price, qty = order.limit, order.leaves
    assert price is not None
    cause = blocked(market, price, bound_by_trade_at(market, order))
    if cause is not None:
        cancel(market, order, cause)
        return
    trade_id = market.day.next_trade_id()
    fill(
        market,
        order,
        price,
        qty,
        trade_id,
        Liquidity.CROSSED,
        market.venue,
        rule=order.kind.rule,
    )
    print_trade(market, trade_id, price, qty, order_id=None, sweep=False)
