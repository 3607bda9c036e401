"""The orders as a CSV file, which a spreadsheet and `bumpex reconcile` both read."""

import re
from collections.abc import Set
from itertools import batched

from bumpex.server.audit.trail import Summary
from bumpex.server.control.order_export import ORDERS_PER_YIELD, export_orders, exported_id
from bumpex.server.control.order_views import unescape_id
from bumpex.server.control.session_operation import require_session
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import date_of, format_market_time
from bumpex.server.tick_pilot.csv_cells import Cell, encode_rows, safe_text

HEADINGS = (
    *("Time", "Session", "ClOrdID", "OrderID", "Symbol", "Side", "OrderQty", "Price"),
    *("Status", "CumQty", "AvgPx", "LeavesQty"),
)
_PRICE = re.compile(r"\d+\.\d+")


def entry_times(exchange: Exchange, refs: Set[int]) -> Incremental[dict[int, str]]:
    """When each order was accepted or rejected, in New York, if the order history has it."""
    found = yield from exchange.audit.entry_times(refs)
    times = {}
    for batch in batched(found.items(), ORDERS_PER_YIELD, strict=False):
        times.update({ref: f"{date_of(ns)}T{format_market_time(ns)}" for ref, ns in batch})
        yield
    return times


def orders_csv(exchange: Exchange, session: str | None) -> Incremental[bytes]:
    """Every open or remembered order, of one session or of all, oldest first."""
    if session:
        require_session(exchange, session)
    export = yield from export_orders(exchange)
    orders = [each.order for each in export.orders if not session or each.order.session == session]
    times = yield from entry_times(exchange, {int(each.key) for each in orders})
    chunks = [encode_rows([HEADINGS])]
    for batch in batched(orders, ORDERS_PER_YIELD, strict=False):
        chunks.append(encode_rows(_row(each, times.get(int(each.key))) for each in batch))
        yield
    return b"".join(chunks)


def read_text_cell(cell: str) -> str:
    """The text that a cell of this file stands for, as the API spells it."""
    return exported_id(unescape_id(cell.removeprefix("'")))


def _row(order: Summary, time: str | None) -> list[Cell]:
    """A rejected order's side and price can be any text."""
    price = order.price or ""
    return [
        time,
        *map(_text_cell, (order.session, order.cl_ord_id)),
        order.order_id,
        *map(_text_cell, (order.symbol, order.side)),
        order.qty,
        price if _PRICE.fullmatch(price) else _text_cell(price),
        order.status,
        order.filled,
        order.average_price,
        order.leaves,
    ]


def _text_cell(text: str) -> str:
    """A space at either end is escaped as well, because readers trim their cells."""
    return re.sub("(?<=^') | $", r"\\x20", safe_text(unescape_id(text)))
