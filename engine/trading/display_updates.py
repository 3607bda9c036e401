"""Rule 7.36E: tells the proprietary feed how an order's displayed part has changed."""

from bumpex.engine.audit_writer import audit_display
from bumpex.engine.market_events import OrderAdded, OrderModified, OrderRemoved, OrderReplaced
from bumpex.engine.order import Order
from bumpex.engine.placement import DisplayState
from bumpex.engine.symbol_book import SymbolBook


def publish_display_change(market: SymbolBook, order: Order, before: DisplayState | None) -> None:
    entry, symbol = order.entry, market.symbol
    if entry is None or entry.display_price is None:
        if before is not None:
            market.events.append(OrderRemoved(symbol, before.order_id))
            if order.ref >= market.engine_state.min_audited_ref:
                audit_display(market, order, before)
        return
    order_id, side, price, qty = order.order_id, order.side, entry.display_price, entry.qty
    if before is None:
        firm = order.instructions.firm if order.instructions.attributed else ""
        market.events.append(OrderAdded(symbol, order_id, side, price, qty, firm))
    elif before.order_id != order_id:
        market.events.append(OrderReplaced(symbol, before.order_id, order_id, side, price, qty))
    elif before.price != price or before.qty != qty:
        lost_place = before.working_time != entry.working_time
        market.events.append(OrderModified(symbol, order_id, side, price, qty, lost_place))
    else:
        return
    if order.ref >= market.engine_state.min_audited_ref:
        audit_display(market, order, before)
