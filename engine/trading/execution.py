"""Rule 7.37E(a): executes a trade between two matched orders, and reports the fills."""

from bumpex.engine.audit_notes import FillNote
from bumpex.engine.market_events import Traded
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.order_events import ADDED, REMOVED, Filled, Liquidity
from bumpex.engine.placement import TRACKING
from bumpex.engine.price_controls import record_sale
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.feed_updates import publish_display_change
from bumpex.engine.trading.removal import close_order, remove_entry
from bumpex.engine.trading.self_trade import is_self_trade, prevent_self_trade

MATCHING_RULE = "7.37E(a)"
NON_DISPLAY_REMOVE_RULE = "7.31E(e)(2)"


def execute(market: SymbolBook, incoming: Order, resting: BookEntry, price: int, qty: int) -> None:
    maker = resting.order
    if incoming.instructions.self_trade is not None and is_self_trade(incoming, maker):
        prevent_self_trade(market, incoming, maker, price)
        return
    order_id = execute_resting(market, resting, qty)
    if resting.category is TRACKING:
        remove_entry(market, maker.entry)  # Rule 7.31E(d)(4): what is left gets a new working time.
    if qty < maker.leaves:
        market.traded_orders[maker] = None

    trade_id, venue = market.engine_state.next_trade_id(), market.venue
    maker_name, incoming_name = maker.type_rules.name, incoming.type_rules.name
    if maker.instructions.non_display_remove and not incoming.type_rules.can_take_at(
        market, incoming, price
    ):
        rule = NON_DISPLAY_REMOVE_RULE
        fill_order(market, incoming, price, qty, trade_id, ADDED, venue, maker_name, rule)
        fill_order(market, maker, price, qty, trade_id, REMOVED, venue, incoming_name, rule)
    else:
        fill_order(market, incoming, price, qty, trade_id, REMOVED, venue, maker_name)
        priced_by_type = price != resting.working_price or resting.category is TRACKING
        rule = maker.type_rules.rule if priced_by_type else MATCHING_RULE
        fill_order(market, maker, price, qty, trade_id, ADDED, venue, incoming_name, rule)
    publish_trade(market, trade_id, price, qty, order_id, incoming.is_sweeping)


def removes_liquidity(resting: BookEntry, price: int) -> bool:
    """Whether the resting order takes an ALO order that declines to take it at this price."""
    return resting.order.instructions.non_display_remove and resting.display_price != price


def publish_trade(
    market: SymbolBook, trade_id: int, price: int, qty: int, order_id: int | None, sweep: bool
) -> None:
    exempt = sweep or market.crossed
    market.events.append(Traded(market.symbol, trade_id, price, qty, order_id, sweep, exempt))
    record_sale(market, market.venue, trade_id, price, qty)


def fill_order(
    market: SymbolBook,
    order: Order,
    price: int,
    qty: int,
    trade_id: int,
    liquidity: Liquidity,
    venue: str,
    against: str = "",
    rule: str = MATCHING_RULE,
) -> None:
    """`against` names the contra order's type, or the auction."""
    market.dirty_orders[order.ref] = market
    order.leaves -= qty
    order.cum_qty += qty
    market.events.append(Filled(order.ref, price, qty, order.leaves, trade_id, liquidity, venue))
    if order.ref >= market.engine_state.min_audited_ref:
        (bid, ask), leaves = market.pbbo_pair, order.leaves
        market.add_audit_note(
            FillNote(
                order.ref,
                bid,
                ask,
                price,
                qty,
                leaves,
                trade_id,
                liquidity._value_,
                venue,
                against,
                rule,
            )
        )
    if not order.leaves:
        close_order(market, order)


def reduce_entry(market: SymbolBook, entry: BookEntry, qty: int) -> None:
    if qty == entry.qty:
        remove_entry(market, entry)
    else:
        market.books[entry.order.side].resize(entry, entry.qty - qty)


def execute_resting(market: SymbolBook, entry: BookEntry, qty: int) -> int | None:
    """Takes shares off a resting entry. Returns the order's id if they were displayed.

    The feed's execution message reduces the displayed order, so no other message is needed.
    """
    order = entry.order
    if entry.display_price is None:
        reduce_entry(market, entry, qty)
        return None
    if out_of_date := order in market.display_changes:
        publish_display_change(market, order, market.display_changes[order])
    if qty == entry.qty:
        market.books[order.side].remove(entry)
        order.entry = None
    else:
        market.books[order.side].resize(entry, entry.qty - qty)
    if out_of_date:
        market.display_changes[order] = order.displayed
    return order.order_id
