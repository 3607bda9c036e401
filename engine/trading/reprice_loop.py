"""Rule 7.29E(b)(2)(B): after each command the book reacts at once, until nothing more moves.

Each pass refills the Reserve orders that traded, re-prices the orders that the quotes moved,
matches those that have become marketable, and routes those that must route. Only the final result
is published, so the feeds never show an intermediate state.
"""

from collections.abc import Iterable
from operator import attrgetter

from bumpex.engine.audit_notes import ReplenishNote
from bumpex.engine.order import Order
from bumpex.engine.order_events import Replenished
from bumpex.engine.prices import BUY, INFINITY, SELL, Side
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.arrival import BELOW_MIN_QTY, match_route_and_rest
from bumpex.engine.trading.feed_updates import (
    publish_display_change,
    publish_quote,
    update_instability,
)
from bumpex.engine.trading.removal import cancel_open_order, remove_entry, remove_from_book
from bumpex.engine.trading.resting_orders import rest_order
from bumpex.engine.trading.routing import can_route
from bumpex.engine.trading.uncross import uncross

by_working_time = attrgetter("working_time")


def reprice_and_uncross(market: SymbolBook) -> None:
    while not market.suspended and _run_pass(market):
        pass
    if market.short_sale_trigger is not None:
        _activate_short_sale_test(market)  # A sale reported during a halt can trigger the test.
    if market.display_changes:
        for order, before in market.display_changes.items():
            publish_display_change(market, order, before)
        market.display_changes.clear()
    if market.quote_dirty and not market.suspended:
        publish_quote(market)


def _run_pass(market: SymbolBook) -> bool:
    """Returns whether anything happened that calls for another pass."""
    if market.short_sale_trigger is not None:
        _activate_short_sale_test(market)
    if market.traded_orders:
        process_traded_orders(market)
    market.refresh_quotes()
    if market.away_quotes:
        bid, ask = market.published_quote.bid, market.published_quote.ask
        if bid is not None and (market.bbo[BUY] or INFINITY) < bid:
            adjust_display_prices(market, BUY)
        if ask is not None and (market.bbo[SELL] or -INFINITY) > ask:
            adjust_display_prices(market, SELL)
        if market.instability_version != market.quote_version:
            update_instability(market)

    moved = market.reprice_index.pop_triggered() if market.reprice_index.indexes else None
    if moved or market.to_reprice or market.reprice_all:
        return (
            _reprice_and_match(market, _orders_to_reprice(market, moved or ()))
            or market.short_sale_trigger is not None
        )
    return uncross(market) or market.short_sale_trigger is not None


def _reprice_and_match(market: SymbolBook, moved: list[Order]) -> bool:
    """Returns whether any order was re-priced or matched."""
    marketable = [order for order in moved if _reprice(market, order)]
    matched = uncross(market)
    for order in marketable:
        process_traded_orders(market)
        if not order.is_withdrawn and order.local_qty:
            match_route_and_rest(market, order)
    return matched or bool(moved)


def _activate_short_sale_test(market: SymbolBook) -> None:
    assert market.short_sale_trigger is not None
    market.short_sale_test = market.short_sale_trigger.state
    market.events.append(market.short_sale_trigger)
    market.short_sale_trigger, market.reprice_all = None, True


def process_traded_orders(market: SymbolBook) -> None:
    while market.traded_orders:
        traded, market.traded_orders = market.traded_orders, {}
        for order in traded:
            if not order.is_withdrawn:
                _process_traded_order(market, order)


def _process_traded_order(market: SymbolBook, order: Order) -> None:
    instructions, entry = order.instructions, order.entry
    if not order.local_qty:
        remove_from_book(market, order)
    elif order.leaves < instructions.min_qty:
        cancel_open_order(market, order, BELOW_MIN_QTY)
    elif instructions.display_qty and (0 if entry is None else entry.qty) < min(
        instructions.display_qty, order.local_qty
    ):
        replenish(market, order)
        match_route_and_rest(market, order)
    elif entry is None:
        rest_order(market, order)
    elif entry.qty < market.round_lot and (
        entry.display_price is not None or order.type_rules.crosses_as_odd_lot
    ):
        market.to_reprice[order] = None


def replenish(market: SymbolBook, order: Order) -> None:
    """Rule 7.31E(d)(1): the refill will have a new working time; the reserve keeps its own."""
    remove_entry(market, order.entry)
    order.order_id = market.engine_state.next_order_id()
    market.events.append(Replenished(order.ref, order.order_id))
    if order.ref >= market.engine_state.min_audited_ref:
        market.add_audit_note(ReplenishNote(order.ref, *market.pbbo_pair, order.order_id))


def _orders_to_reprice(market: SymbolBook, refs: Iterable[int]) -> list[Order]:
    """The orders to re-price, by working time, so that they keep their relative priority."""
    orders = {market.orders[ref] for ref in refs}
    orders.update(
        order for order in market.to_reprice if order.local_qty and not order.is_withdrawn
    )
    market.to_reprice.clear()
    if market.reprice_all:
        market.reprice_all = False
        orders.update(
            order for order in market.orders.values() if order.entry or order.reprice_triggers
        )
    return sorted(orders, key=by_working_time)


def _reprice(market: SymbolBook, order: Order) -> bool:
    """Returns whether the order should go on to trade and route as if it arrived."""
    side, entry = order.side, order.entry
    walks_nbbo = order.type_rules.walks_nbbo and (
        entry is None or entry.display_price != order.price_cap
    )
    rest_order(market, order)
    if not order.type_rules.is_routable:
        return False
    entry, away = order.entry, market.away[order.side.contra].best
    if entry is None or away is None or not can_route(market, order):
        return False
    proactive = order.instructions.proactive
    if order.is_sliding and order.type_rules.has_limit_price:
        return proactive or away != order.pending.slid_from_price
    return (walks_nbbo or proactive) and side * away <= side * entry.rank_price


def adjust_display_prices(market: SymbolBook, side: Side) -> None:
    """Rule 7.31E(a)(2)(C): a price that is new to our quote may not lock or cross an away one."""
    best, away = market.bbo[side], market.away[side.contra].best
    if best is None or away is None or side * best < side * away:
        return
    for entry in list(market.books[side].ranked(away)):
        if entry.display_price is not None and side * entry.display_price >= side * away:
            remove_entry(market, entry)
            entry.order.slide_behind(away)
            rest_order(market, entry.order)
            market.to_reprice[entry.order] = None  # A proactive order routes instead.
    market.refresh_quotes()
