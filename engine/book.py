"""Rule 7.36E: one side of the book, ranked by price, priority category and working time."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from bumpex.engine.level import Level
from bumpex.engine.order import Entry
from bumpex.engine.placement import TRACKING, Category
from bumpex.engine.prices import FAR, Side

# Unlike a dict, an OrderedDict finds its head in constant time after many removals.
Queue = OrderedDict[Entry, None]

_CATEGORIES = len(Category) + 1


class _Ladder:
    """An amount at each signed price. The best comes last, where a list is cheapest to change."""

    __slots__ = ("amounts", "prices")

    def __init__(self) -> None:
        self.amounts: dict[int, int] = {}
        self.prices: list[int] = []

    def change(self, price: int, change: int) -> None:
        amounts = self.amounts
        if price not in amounts:
            amounts[price] = change
            insort(self.prices, price)
        elif amount := amounts[price] + change:
            amounts[price] = amount
        else:
            del amounts[price], self.prices[bisect_left(self.prices, price)]


class BookSide:
    """Entries join at the back of their queue, because a new working time is always the latest."""

    def __init__(self, side: Side) -> None:
        self.side = side
        self.top = -FAR
        """The signed price of the first entry in the ranking."""
        self._levels: dict[int, Level] = {}
        self._keys: list[int] = []
        """Of the levels, in order. A better price, and then an earlier category, is larger."""
        self._displayed = _Ladder()
        self.tracking = Queue()
        """Tracking orders. Their price is always the PBB, so time alone ranks them."""
        self.discretionary = Queue()
        """The entries that may reach past their working price, in time order."""
        self._discretionary_limits = _Ladder()
        self.quote_changed = False
        """Whether `protected` may now give another answer than it last did."""
        self._quoted = -FAR
        """The signed price in that answer. Shares behind it make no difference."""

    def add(self, entry: Entry) -> None:
        if entry.category is TRACKING:
            self.tracking[entry] = None
            return
        key = (self.side * entry.rank + 1) * _CATEGORIES - entry.category
        if key in self._levels:
            self._levels[key].append(entry)
        else:
            self._levels[key] = Level(key, entry)
            insort(self._keys, key)
            self.top = self._keys[-1] // _CATEGORIES
        order = entry.order
        if order.kind.has_discretion and entry.working != order.limit:
            self.discretionary[entry] = None
            self._discretionary_limits.change(order.signed_limit, 1)
        if entry.display is not None:
            self._show(self.side * entry.display, entry.qty)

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
        if self.discretionary and entry in self.discretionary:
            del self.discretionary[entry]
            self._discretionary_limits.change(entry.order.signed_limit, -1)
        if entry.display is not None:
            self._show(self.side * entry.display, -entry.qty)

    def resize(self, entry: Entry, qty: int) -> None:
        """Changes an entry's size and keeps its place."""
        if entry.display is not None:
            self._show(self.side * entry.display, qty - entry.qty)
        entry.qty = qty

    def _show(self, signed_price: int, change: int) -> None:
        self._displayed.change(signed_price, change)
        if signed_price >= self._quoted:
            self.quote_changed = True

    def queued_with(self, entry: Entry) -> int:
        """How many entries have its price and category, itself included."""
        return len(self.tracking) if entry.level is None else entry.level.size

    def first(self) -> Entry:
        """The head of the ranking, which must not be empty."""
        return self._levels[self._keys[-1]].first

    def best_discretionary_limit(self) -> int | None:
        """No entry reaches past this price, however wide the spread."""
        return self.side * self._discretionary_limits.prices[-1] if self.discretionary else None

    def ranked(self, worst: int | None = None) -> Iterator[Entry]:
        """The entries in priority order, down to and including the price `worst`."""
        last = None if worst is None else self.side * worst * _CATEGORIES
        for key in reversed(self._keys):
            if last is not None and key < last:
                return
            yield from self._levels[key]

    def queues(self) -> Iterator[tuple[int, Level]]:
        """Each queue of one category with the price that it ranks at, in priority order."""
        for key in reversed(self._keys):
            yield self.side * (key // _CATEGORIES), self._levels[key]

    def displayed(self) -> Iterator[tuple[int, int]]:
        """Each display price with its shares, best first."""
        for price in reversed(self._displayed.prices):
            yield self.side * price, self._displayed.amounts[price]

    def best_displayed(self) -> int | None:
        prices = self._displayed.prices
        return self.side * prices[-1] if prices else None

    def protected(self, round_lot: int) -> tuple[int | None, int]:
        """The first price at which the displayed shares add up to a round lot, and its lots."""
        self.quote_changed = False
        total, shares = 0, self._displayed.amounts
        for price in reversed(self._displayed.prices):
            total += shares[price]
            if total >= round_lot:
                self._quoted = price
                return self.side * price, total - total % round_lot
        self._quoted = -FAR
        return None, 0
