"""Rule 7.37E: an order trades here, then routes, then rests.

Shares that an Away Market returns, and held orders that are released, arrive the same way.
"""

from typing import Final

from msgspec.structs import replace

from bumpex.engine.order import Order
from bumpex.engine.order_events import Liquidity
from bumpex.engine.order_terms import OrderType
from bumpex.engine.order_types.cross import check_cross_price
from bumpex.engine.order_types.odd_lot import odd_lot_bound
from bumpex.engine.pending_state import NOTHING_PENDING
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.directed_orders import belongs_at_primary, route_to_primary
from bumpex.engine.trading.execution import fill_order, publish_trade
from bumpex.engine.trading.matching import is_bound_by_trade_at, match_incoming
from bumpex.engine.trading.removal import cancel_open_order, remove_from_book
from bumpex.engine.trading.resting_orders import resize_entries, rest_order
from bumpex.engine.trading.routing import can_route, match_tracking_orders, route_away
from bumpex.engine.trading.validation import audit_hold, is_fast_path, is_live

IOC_REMAINDER = Cause(Reason.IOC, "no more could trade at once (Rule 7.31E(b))")
NO_IOC_IN_AUCTION = Cause(Reason.AUCTION_RUNNING, "no IOC joins an auction (Rule 7.31E(b))")
BELOW_MIN_QTY = Cause(
    Reason.BY_EXCHANGE, "what is left is below its minimum trade size (Rule 7.31E(i))"
)
_CROSS: Final = OrderType.CROSS


def process_order(market: SymbolBook, order: Order, resting_qty: int = 0) -> None:
    """Sends an order to the primary market, holds it until it is live, or trades it here.

    `resting_qty` of its shares are already on the book, and neither trade nor route in this call.
    """
    market.dirty_orders[order.ref] = market
    fast_path = is_fast_path(market, order)
    if not fast_path and belongs_at_primary(market, order):
        remove_from_book(market, order)
        if not order.routed_qty:
            route_to_primary(market, order)
    elif not (fast_path or is_live(market, order)):
        if order.instructions.ioc:
            cancel_open_order(market, order, NO_IOC_IN_AUCTION)
            return
        if order.entry is None and order.reserve is None and order not in market.held_orders:
            remove_from_book(market, order)  # An auction may have filled all its local shares.
            market.traded_orders.pop(order, None)
            market.to_reprice.pop(order, None)
            market.held_orders[order] = market.engine_state.next_working_time()
            order.is_sweeping = False  # An ISO's sender swept only the quotes at entry.
            audit_hold(market, order)
        resize_entries(market, order)
    elif order.instructions.order_type is _CROSS:
        _execute_cross(market, order)
    else:
        match_route_and_rest(market, order, resting_qty)


def match_route_and_rest(market: SymbolBook, order: Order, resting_qty: int = 0) -> None:
    market.dirty_orders[order.ref] = market
    routable = can_route(market, order)
    _match_and_route(market, order, routable, resting_qty)
    if not order.leaves or (order.pending is not NOTHING_PENDING and order.is_withdrawn):
        return
    if order.instructions.ioc:
        cancel_open_order(market, order, IOC_REMAINDER)
    elif order.leaves == order.routed_qty:
        remove_from_book(market, order)
    elif order.leaves < order.instructions.min_qty:
        cancel_open_order(market, order, BELOW_MIN_QTY)
    elif resting_qty:
        resize_entries(market, order)
        market.to_reprice[order] = None  # The route's reply may have moved the quotes.
    else:
        if order.entry is None or routable:
            order.is_sliding = not routable and not order.is_sweeping
            if order.pending.slid_from_price is not None:
                order.pending = replace(order.pending, slid_from_price=None)
        order.is_sweeping = False
        market.refresh_quotes()
        rest_order(market, order)


def _match_and_route(market: SymbolBook, order: Order, routable: bool, resting_qty: int) -> None:
    """Takes liquidity one away price at a time, trading on this book before routing to each."""
    type_rules, side, away = order.type_rules, order.side, market.away[order.side.contra]
    take_limit = type_rules.take_limit(market, order, price_cap_of(market, order))
    while take_limit is not None:
        quote = None if order.is_sweeping else away.best
        if quote is not None and side * quote > side * take_limit:
            quote = None
        bound = take_limit if quote is None else quote
        if market.crossed:
            bound = odd_lot_bound(market, order, bound, take_limit)
        match_incoming(market, order, bound, resting_qty)
        if quote is None and not type_rules.walks_nbbo:
            return
        qty = order.local_qty - resting_qty
        if order.is_withdrawn or qty <= 0:
            return
        if routable and quote is not None:
            if not match_tracking_orders(market, order, quote, qty):
                route_away(market, order, quote, qty)
            if order.is_withdrawn or order.local_qty <= resting_qty:
                return
        elif type_rules.walks_nbbo:
            market.refresh_quotes()
            previous_limit = take_limit
            take_limit = type_rules.take_limit(market, order, price_cap_of(market, order))
            if take_limit == previous_limit:
                return
        else:
            return


def _execute_cross(market: SymbolBook, order: Order) -> None:
    price, qty = order.limit, order.leaves
    assert price is not None
    cause = check_cross_price(market, price, is_bound_by_trade_at(market, order))
    if cause is not None:
        cancel_open_order(market, order, cause)
        return
    trade_id = market.engine_state.next_trade_id()
    fill_order(
        market,
        order,
        price,
        qty,
        trade_id,
        Liquidity.CROSSED,
        market.venue,
        rule=order.type_rules.rule,
    )
    publish_trade(market, trade_id, price, qty, order_id=None, sweep=False)
