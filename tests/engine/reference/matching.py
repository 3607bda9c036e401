"""Rules 7.37E(a) and 7.31E(i): which orders meet, and what happens when they do."""

from copy import deepcopy

from bumpex.engine.market_events import ShortSaleTestChanged, Traded
from bumpex.engine.order_events import Decremented, Filled, Liquidity
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.order_terms import SelfTrade
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.states import Phase, ShortSaleTest

from .bounds import bound_by_trade_at
from .feed import show_execution
from .pricing import discretion
from .quotes import away, beyond, reaches
from .seating import cancel, close, resize


def ranked(book, side):
    return [part for part in book.parts(side) if part.order.order_type is not Type.TRACKING]


def reaching(book, side, price):
    """The Discretionary Pegs that must use their discretion to trade at a price."""
    parts = [
        part
        for part in ranked(book, side)
        if beyond(side, price, part.working) and reaches(side, discretion(book, part.order), price)
    ]
    return sorted(parts, key=lambda part: part.time)


def waits(book, order):
    pegs = (Type.MARKET_PEG, Type.DISCRETIONARY_PEG)
    return order.order_type in pegs and book.view.locked_or_crossed


def may_meet(book, taker, part, price):
    if waits(book, part.order) or (taker.order_type is Type.ALO and price == taker.limit):
        return False
    if book.view.crossed:
        return True
    if not taker.sweeping and any(beyond(side, away(book, side), price) for side in SIDES):
        return False
    at_away_quote = price in (away(book, BUY), away(book, SELL))
    return not (at_away_quote and part.display != price and bound_by_trade_at(book, taker))


def take(book, taker, top, staying):
    """An arriving order trades what it can here. A minimum size is first tried out on a copy."""
    if taker.min_qty:
        shared = [book.rules, book.security, book.view, book.history]
        shared += [order.instructions for order in book.orders]
        trial, twin = deepcopy((book, taker), {id(each): each for each in shared})
        take_all(trial, twin, top, staying)
        if twin.filled - taker.filled < taker.min_qty:
            return
    take_all(book, taker, top, staying)


def take_all(book, taker, top, staying):
    side = -taker.side
    while taker.active and (wanted := taker.here - staying) > 0:
        offers = [(p, p.working) for p in ranked(book, side) if reaches(side, p.working, top)]
        offers += [(part, top) for part in reaching(book, side, top)]
        for part, price in offers:
            qty = min(wanted, part.qty)
            big_enough = wanted >= part.order.min_qty and qty >= taker.min_fill * taker.min_qty
            if big_enough and may_meet(book, taker, part, price):
                meet(book, taker, part, price, qty)
                break
        else:
            return


def crossing_pairs(book):
    """Pairs of resting parts whose prices meet, with the price if discretion decides it."""
    bids, offers = ranked(book, BUY), ranked(book, SELL)
    if bids and offers and bids[0].time > offers[0].time:
        yield from ((b, o, None) for b in bids for o in offers if b.working >= o.working)
    else:
        yield from ((b, o, None) for o in offers for b in bids if b.working >= o.working)
    for side, contras in ((BUY, offers), (SELL, bids)):
        if any(o.order_type is Type.DISCRETIONARY_PEG for o in book.orders if o.side == side):
            for contra in contras:
                for part in reaching(book, side, contra.working):
                    yield part, contra, contra.working


def uncross_once(book):
    for *pair, price in crossing_pairs(book):
        maker, taker = sorted(pair, key=lambda part: part.time)
        price, qty = price or maker.working, min(maker.qty, taker.qty)
        if qty < max(maker.order.min_qty, taker.order.min_qty) or waits(book, taker.order):
            continue
        if may_meet(book, taker.order, maker, price):
            if not same_firm(taker.order, maker.order):
                use_up(book, taker, qty)
            meet(book, taker.order, maker, price, qty)
            return True
    return False


def use_up(book, part, qty):
    order = part.order
    part.qty -= qty
    if not part.qty:
        setattr(order, "front" if part is order.front else "reserve", None)
    book.traded.append(order)


def same_firm(one, other):
    return one.self_trade and other.self_trade and (one.firm, one.desk) == (other.firm, other.desk)


def meet(book, taker, part, price, qty):
    maker, displayed = part.order, part.display is not None
    if same_firm(taker, maker):
        prevent_self_trade(book, taker, maker)
        return
    if displayed:
        show_execution(book, maker, qty)
    use_up(book, part, qty)
    if maker.order_type is Type.TRACKING:
        maker.front = None
    trade_id = book.next("trade")
    for order, role in ((taker, Liquidity.REMOVED), (maker, Liquidity.ADDED)):
        order.here -= qty
        fill(book, order, price, qty, trade_id, role, book.rules.venue)
    print_trade(book, trade_id, price, qty, maker.order_id if displayed else None, taker.sweeping)


def fill(book, order, price, qty, trade_id, role, venue):
    order.filled += qty
    book.emit(Filled(order.ref, price, qty, book.leaves(order), trade_id, role, venue))
    if not book.leaves(order):
        close(book, order)


def print_trade(book, trade_id, price, qty, order_id, sweep):
    exempt = sweep or book.view.crossed
    book.emit(Traded(book.symbol, trade_id, price, qty, order_id, sweep, exempt))
    record_sale(book, book.rules.venue, trade_id, price, qty)


def record_sale(book, venue, trade_id, price, qty):
    if qty < book.security.round_lot or book.phase is not Phase.CORE:
        return
    book.sales.append((trade_id, price))
    book.last_sale = price
    fallen = price * 10 <= book.security.previous_close * 9
    if fallen and book.short_sale_test is not ShortSaleTest.ACTIVATED and not book.trigger:
        book.trigger = ShortSaleTestChanged(book.symbol, ShortSaleTest.ACTIVATED, venue, price, qty)


def prevent_self_trade(book, taker, maker):
    mode, qty = taker.self_trade, min(taker.here, maker.here)
    for order, spared_by in ((taker, SelfTrade.CANCEL_OLDEST), (maker, SelfTrade.CANCEL_NEWEST)):
        if mode is SelfTrade.DECREMENT and order.here > qty:
            order.here -= qty
            book.emit(Decremented(order.ref, qty, book.leaves(order), Cause(Reason.SELF_TRADE, "")))
            if order.front or order.reserve:
                resize(book, order)
                book.traded.append(order)
        elif mode is not spared_by:
            cancel(book, order, Reason.SELF_TRADE)
