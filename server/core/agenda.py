"""Things to do at set times on the market clock."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from sortedcontainers import SortedList

from bumpex.server.core.errands import Action, Errand, Errands
from bumpex.server.core.kept import Kept


class _Item(NamedTuple):
    time_ns: int
    number: int
    key: Hashable
    errand: Errand


class Agenda:
    """A key has one item at most, so the agenda's size follows the number of symbols.

    An item survives a restart if its action is an errand. Its key must then be plain.
    """

    def __init__(self, name: str, state_store: Kept, callbacks: Errands) -> None:
        self._order: SortedList[_Item] = SortedList()
        self._items: dict[Hashable, _Item] = {}
        self._added = 0
        self._last: _Item | None = None
        self.next_ns: int | None = None
        self._callbacks = callbacks
        self._stored = state_store.custom_table(name, self._dump, self._load)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._items

    def set(self, key: Hashable, time_ns: int, action: Action, *args: Any) -> None:
        self.drop(key)
        item = _Item(time_ns, self._added + 1, key, Errand(action, args))
        self._add(item)
        if hasattr(action, "errand"):
            self._stored[item.number] = item

    def drop(self, key: Hashable) -> None:
        if (item := self._items.pop(key, None)) is not None:
            self._order.remove(item)
            self._stored.take(item.number)
            self.next_ns = self._order[0].time_ns if self._items else None

    def clear(self) -> None:
        for key in list(self._items):
            self.drop(key)

    def run_next(self) -> None:
        self._last = item = self._order[0]
        self.drop(item.key)
        item.errand.action(*item.errand.args)

    def has_more_of_the_same(self, before_ns: int) -> bool:
        """Is the next item due before that time, and with the time and action of the last?"""
        last = self._last
        if last is None or self.next_ns != last.time_ns or last.time_ns >= before_ns:
            return False
        return bool(self._order[0].errand.action == last.errand.action)

    def _add(self, item: _Item) -> None:
        self._added = max(self._added, item.number)
        self._items[item.key] = item
        self._order.add(item)
        self.next_ns = self._order[0].time_ns

    def _dump(self, item: _Item) -> object:
        return item.time_ns, item.number, item.key, self._callbacks.dump(item.errand)

    def _load(self, stored: Any) -> _Item:
        time_ns, number, key, errand = stored
        key = tuple(key) if isinstance(key, list) else key
        item = _Item(time_ns, number, key, self._callbacks.load(errand))
        self._add(item)
        return item
