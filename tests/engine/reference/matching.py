"""Rules 7.37E(a) and 7.31E(i): which orders match, and how they execute."""

from copy import deepcopy

from bumpex.engine.market_events import ShortSaleTestChanged, Traded
from bumpex.engine.order_events import Decremented, Filled, Liquidity
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.order_terms import SelfTrade
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Phase, ShortSaleTest

from .feed import record_displayed_execution
from .price_limits import is_bound_by_trade_at
from .pricing import discretionary_price, mpl_price
from .quotes import away_price, beyond, reaches
from .resting_orders import cancel_order, close_order, resize_entries
from .state import DISPLAYED_ALOS, UNDISPLAYED_ALOS


def ranked_entries(book, side):
    return [entry for entry in book.entries(side) if entry.order.order_type is not Type.TRACKING]


def discretionary_entries(book, side, price):
    """The Discretionary Pegs that must use their discretion to trade at a price."""
    entries = [
        entry
        for entry in ranked_entries(book, side)
        if beyond(side, price, entry.working_price)
        and reaches(side, discretionary_price(book, entry.order), price)
    ]
    return sorted(entries, key=lambda entry: entry.time)


def is_suspended(book, order):
    pegs = (Type.MARKET_PEG, Type.DISCRETIONARY_PEG)
    return order.order_type in pegs and book.prices.locked_or_crossed


def declines(book, taker, price):
    """Whether an ALO order refuses to remove liquidity at this price."""
    if taker.order_type is Type.MPL_ALO:
        return not beyond(taker.side, mpl_price(book, taker), price)
    return taker.order_type in (*DISPLAYED_ALOS, *UNDISPLAYED_ALOS) and price == taker.limit


def waits_for_displayed_order(book, taker, entry):
    order = entry.order
    has_minimum = order.order_type is Type.NON_DISPLAYED and order.min_qty
    if not (has_minimum or order.order_type in UNDISPLAYED_ALOS):
        return False
    ahead = [
        each.order
        for each in ranked_entries(book, taker.side)
        if each.display_price and reaches(taker.side, each.working_price, entry.working_price)
    ]
    return ahead[:1] not in ([], [taker])


def can_match(book, taker, entry, price):
    removes = entry.order.non_display_remove and entry.display_price != price
    if is_suspended(book, entry.order) or (declines(book, taker, price) and not removes):
        return False
    if waits_for_displayed_order(book, taker, entry):
        return False
    if book.prices.crossed:
        return True
    if not taker.sweeping and any(beyond(side, away_price(book, side), price) for side in SIDES):
        return False
    at_away_quote = price in (away_price(book, BUY), away_price(book, SELL))
    return not (
        at_away_quote and entry.display_price != price and is_bound_by_trade_at(book, taker)
    )


def match_incoming(book, taker, cap, resting_qty):
    """Matches an incoming order with the book. A minimum size is first tested on a copy."""
    if taker.min_qty:
        shared = [book.rules, book.security, book.prices, book.quote_history]
        shared += [order.instructions for order in book.orders]
        trial, trial_taker = deepcopy((book, taker), {id(each): each for each in shared})
        match_all(trial, trial_taker, cap, resting_qty)
        if trial_taker.filled - taker.filled < taker.min_qty:
            return
    match_all(book, taker, cap, resting_qty)


def match_all(book, taker, cap, resting_qty):
    side = -taker.side
    while taker.is_active and (wanted := taker.local_qty - resting_qty) > 0:
        offers = [
            (e, e.working_price)
            for e in ranked_entries(book, side)
            if reaches(side, e.working_price, cap)
        ]
        offers += [(entry, cap) for entry in discretionary_entries(book, side, cap)]
        for entry, price in offers:
            qty = min(wanted, entry.qty)
            big_enough = (
                min(wanted, entry.order.local_qty) >= entry.order.min_qty
                and qty >= taker.min_fill * taker.min_qty
            )
            if big_enough and can_match(book, taker, entry, price):
                execute(book, taker, entry, price, qty)
                break
        else:
            return


def crossing_pairs(book):
    """Yields resting entries that lock or cross, and the price if discretion decides it."""
    bids, offers = ranked_entries(book, BUY), ranked_entries(book, SELL)
    if bids and offers and bids[0].time > offers[0].time:
        yield from (
            (b, o, None) for b in bids for o in offers if b.working_price >= o.working_price
        )
    else:
        yield from (
            (b, o, None) for o in offers for b in bids if b.working_price >= o.working_price
        )
    for side, contras in ((BUY, offers), (SELL, bids)):
        if any(o.order_type is Type.DISCRETIONARY_PEG for o in book.orders if o.side == side):
            for contra in contras:
                for entry in discretionary_entries(book, side, contra.working_price):
                    yield entry, contra, contra.working_price


def uncross_once(book):
    for *pair, price in crossing_pairs(book):
        maker, taker = sorted(pair, key=lambda entry: entry.time)
        price, qty = price or maker.working_price, min(maker.qty, taker.qty)
        if qty < max(maker.order.min_qty, taker.order.min_qty) or is_suspended(book, taker.order):
            continue
        if can_match(book, taker.order, maker, price):
            if not is_self_trade(taker.order, maker.order):
                reduce_entry(book, taker, qty)
            execute(book, taker.order, maker, price, qty)
            return True
    return False


def reduce_entry(book, entry, qty):
    order = entry.order
    entry.qty -= qty
    if not entry.qty:
        setattr(order, "entry" if entry is order.entry else "reserve", None)
    book.traded.append(order)


def is_self_trade(one, other):
    mine, theirs = (each.client_id or (each.firm, each.desk) for each in (one, other))
    return one.self_trade and other.self_trade and mine == theirs


def execute(book, taker, entry, price, qty):
    maker, displayed = entry.order, entry.display_price is not None
    if is_self_trade(taker, maker):
        prevent_self_trade(book, taker, maker)
        return
    if displayed:
        record_displayed_execution(book, maker, qty)
    reduce_entry(book, entry, qty)
    if maker.order_type is Type.TRACKING:
        maker.entry = None
    trade_id = book.next_number("trade")
    roles = [Liquidity.REMOVED, Liquidity.ADDED][:: -1 if declines(book, taker, price) else 1]
    for order, role in zip((taker, maker), roles, strict=True):
        order.local_qty -= qty
        fill_order(book, order, price, qty, trade_id, role, book.rules.venue)
    publish_trade(book, trade_id, price, qty, maker.order_id if displayed else None, taker.sweeping)


def fill_order(book, order, price, qty, trade_id, role, venue):
    order.filled += qty
    book.emit(Filled(order.ref, price, qty, book.leaves(order), trade_id, role, venue))
    if not book.leaves(order):
        close_order(book, order)


def publish_trade(book, trade_id, price, qty, order_id, sweep):
    exempt = sweep or book.prices.crossed
    book.emit(Traded(book.symbol, trade_id, price, qty, order_id, sweep, exempt))
    record_sale(book, book.rules.venue, trade_id, price, qty)


def record_sale(book, venue, trade_id, price, qty):
    if qty < book.security.round_lot:
        return
    book.off_hours_sale = None if book.phase is Phase.CORE else (trade_id, price)
    if book.off_hours_sale:
        return
    book.sales.append((trade_id, price))
    book.last_sale = price
    fallen = price * 10 <= book.security.previous_close * 9
    if (
        fallen
        and book.short_sale_test is not ShortSaleTest.ACTIVATED
        and not book.short_sale_trigger
    ):
        book.short_sale_trigger = ShortSaleTestChanged(
            book.symbol, ShortSaleTest.ACTIVATED, venue, price, qty
        )


def prevent_self_trade(book, taker, maker):
    mode, qty = taker.self_trade, min(taker.local_qty, maker.local_qty)
    for order, spared_by in ((taker, SelfTrade.CANCEL_OLDEST), (maker, SelfTrade.CANCEL_NEWEST)):
        if mode is SelfTrade.DECREMENT and order.local_qty > qty:
            order.local_qty -= qty
            book.emit(Decremented(order.ref, qty, book.leaves(order), Cause(Reason.SELF_TRADE, "")))
            if order.entry or order.reserve:
                resize_entries(book, order)
                book.traded.append(order)
        elif mode is not spared_by:
            cancel_order(book, order, Reason.SELF_TRADE)
