"""The displayed books, rebuilt from XDP alone."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from bumpex.engine.prices import BUY, DOLLAR, SELL, Side
from bumpex.feeds.plain import Reading

MAX_ORDERS = 2_000_000
_SIDES = {"B": BUY, "S": SELL}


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
        self.missed = 0

    def apply(self, reading: Reading) -> bool:
        """Updates the book, and returns whether the message changed any order."""
        symbol, fields = reading.plain.get("symbol"), reading.fields
        if not isinstance(symbol, str):
            self.missed += "OrderID" in fields
            return False
        book = self._books[symbol]
        if reading.type == "clear" or reading.plain.get("status") == "closed":
            self._order_count -= len(book.orders)
            return bool(self._books.pop(symbol).orders)
        if "OrderID" not in fields:
            return False
        before = book.remove(fields["OrderID"])
        after = _order_after(reading, before)
        self._order_count -= before is not None
        is_full = after is not None and self._order_count >= MAX_ORDERS
        self.missed += is_full or (before is None and reading.type not in ("add", "add_refresh"))
        if after is not None and not is_full:
            self._order_count += 1
            book.add(fields["NewOrderID" if reading.type == "replace" else "OrderID"], after)
        return before is not None or after is not None

    def symbols(self) -> list[str]:
        """The symbols that have displayed orders."""
        return sorted(symbol for symbol, book in self._books.items() if book.orders)

    def levels(self, symbol: str, side: Side) -> list[tuple[int, int]]:
        """Each level's price, in the engine's units, and its shares. The best comes first."""
        if symbol not in self._books:
            return []
        return sorted(self._books[symbol].levels[side].items(), reverse=side is BUY)


def _order_after(reading: Reading, before: _FeedOrder | None) -> _FeedOrder | None:
    fields = reading.fields
    if reading.type == "delete":
        return None
    if reading.type == "execution":
        # The remainder keeps the order's own price, whatever the price of the trade.
        left = before.qty - fields["Volume"] if before else 0
        return before._replace(qty=left) if before and left > 0 else None
    # Versions before 2.5 leave the side of a modify or a replace blank.
    side = _SIDES.get(fields.get("Side", " "), before.side if before else None)
    price = reading.plain["price"]
    if side is None or not isinstance(price, str):
        return None
    return _FeedOrder(side, int(Decimal(price) * DOLLAR), fields["Volume"])
