"""Rule 7.36E: one side of the book, ranked by price, priority category and working time."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from typing import Final

from bumpex.engine.order import BookEntry, PriceLevel
from bumpex.engine.placement import TRACKING, PriorityCategory
from bumpex.engine.price_ladder import PriceLadder
from bumpex.engine.prices import INFINITY, Side

# Unlike a dict, an OrderedDict finds its head in constant time after many removals.
EntryQueue = OrderedDict[BookEntry, None]

_KEYS_PER_PRICE: Final = len(PriorityCategory) + 1


class BookSide:
    """Entries join at the back of their queue, because a new working time is always the latest."""

    def __init__(self, side: Side) -> None:
        self._sign = int(side)
        self.best_signed_price = -INFINITY
        """The signed price of the first entry in the ranking."""
        self._levels: dict[int, PriceLevel] = {}
        self._keys: list[int] = []
        """The keys of the levels, sorted. A better price, then a higher priority, is larger."""
        self.displayed_qty = PriceLadder()
        """The displayed shares, by signed display price."""
        self.tracking = EntryQueue()
        """Tracking orders all work at their side of the PBBO, so time alone ranks them."""
        self.discretionary = EntryQueue()
        """The Discretionary Pegs that may trade past their working price, in time order."""
        self._discretionary_limits = PriceLadder()

    def add(self, entry: BookEntry) -> None:
        if entry.category is TRACKING:
            self.tracking[entry] = None
            return
        price = self._sign * entry.rank_price
        key = (price + 1) * _KEYS_PER_PRICE - entry.category
        if key in self._levels:
            self._levels[key].append(entry)
        else:
            self._levels[key] = PriceLevel(key, entry)
            insort(self._keys, key)
            if price > self.best_signed_price:
                self.best_signed_price = price
        order = entry.order
        if entry.display_price is not None:
            self.displayed_qty.adjust(self._sign * entry.display_price, entry.qty)
        elif order.type_rules.has_discretion and entry.working_price != order.limit:
            self.discretionary[entry] = None
            self._discretionary_limits.adjust(order.signed_limit, 1)

    def remove(self, entry: BookEntry) -> None:
        level = entry.level
        if level is None:
            del self.tracking[entry]
            return
        level.remove(entry)
        if not level.size:
            keys = self._keys
            del self._levels[level.key], keys[bisect_left(keys, level.key)]
            self.best_signed_price = keys[-1] // _KEYS_PER_PRICE if keys else -INFINITY
        if entry.display_price is not None:
            self.displayed_qty.adjust(self._sign * entry.display_price, -entry.qty)
        elif entry in self.discretionary:
            del self.discretionary[entry]
            self._discretionary_limits.adjust(entry.order.signed_limit, -1)

    def resize(self, entry: BookEntry, qty: int) -> None:
        """Changes an entry's size and keeps its place."""
        if entry.display_price is not None:
            self.displayed_qty.adjust(self._sign * entry.display_price, qty - entry.qty)
        entry.qty = qty

    def queue_length(self, entry: BookEntry) -> int:
        """How many entries share this entry's price and category, counting the entry itself."""
        return len(self.tracking) if entry.level is None else entry.level.size

    def first(self) -> BookEntry:
        """The entry with the highest priority. The side must not be empty."""
        return self._levels[self._keys[-1]].first

    def best_discretionary_limit(self) -> int | None:
        """The most aggressive limit among the entries that have discretion."""
        return self._sign * self._discretionary_limits.prices[-1] if self.discretionary else None

    def ranked(self, worst: int | None = None) -> Iterator[BookEntry]:
        """The entries in priority order, down to and including the price `worst`."""
        last = None if worst is None else self._sign * worst * _KEYS_PER_PRICE
        for key in reversed(self._keys):
            if last is not None and key < last:
                return
            yield from self._levels[key]

    def levels(self) -> Iterator[tuple[int, PriceLevel]]:
        """Each level with the price that it ranks at, in priority order."""
        for key in reversed(self._keys):
            yield self._sign * (key // _KEYS_PER_PRICE), self._levels[key]

    def displayed_depth(self) -> Iterator[tuple[int, int]]:
        """Each display price with its shares, best first."""
        for price in reversed(self.displayed_qty.prices):
            yield self._sign * price, self.displayed_qty.amounts[price]

    def best_displayed(self) -> int | None:
        prices = self.displayed_qty.prices
        return self._sign * prices[-1] if prices else None
