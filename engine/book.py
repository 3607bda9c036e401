"""Rule 7.36E: one side of the book, ranked by price, priority category and working time."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from typing import Final

from bumpex.engine.ladder import Ladder
from bumpex.engine.level import Level
from bumpex.engine.order import Entry
from bumpex.engine.placement import TRACKING, Category
from bumpex.engine.prices import FAR, Side

# Unlike a dict, an OrderedDict finds its head in constant time after many removals.
Queue = OrderedDict[Entry, None]

_CATEGORIES: Final = len(Category) + 1


class BookSide:
    """Entries join at the back of their queue, because a new working time is always the latest."""

    def __init__(self, side: Side) -> None:
        self._sign = int(side)
        self.top = -FAR
        """The signed price of the first entry in the ranking."""
        self._levels: dict[int, Level] = {}
        self._keys: list[int] = []
        """Of the levels, in order. A better price, and then an earlier category, is larger."""
        self.shares = Ladder()
        """The displayed ones, by signed display price."""
        self.tracking = Queue()
        """Tracking orders. Their price is always the PBB, so time alone ranks them."""
        self.discretionary = Queue()
        """The entries that may reach past their working price, in time order."""
        self._discretionary_limits = Ladder()

    def add(self, entry: Entry) -> None:
        if entry.category is TRACKING:
            self.tracking[entry] = None
            return
        price = self._sign * entry.rank
        key = (price + 1) * _CATEGORIES - entry.category
        if key in self._levels:
            self._levels[key].append(entry)
        else:
            self._levels[key] = Level(key, entry)
            insort(self._keys, key)
            if price > self.top:
                self.top = price
        order = entry.order
        if entry.display is not None:
            self.shares.change(self._sign * entry.display, entry.qty)
        elif order.kind.has_discretion and entry.working != order.limit:
            self.discretionary[entry] = None
            self._discretionary_limits.change(order.signed_limit, 1)

    def remove(self, entry: Entry) -> None:
        level = entry.level
        if level is None:
            del self.tracking[entry]
            return
        level.remove(entry)
        if not level.size:
            keys = self._keys
            del self._levels[level.key], keys[bisect_left(keys, level.key)]
            self.top = keys[-1] // _CATEGORIES if keys else -FAR
        if entry.display is not None:
            self.shares.change(self._sign * entry.display, -entry.qty)
        elif entry in self.discretionary:
            del self.discretionary[entry]
            self._discretionary_limits.change(entry.order.signed_limit, -1)

    def resize(self, entry: Entry, qty: int) -> None:
        """Changes an entry's size and keeps its place."""
        if entry.display is not None:
            self.shares.change(self._sign * entry.display, qty - entry.qty)
        entry.qty = qty

    def queued_with(self, entry: Entry) -> int:
        """How many entries have its price and category, itself included."""
        return len(self.tracking) if entry.level is None else entry.level.size

    def first(self) -> Entry:
        """The head of the ranking, which must not be empty."""
        return self._levels[self._keys[-1]].first

    def best_discretionary_limit(self) -> int | None:
        """No entry reaches past this price, however wide the spread."""
        return self._sign * self._discretionary_limits.prices[-1] if self.discretionary else None

    def ranked(self, worst: int | None = None) -> Iterator[Entry]:
        """The entries in priority order, down to and including the price `worst`."""
        last = None if worst is None else self._sign * worst * _CATEGORIES
        for key in reversed(self._keys):
            if last is not None and key < last:
                return
            yield from self._levels[key]

    def queues(self) -> Iterator[tuple[int, Level]]:
        """Each queue of one category with the price that it ranks at, in priority order."""
        for key in reversed(self._keys):
            yield self._sign * (key // _CATEGORIES), self._levels[key]

    def displayed(self) -> Iterator[tuple[int, int]]:
        """Each display price with its shares, best first."""
        for price in reversed(self.shares.prices):
            yield self._sign * price, self.shares.amounts[price]

    def best_displayed(self) -> int | None:
        prices = self.shares.prices
        return self._sign * prices[-1] if prices else None
