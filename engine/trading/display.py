"""Rule 7.36E: tells the proprietary feed how an order's displayed part has changed."""

from bumpex.engine.market import Market
from bumpex.engine.noting import note_display
from bumpex.engine.order import Order
from bumpex.engine.placement import Shown
from bumpex.engine.publications import OrderModified, OrderRemoved, OrderReplaced, OrderShown


def show(market: Market, order: Order, before: Shown | None) -> None:
    entry, symbol = order.entry, market.symbol
    if entry is None or entry.display is None:
        if before is not None:
            market.events.append(OrderRemoved(symbol, before.order_id))
            if order.ref >= market.day.noted_from:
                note_display(market, order, before)
        return
    order_id, side, price, qty = order.order_id, order.side, entry.display, entry.qty
    if before is None:
        firm = order.instructions.firm if order.instructions.attributed else ""
        market.events.append(OrderShown(symbol, order_id, side, price, qty, firm))
    elif before.order_id != order_id:
        market.events.append(OrderReplaced(symbol, before.order_id, order_id, side, price, qty))
    elif before.price != price or before.qty != qty:
        lost_place = before.working_time != entry.working_time
        market.events.append(OrderModified(symbol, order_id, side, price, qty, lost_place))
    else:
        return
    if order.ref >= market.day.noted_from:
        note_display(market, order, before)
