"""One symbol's displayed orders, kept from market events, and what each change does to a view.

The book remembers how each order and price level stood before the current update. So the work of
describing an update follows the size of the update, and not that of the book.
"""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from sortedcontainers import SortedDict

from bumpex.engine import market_events as events
from bumpex.engine.prices import SIDES, Side

NEW, CHANGE, DELETE = 0, 1, 2
"""The values of MDUpdateAction (279)."""

type DepthLimits = dict[Side, float]
"""For each side, the rank of the worst level that a view shows."""


class BookView(NamedTuple):
    sides: tuple[Side, ...]
    depth: int
    """The number of price levels, or 0 for all."""
    by_order: bool


class BookRow(NamedTuple):
    """A price level with its number of orders, or one order with its id."""

    side: Side
    price: int
    qty: int
    order_count: int | None = None
    order_id: int | None = None

    @property
    def rank(self) -> int:
        return _rank(self.side, self.price)


class _DisplayedLevel:
    def __init__(self, side: Side, price: int) -> None:
        self.row = BookRow(side, price, 0, 0)
        self.orders: dict[int, BookRow] = {}

    def rows(self, by_order: bool) -> Iterable[BookRow]:
        return self.orders.values() if by_order else (self.row,)


class DisplayedBook:
    def __init__(self, orders: Iterable[BookRow] = ()) -> None:
        self._orders: dict[int, BookRow] = {}
        self._levels: dict[Side, SortedDict[int, _DisplayedLevel]] = {
            side: SortedDict() for side in SIDES
        }
        self._orders_before: dict[int, BookRow | None] = {}
        self._levels_before: dict[tuple[Side, int], BookRow | None] = {}
        for order in orders:
            self._put(order.order_id or 0, order.side, order.price, order.qty)
        self.end_update()

    def apply(self, event: events.MarketEvent) -> None:
        match event:
            case events.OrderAdded() | events.OrderModified():
                self._put(event.order_id, event.side, event.price, event.qty)
            case events.OrderReplaced():
                self._remove(event.order_id)
                self._put(event.new_order_id, event.side, event.price, event.qty)
            case events.OrderRemoved():
                self._remove(event.order_id)
            case events.Traded() if event.order_id is not None:
                self._execute(event.order_id, event.qty)
            case events.AuctionFill():
                for order_id in event.order_ids:
                    self._execute(order_id, event.qty)

    def clear(self) -> None:
        for order_id in list(self._orders):
            self._remove(order_id)

    def end_update(self) -> None:
        self._orders_before.clear()
        self._levels_before.clear()

    def rows(self, view: BookView) -> Iterator[BookRow]:
        """Bids and then offers, each best first."""
        for side in view.sides:
            levels = self._levels[side]
            for rank in levels.islice(0, view.depth or None):
                yield from levels[rank].rows(view.by_order)

    def depth_limits(self, depth: int) -> DepthLimits:
        return {
            side: levels.peekitem(depth - 1)[0] if 0 < depth <= len(levels) else inf
            for side, levels in self._levels.items()
        }

    def changes(self, view: BookView, old_limits: DepthLimits) -> list[tuple[int, BookRow]]:
        """The update as (action, row), deletions first. `old_limits` date from before it."""
        limits = self.depth_limits(view.depth)
        changes = []
        for old, new in self._candidates(view, old_limits, limits):
            if old and (old.side not in view.sides or old.rank > old_limits[old.side]):
                old = None
            if new and (new.side not in view.sides or new.rank > limits[new.side]):
                new = None
            if new and new != old:
                changes.append((CHANGE if old else NEW, new))
            elif old and not new:
                changes.append((DELETE, old))
        changes.sort(key=lambda change: change[0] != DELETE)
        return changes

    def _candidates(
        self, view: BookView, old_limits: DepthLimits, limits: DepthLimits
    ) -> Iterator[tuple[BookRow | None, BookRow | None]]:
        """(before, after) for the rows that changed, and those that the view's edge has passed."""
        for side in view.sides:
            low, high = sorted((old_limits[side], limits[side]))
            if low != high:
                levels = self._levels[side]
                for rank in levels.irange(int(low) + 1, None if high == inf else int(high)):
                    if view.by_order or (side, rank) not in self._levels_before:
                        for row in levels[rank].rows(view.by_order):
                            if row.order_id not in self._orders_before:
                                yield row, row
        if view.by_order:
            for order_id, old in self._orders_before.items():
                yield old, self._orders.get(order_id)
        else:
            for (side, rank), old in self._levels_before.items():
                level = self._levels[side].get(rank)
                yield old, level.row if level else None

    def _execute(self, order_id: int, qty: int) -> None:
        if order := self._orders.get(order_id):
            if order.qty > qty:
                self._put(order_id, order.side, order.price, order.qty - qty)
            else:
                self._remove(order_id)

    def _put(self, order_id: int, side: Side, price: int, qty: int) -> None:
        """As on XDP, an order keeps its place in the queue unless its price changes."""
        old = self._orders.get(order_id)
        self._orders_before.setdefault(order_id, old)
        if old and old.price != price:
            self._remove(order_id)
            old = None
        level = self._level_to_change(side, price)
        self._orders[order_id] = level.orders[order_id] = BookRow(side, price, qty, None, order_id)
        total = level.row.qty + qty - (old.qty if old else 0)
        level.row = BookRow(side, price, total, len(level.orders))

    def _remove(self, order_id: int) -> None:
        if order := self._orders.pop(order_id, None):
            self._orders_before.setdefault(order_id, order)
            level = self._level_to_change(order.side, order.price)
            del level.orders[order_id]
            total = level.row.qty - order.qty
            level.row = BookRow(order.side, order.price, total, len(level.orders))
            if not level.orders:
                del self._levels[order.side][order.rank]

    def _level_to_change(self, side: Side, price: int) -> _DisplayedLevel:
        levels, rank = self._levels[side], _rank(side, price)
        level = levels.get(rank)
        self._levels_before.setdefault((side, rank), level.row if level else None)
        if level is None:
            level = levels[rank] = _DisplayedLevel(side, price)
        return level


def _rank(side: Side, price: int) -> int:
    """A number that is lower for a better price, on either side."""
    return -side * price
