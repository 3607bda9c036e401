"""The displayed books, rebuilt from one feed alone: the Integrated feed, BBO or ITCH."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple, cast

from bumpex.engine.prices import BUY, DOLLAR, SELL, Side
from bumpex.feeds.plain import PlainFields, PlainValue, Reading

MAX_ORDERS = 2_000_000
_SIDES = {"buy": BUY, "sell": SELL}


class _FeedOrder(NamedTuple):
    side: Side
    price: int
    qty: int


class _FeedSymbolBook:
    def __init__(self) -> None:
        self.orders: dict[int, _FeedOrder] = {}
        self.levels: dict[Side, Counter[int]] = {BUY: Counter(), SELL: Counter()}

    def add(self, order_id: int, order: _FeedOrder) -> None:
        self.orders[order_id] = order
        self.levels[order.side][order.price] += order.qty

    def remove(self, order_id: int) -> _FeedOrder | None:
        order = self.orders.pop(order_id, None)
        if order is not None:
            levels = self.levels[order.side]
            levels[order.price] -= order.qty
            if not levels[order.price]:
                del levels[order.price]
        return order


class FeedBook:
    """The open displayed orders of every symbol.

    A receiver that joins late sees messages about unknown symbols and orders. They are counted in
    `missed`, and so are orders beyond MAX_ORDERS.
    """

    def __init__(self) -> None:
        self._books: defaultdict[str, _FeedSymbolBook] = defaultdict(_FeedSymbolBook)
        self._order_count = 0
        self._session: str | None = None
        self.missed = 0

    def apply(self, reading: Reading) -> bool:
        """Updates the book, and returns whether the message changed any order."""
        values = reading.plain
        if self.starts_afresh(reading):
            self.start_session(reading)
        symbol, order_id = values.get("symbol"), values.get("order_id")
        if not isinstance(symbol, str):
            self.missed += order_id is not None or reading.type == "quote"
            return False
        if reading.type == "clear" or values.get("status") == "closed":
            return bool(self._clear(symbol))
        if reading.type == "quote":
            return self._apply_quote(symbol, values)
        if not isinstance(order_id, int):
            return False
        book = self._books[symbol]
        before = book.remove(order_id)
        after = _order_after(reading, before)
        self._order_count -= before is not None
        is_full = after is not None and self._order_count >= MAX_ORDERS
        self.missed += is_full or (before is None and reading.type not in ("add", "add_refresh"))
        if after is not None and not is_full:
            self._order_count += 1
            book.add(cast(int, values.get("new_order_id", order_id)), after)
        return before is not None or after is not None

    def starts_afresh(self, reading: Reading) -> bool:
        """Whether the message is of a new ITCH session, in which every book starts empty."""
        is_first = reading.plain.get("event") == "start_of_messages"
        return is_first or reading.packet.get("Session") != self._session

    def start_session(self, reading: Reading) -> None:
        self._session, self._order_count = reading.packet.get("Session"), 0
        self._books.clear()

    def _clear(self, symbol: str) -> dict[int, _FeedOrder]:
        orders = self._books.pop(symbol, _FeedSymbolBook()).orders
        self._order_count -= len(orders)
        return orders

    def _apply_quote(self, symbol: str, values: PlainFields) -> bool:
        """Each side of a quote is kept as one order, with the side for its id."""
        before, book = self._clear(symbol), self._books[symbol]
        for side, key in ((BUY, "bid"), (SELL, "ask")):
            if order := _order(side, values[key], values[f"{key}_size"]):
                book.add(side, order)
        self._order_count += len(book.orders)
        return book.orders != before

    def symbols(self) -> list[str]:
        """The symbols that have displayed orders."""
        return sorted(symbol for symbol, book in self._books.items() if book.orders)

    def levels(self, symbol: str, side: Side) -> list[tuple[int, int]]:
        """Each level's price, in the engine's units, and its shares. The best comes first."""
        if symbol not in self._books:
            return []
        return sorted(self._books[symbol].levels[side].items(), reverse=side is BUY)


def _order_after(reading: Reading, before: _FeedOrder | None) -> _FeedOrder | None:
    values = reading.plain
    if reading.type == "delete":
        return None
    if reading.type in ("execution", "cancel"):
        # The remainder keeps the order's own price, whatever the price of the trade.
        left = before.qty - cast(int, values["qty"]) if before else 0
        return before._replace(qty=left) if before and left > 0 else None
    # ITCH, and XDP before 2.5, do not give the side of a replace or a modify.
    side = _SIDES.get(str(values.get("side")), before.side if before else None)
    return _order(side, values["price"], values["qty"])


def _order(side: Side | None, price: PlainValue, qty: PlainValue) -> _FeedOrder | None:
    if side is None or not isinstance(price, str):
        return None
    return _FeedOrder(side, int(Decimal(price) * DOLLAR), cast(int, qty))
