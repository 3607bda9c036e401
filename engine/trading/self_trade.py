"""Rule 7.31E(i): self-trade prevention cancels or reduces one firm's orders when they match."""

from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import Order
from bumpex.engine.order_events import Decremented
from bumpex.engine.order_terms import SelfTrade
from bumpex.engine.reasons import Cause, Reason, SelfMatchCause, SelfTradeCause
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
    is_mutual = mode is SelfTrade.DECREMENT or mode is SelfTrade.CANCEL_BOTH
    qty = min(incoming.local_qty, resting.local_qty)
    for order, contra, spared_by in (
        (incoming, resting, SelfTrade.CANCEL_OLDEST),
        (resting, incoming, SelfTrade.CANCEL_NEWEST),
    ):
        cause = (
            SelfTradeCause.from_cause(SELF_TRADE, price, qty)
            if is_mutual
            else SelfMatchCause(*SELF_TRADE)
        )
        cause.contra_ref, cause.was_resting = contra.ref, order is resting
        if mode is SelfTrade.DECREMENT:
            _decrement(market, order, qty, cause)
        elif mode is not spared_by:
            cancel_open_order(market, order, cause)


def _decrement(market: SymbolBook, order: Order, qty: int, cause: Cause) -> None:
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
