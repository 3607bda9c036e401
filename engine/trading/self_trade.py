"""Rule 7.31E(i): self-trade prevention cancels or reduces one firm's orders when they match."""

from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import Order
from bumpex.engine.order_events import Decremented
from bumpex.engine.order_terms import SelfTrade
from bumpex.engine.reasons import Cause, Reason, SelfTradeCause
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.removal import cancel_open_order
from bumpex.engine.trading.resting_orders import resize_entries

SELF_TRADE = Cause(Reason.SELF_TRADE, "it met an order of the same firm (Rule 7.31E(i))")


def is_self_trade(incoming: Order, resting: Order) -> bool:
    mine, theirs = incoming.instructions, resting.instructions
    return (
        mine.self_trade is not None
        and theirs.self_trade is not None
        and mine.client_id == theirs.client_id
        and (bool(mine.client_id) or (mine.firm, mine.desk) == (theirs.firm, theirs.desk))
    )


def prevent_self_trade(market: SymbolBook, incoming: Order, resting: Order, price: int) -> None:
    mode = incoming.instructions.self_trade
    mutual_cause = SelfTradeCause.from_cause(
        SELF_TRADE, price, min(incoming.local_qty, resting.local_qty)
    )
    if mode is SelfTrade.DECREMENT:
        _decrement(market, incoming, mutual_cause)
        _decrement(market, resting, mutual_cause)
        return
    cause = mutual_cause if mode is SelfTrade.CANCEL_BOTH else SELF_TRADE
    if mode is not SelfTrade.CANCEL_OLDEST:
        cancel_open_order(market, incoming, cause)
    if mode is not SelfTrade.CANCEL_NEWEST:
        cancel_open_order(market, resting, cause)


def _decrement(market: SymbolBook, order: Order, cause: SelfTradeCause) -> None:
    qty = cause.qty
    if qty == order.local_qty:
        cancel_open_order(market, order, cause)
        return
    market.dirty_orders[order.ref] = market
    order.leaves -= qty
    market.events.append(Decremented(order.ref, qty, order.leaves, cause))
    text = f"Reduced by {qty}, leaving {order.leaves}, because it met an order of the same firm"
    audit_text(market, order.ref, "reduced", text, "7.31E(i)")
    if order.entry is not None or order.reserve is not None:
        resize_entries(market, order)
        market.traded_orders[order] = None
