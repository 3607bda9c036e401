"""Rule 7.36E: tells the proprietary feed how an order's displayed part has changed."""

from bumpex.engine.market import Market
from bumpex.engine.noting import note_display
from bumpex.engine.order import Order
from bumpex.engine.placement import Shown
from bumpex.engine.publications import OrderModified, OrderRemoved, OrderReplaced, OrderShown


def show(market: Market, order: Order) -> None:
    entry, before, symbol = order.entry, order.shown, market.symbol
    market.touched[order.ref] = market
    if entry is None or entry.display is None:
        if before is not None:
            order.shown = None
            market.emit(OrderRemoved(symbol, before.order_id))
            if order.ref >= market.day.noted_from:
                note_display(market, order, before)
        return
    order_id, side, price, qty = order.order_id, order.side, entry.display, entry.qty
    order.shown = Shown(order_id, price, qty, entry.working_time, order.instructions.marking)
    if before is None:
        firm = order.instructions.firm if order.instructions.attributed else ""
        market.emit(OrderShown(symbol, order_id, side, price, qty, firm))
    elif before.order_id != order_id:
        market.emit(OrderReplaced(symbol, before.order_id, order_id, side, price, qty))
    elif before.price != price or before.qty != qty:
        lost_place = before.working_time != entry.working_time
        market.emit(OrderModified(symbol, order_id, side, price, qty, lost_place))
    else:
        return
    if order.ref >= market.day.noted_from:
        note_display(market, order, before)
