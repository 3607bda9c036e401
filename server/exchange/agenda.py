"""Things to do at set times on the market clock."""

from collections.abc import Callable, Hashable

from sortedcontainers import SortedList

Action = Callable[[], None]


class Agenda:
    """A key has one item at most, so the agenda's size follows the number of symbols."""

    def __init__(self) -> None:
        self._order: SortedList[tuple[int, int, Hashable]] = SortedList()
        self._items: dict[Hashable, tuple[tuple[int, int, Hashable], Action]] = {}
        self._added = 0
        self.next_ns: int | None = None

    def __contains__(self, key: Hashable) -> bool:
        return key in self._items

    def set(self, key: Hashable, time_ns: int, action: Action) -> None:
        self.drop(key)
        self._added += 1
        place = (time_ns, self._added, key)
        self._items[key] = (place, action)
        self._order.add(place)
        self.next_ns = self._order[0][0]

    def drop(self, key: Hashable) -> None:
        if key in self._items:
            self._order.remove(self._items.pop(key)[0])
            self.next_ns = self._order[0][0] if self._items else None

    def clear(self) -> None:
        for key in list(self._items):
            self.drop(key)

    def run_next(self) -> None:
        key = self._order[0][2]
        action = self._items[key][1]
        self.drop(key)
        action()
