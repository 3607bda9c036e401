"""Rules 7.37E(a) and 7.31E(i): two orders meet, and trade unless they are one firm's."""

from bumpex.engine.market import Market
from bumpex.engine.notes import Met
from bumpex.engine.noting import remark
from bumpex.engine.order import Entry, Order
from bumpex.engine.placement import TRACKING
from bumpex.engine.publications import Traded
from bumpex.engine.reasons import Cause, Prevented, Reason
from bumpex.engine.reports import ADDED, REMOVED, Decremented, Filled, Liquidity
from bumpex.engine.safeguards import record_sale
from bumpex.engine.terms import SelfTrade
from bumpex.engine.trading.display import show
from bumpex.engine.trading.leaving import cancel, close, drop
from bumpex.engine.trading.resting import resize

MATCHING = "7.37E(a)"
SELF_TRADE = Cause(Reason.SELF_TRADE, "it met an order of the same firm (Rule 7.31E(i))")


def is_self_trade(incoming: Order, resting: Order) -> bool:
    mine, theirs = incoming.instructions, resting.instructions
    return (
        mine.self_trade is not None
        and theirs.self_trade is not None
        and (mine.firm, mine.desk) == (theirs.firm, theirs.desk)
    )


def meet(market: Market, incoming: Order, resting: Entry, price: int, qty: int) -> None:
    maker = resting.order
    if incoming.instructions.self_trade is not None and is_self_trade(incoming, maker):
        _prevent(market, incoming, maker, price)
        return
    order_id = execute_resting(market, resting, qty)
    if resting.category is TRACKING:
        drop(market, maker.entry)  # Rule 7.31E(d)(4): what is left gets a new working time.
    if qty < maker.leaves:
        market.traded[maker] = None

    trade_id, venue = market.day.next_trade_id(), market.venue
    fill(market, incoming, price, qty, trade_id, REMOVED, venue, maker.kind.name)
    by_its_type = price != resting.working or resting.category is TRACKING
    rule = maker.kind.rule if by_its_type else MATCHING
    fill(market, maker, price, qty, trade_id, ADDED, venue, incoming.kind.name, rule)
    print_trade(market, trade_id, price, qty, order_id, incoming.sweeping)


def print_trade(
    market: Market, trade_id: int, price: int, qty: int, order_id: int | None, sweep: bool
) -> None:
    exempt = sweep or market.crossed
    market.events.append(Traded(market.symbol, trade_id, price, qty, order_id, sweep, exempt))
    record_sale(market, market.venue, trade_id, price, qty)


def fill(
    market: Market,
    order: Order,
    price: int,
    qty: int,
    trade_id: int,
    role: Liquidity,
    venue: str,
    against: str = "",
    rule: str = MATCHING,
) -> None:
    """`against` names the contra order's type, or the auction."""
    market.touched[order.ref] = market
    order.leaves -= qty
    order.executed += qty
    market.events.append(Filled(order.ref, price, qty, order.leaves, trade_id, role, venue))
    if order.ref >= market.day.noted_from:
        (bid, ask), left = market.prices, order.leaves
        market.note(
            Met(order.ref, bid, ask, price, qty, left, trade_id, role._value_, venue, against, rule)
        )
    if not order.leaves:
        close(market, order)


def use_up(market: Market, entry: Entry, qty: int) -> None:
    if qty == entry.qty:
        drop(market, entry)
    else:
        market.books[entry.order.side].resize(entry, entry.qty - qty)


def execute_resting(market: Market, entry: Entry, qty: int) -> int | None:
    """Uses up shares of a maker's entry. Returns its order's id if they were displayed.

    An execution on the feed shrinks the displayed order by itself, with no other message.
    """
    order = entry.order
    if entry.display is None:
        use_up(market, entry, qty)
        return None
    if out_of_date := order in market.to_show:
        show(market, order, market.to_show[order])
    if qty == entry.qty:
        market.books[order.side].remove(entry)
        order.entry = None
    else:
        market.books[order.side].resize(entry, entry.qty - qty)
    if out_of_date:
        market.to_show[order] = order.shown
    return order.order_id


def _prevent(market: Market, incoming: Order, resting: Order, price: int) -> None:
    mode = incoming.instructions.self_trade
    both = Prevented.of(SELF_TRADE, price, min(incoming.here, resting.here))
    if mode is SelfTrade.DECREMENT:
        _decrement(market, incoming, both)
        _decrement(market, resting, both)
        return
    cause = both if mode is SelfTrade.CANCEL_BOTH else SELF_TRADE
    if mode is not SelfTrade.CANCEL_OLDEST:
        cancel(market, incoming, cause)
    if mode is not SelfTrade.CANCEL_NEWEST:
        cancel(market, resting, cause)


def _decrement(market: Market, order: Order, cause: Prevented) -> None:
    qty = cause.qty
    if qty == order.here:
        cancel(market, order, cause)
        return
    market.touched[order.ref] = market
    order.leaves -= qty
    market.events.append(Decremented(order.ref, qty, order.leaves, cause))
    text = f"Reduced by {qty}, leaving {order.leaves}, because it met an order of the same firm"
    remark(market, order.ref, "reduced", text, "7.31E(i)")
    if order.entry is not None or order.reserve is not None:
        resize(market, order)
        market.traded[order] = None
