"""Rule 7.29E(b)(2)(B): after each command the book reacts at once, until nothing more moves.

One round refills what traded, re-prices what the quotes moved, matches what now meets, and routes
what must route. Only the outcome is published, so the feeds never show a half-way state.
"""

from collections.abc import Iterable
from operator import attrgetter

from bumpex.engine.market import Market
from bumpex.engine.notes import Refilled
from bumpex.engine.order import Order
from bumpex.engine.prices import BUY, FAR, SELL, Side
from bumpex.engine.reports import Replenished
from bumpex.engine.trading.arrival import BELOW_MINIMUM, work
from bumpex.engine.trading.display import show
from bumpex.engine.trading.leaving import cancel, drop, withdraw
from bumpex.engine.trading.quoting import publish_quote, watch_for_instability
from bumpex.engine.trading.resting import rest
from bumpex.engine.trading.routing import may_route
from bumpex.engine.trading.uncrossing import uncross

by_working_time = attrgetter("working_time")


def settle(market: Market) -> None:
    while not market.suspended and _round(market):
        pass
    if market.trigger is not None:
        _begin_short_sale_test(market)  # A sale reported during a halt.
    if market.to_show:
        for order, before in market.to_show.items():
            show(market, order, before)
        market.to_show.clear()
    if market.to_publish and not market.suspended:
        publish_quote(market)


def _round(market: Market) -> bool:
    """Returns whether anything happened that calls for another round."""
    if market.trigger is not None:
        _begin_short_sale_test(market)
    if market.traded:
        finish_trades(market)
    market.refresh()
    if market.away_quotes:
        bid, ask = market.published.bid, market.published.ask
        if bid is not None and (market.bbo[BUY] or FAR) < bid:
            adjust_display_prices(market, BUY)
        if ask is not None and (market.bbo[SELL] or -FAR) > ask:
            adjust_display_prices(market, SELL)
        if market.watched != market.edition:
            watch_for_instability(market)

    moved = market.followers.moved() if market.followers.indexes else None
    if moved or market.to_reprice or market.reprice_all:
        return _move(market, _to_move(market, moved or ())) or market.trigger is not None
    return uncross(market) or market.trigger is not None


def _move(market: Market, moved: list[Order]) -> bool:
    """Returns whether any order was visited, or met another."""
    marketable = [order for order in moved if _reprice(market, order)]
    met = uncross(market)
    for order in marketable:
        finish_trades(market)
        if not order.withdrawn and order.here:
            work(market, order)
    return met or bool(moved)


def _begin_short_sale_test(market: Market) -> None:
    assert market.trigger is not None
    market.short_sale_test = market.trigger.state
    market.events.append(market.trigger)
    market.trigger, market.reprice_all = None, True


def finish_trades(market: Market) -> None:
    while market.traded:
        traded, market.traded = market.traded, {}
        for order in traded:
            if not order.withdrawn:
                _after_trading(market, order)


def _after_trading(market: Market, order: Order) -> None:
    asked, entry = order.instructions, order.entry
    if not order.here:
        withdraw(market, order)
    elif order.leaves < asked.min_qty:
        cancel(market, order, BELOW_MINIMUM)
    elif asked.display_qty and (0 if entry is None else entry.qty) < min(
        asked.display_qty, order.here
    ):
        replenish(market, order)
        work(market, order)
    elif entry is None:
        rest(market, order)
    elif entry.display is not None and entry.qty < market.round_lot:
        market.to_reprice[order] = None


def replenish(market: Market, order: Order) -> None:
    """Rule 7.31E(d)(1): the refill will have a new working time; the reserve keeps its own."""
    drop(market, order.entry)
    order.order_id = market.day.next_order_id()
    market.events.append(Replenished(order.ref, order.order_id))
    if order.ref >= market.day.noted_from:
        market.note(Refilled(order.ref, *market.prices, order.order_id))


def _to_move(market: Market, refs: Iterable[int]) -> list[Order]:
    """The orders to re-price, in their previous relative order."""
    orders = {market.orders[ref] for ref in refs}
    orders.update(order for order in market.to_reprice if order.here and not order.withdrawn)
    market.to_reprice.clear()
    if market.reprice_all:
        market.reprice_all = False
        orders.update(order for order in market.orders.values() if order.entry or order.following)
    return sorted(orders, key=by_working_time)


def _reprice(market: Market, order: Order) -> bool:
    """Returns whether the order should go on to trade and route as if it arrived."""
    side, entry = order.side, order.entry
    stepping = order.kind.steps and (entry is None or entry.display != order.cap)
    rest(market, order)
    if not order.kind.routes:
        return False
    entry, away = order.entry, market.away[order.side.contra].best
    if entry is None or away is None or not may_route(market, order):
        return False
    proactive = order.instructions.proactive
    if order.yielding and order.kind.priced:
        return proactive or away != order.waits.adjusted_for
    return (stepping or proactive) and side * away <= side * entry.rank


def adjust_display_prices(market: Market, side: Side) -> None:
    """Rule 7.31E(a)(2)(C): a price that is new to our quote may not lock or cross an away one."""
    best, away = market.bbo[side], market.away[side.contra].best
    if best is None or away is None or side * best < side * away:
        return
    for entry in list(market.books[side].ranked(away)):
        if entry.display is not None and side * entry.display >= side * away:
            drop(market, entry)
            entry.order.yield_to(away)
            rest(market, entry.order)
            market.to_reprice[entry.order] = None  # If it is proactive, it routes instead.
    market.refresh()
