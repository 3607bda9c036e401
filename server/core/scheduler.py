"""Timers on the market clock."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from sortedcontainers import SortedList

from bumpex.server.core.persistent_callbacks import Callback, CallbackRegistry, PersistentCallback
from bumpex.server.core.state_store import StateStore


class _ScheduledItem(NamedTuple):
    time_ns: int
    seq: int
    key: Hashable
    callback: PersistentCallback


class Scheduler:
    """A key has at most one timer, so the number of timers follows the number of symbols.

    A timer survives a restart if it calls a persistent callback. Its key must then be a string, a
    number or a flat tuple of those.
    """

    def __init__(self, name: str, state_store: StateStore, callbacks: CallbackRegistry) -> None:
        self._queue: SortedList[_ScheduledItem] = SortedList()
        self._by_key: dict[Hashable, _ScheduledItem] = {}
        self._last_seq = 0
        self._last_run: _ScheduledItem | None = None
        self.next_ns: int | None = None
        self._callbacks = callbacks
        self._stored = state_store.custom_table(name, self._dump, self._load)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._by_key

    def schedule(self, key: Hashable, time_ns: int, func: Callback, *args: Any) -> None:
        self.cancel(key)
        item = _ScheduledItem(time_ns, self._last_seq + 1, key, PersistentCallback(func, args))
        self._add(item)
        if self._callbacks.is_persistent(func):
            self._stored[item.seq] = item

    def cancel(self, key: Hashable) -> None:
        if (item := self._by_key.pop(key, None)) is not None:
            self._queue.remove(item)
            self._stored.discard(item.seq)
            self.next_ns = self._queue[0].time_ns if self._by_key else None

    def clear(self) -> None:
        for key in list(self._by_key):
            self.cancel(key)

    def run_next(self) -> None:
        self._last_run = item = self._queue[0]
        self.cancel(item.key)
        item.callback.func(*item.callback.args)

    def can_batch_next(self, before_ns: int) -> bool:
        """Whether the next timer is due before `before_ns`, with the last one's time and method."""
        last = self._last_run
        if last is None or self.next_ns != last.time_ns or last.time_ns >= before_ns:
            return False
        return bool(self._queue[0].callback.func == last.callback.func)

    def _add(self, item: _ScheduledItem) -> None:
        self._last_seq = max(self._last_seq, item.seq)
        self._by_key[item.key] = item
        self._queue.add(item)
        self.next_ns = self._queue[0].time_ns

    def _dump(self, item: _ScheduledItem) -> object:
        return item.time_ns, item.seq, item.key, self._callbacks.dump(item.callback)

    def _load(self, stored: Any) -> _ScheduledItem:
        time_ns, seq, key, callback = stored
        key = tuple(key) if isinstance(key, list) else key
        item = _ScheduledItem(time_ns, seq, key, self._callbacks.load(callback))
        self._add(item)
        return item
