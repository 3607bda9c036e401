"""Rule 7.36E: one side of the book, ranked by price, priority category and working time."""

from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedList

from bumpex.engine.order import Category, Entry
from bumpex.engine.prices import Side

# An OrderedDict removes from anywhere, and finds its head, in constant time.
Queue = OrderedDict[Entry, None]

_CATEGORIES = len(Category) + 1


class BookSide:
    """Entries join at the back of their queue, because a new working time is always the latest."""

    def __init__(self, side: Side) -> None:
        self.side = side
        self._queues: dict[int, Queue] = {}
        self._order: SortedList[int] = SortedList()
        self._displayed: dict[int, int] = {}
        self._display_order: SortedList[int] = SortedList()
        self.tracking = Queue()
        """Tracking orders. Their price is always the PBB, so time alone ranks them."""
        self.discretionary = Queue()
        """The entries that may reach past their working price, in time order."""
        self._discretionary_limits: SortedList[int] = SortedList()
        self.display_changed = False

    def _key(self, entry: Entry) -> int:
        """Sorts the best price first and, within a price, the first category."""
        return -self.side * entry.rank * _CATEGORIES + entry.category

    def add(self, entry: Entry) -> None:
        if entry.category is Category.TRACKING:
            self.tracking[entry] = None
            return
        key = self._key(entry)
        queue = self._queues.get(key)
        if queue is None:
            queue = self._queues[key] = Queue()
            self._order.add(key)
        queue[entry] = None
        order = entry.order
        if order.kind.has_discretion and entry.working != order.limit:
            self.discretionary[entry] = None
            self._discretionary_limits.add(order.signed_limit)
        if entry.display is not None:
            self._change_displayed(entry.display, entry.qty)

    def remove(self, entry: Entry) -> None:
        if entry.category is Category.TRACKING:
            del self.tracking[entry]
            return
        key = self._key(entry)
        queue = self._queues[key]
        del queue[entry]
        if not queue:
            del self._queues[key]
            self._order.remove(key)
        if entry in self.discretionary:
            del self.discretionary[entry]
            self._discretionary_limits.remove(entry.order.signed_limit)
        if entry.display is not None:
            self._change_displayed(entry.display, -entry.qty)

    def resize(self, entry: Entry, qty: int) -> None:
        """Changes an entry's size and keeps its place."""
        if entry.display is not None:
            self._change_displayed(entry.display, qty - entry.qty)
        entry.qty = qty

    def _change_displayed(self, price: int, change: int) -> None:
        key = -self.side * price
        before = self._displayed.get(key, 0)
        if before + change:
            self._displayed[key] = before + change
            if not before:
                self._display_order.add(key)
        else:
            del self._displayed[key]
            self._display_order.remove(key)
        self.display_changed = True

    def queued_with(self, entry: Entry) -> int:
        """How many entries have its price and category, itself included."""
        return len(self._queues.get(self._key(entry), self.tracking))

    def best_rank(self) -> int | None:
        """The price of the first entry in the ranking."""
        return -self.side * (self._order[0] // _CATEGORIES) if self._queues else None

    def best_discretionary_limit(self) -> int | None:
        """No entry reaches past this price, however wide the spread."""
        return self.side * self._discretionary_limits[-1] if self.discretionary else None

    def ranked(self, worst: int | None = None) -> Iterator[Entry]:
        """The entries in priority order, down to and including the price `worst`."""
        last = None if worst is None else (1 - self.side * worst) * _CATEGORIES
        for key in self._order:
            if last is not None and key >= last:
                return
            yield from self._queues[key]

    def queues(self) -> Iterator[tuple[int, Queue]]:
        """Each queue of one category with the price that it ranks at, in priority order."""
        for key in self._order:
            yield -self.side * (key // _CATEGORIES), self._queues[key]

    def displayed(self) -> Iterator[tuple[int, int]]:
        """Each display price with its shares, best first."""
        for key in self._display_order:
            yield -self.side * key, self._displayed[key]

    def best_displayed(self) -> int | None:
        return -self.side * self._display_order[0] if self._displayed else None

    def protected(self, round_lot: int) -> tuple[int | None, int]:
        """The first price at which the displayed shares add up to a round lot, and its lots."""
        total = 0
        for key in self._display_order:
            total += self._displayed[key]
            if total >= round_lot:
                return -self.side * key, total - total % round_lot
        return None, 0
