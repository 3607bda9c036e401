"""Small tables that survive a restart, for state too simple to need its own `Persistent`."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import msgspec

from bumpex.server.core.persistent import RecordChange, RecordKey


class StateTable[K, V](dict[K, V]):
    """A dict that tracks `[]=`, `del`, `discard` and `clear`. Other changes need `mark_dirty`."""

    def __init__(self, mark_dirty: Callable[[K], None]) -> None:
        self.mark_dirty = mark_dirty

    def __setitem__(self, key: K, value: V) -> None:
        super().__setitem__(key, value)
        self.mark_dirty(key)

    def __delitem__(self, key: K) -> None:
        super().__delitem__(key)
        self.mark_dirty(key)

    def discard(self, key: K) -> V | None:
        if key in self:
            self.mark_dirty(key)
        return self.pop(key, None)

    def clear(self) -> None:
        for key in self:
            self.mark_dirty(key)
        super().clear()


class StateValue[V]:
    """A single stored value, with a default."""

    def __init__(self, table: StateTable[int, V], default: V) -> None:
        self._table = table
        self._default = default

    @property
    def value(self) -> V:
        return self._table.get(0, self._default)

    @value.setter
    def value(self, value: V) -> None:
        self._table[0] = value


class StateStore:
    """A table's name and the shape of its values belong to the data directory's format."""

    def __init__(self, is_durable: bool) -> None:
        self.is_durable = is_durable
        self._tables: dict[
            str, tuple[StateTable[Any, Any], Callable[[Any], Any], Callable[[Any], Any]]
        ] = {}
        self._dirty: dict[tuple[str, Any], None] = {}
        self._resume_callbacks: list[Callable[[], None]] = []

    def table[K, V](self, name: str, key: type[K], value: type[V]) -> StateTable[K, V]:
        """Makes a table of values that msgspec can convert. A key is a scalar or a flat tuple."""
        return self.custom_table(name, lambda each: each, partial(msgspec.convert, type=value))

    def custom_table[V](
        self, name: str, dump: Callable[[V], object], load: Callable[[Any], V]
    ) -> StateTable[Any, V]:
        table: StateTable[Any, V] = StateTable(
            partial(self._mark_dirty, name) if self.is_durable else _ignore
        )
        self._tables[name] = (table, dump, load)
        return table

    def single_value[V](self, name: str, default: V) -> StateValue[V]:
        return StateValue(self.table(name, int, type(default)), default)

    def on_resume(self, callback: Callable[[], None], first: bool = False) -> None:
        """Registers a callback that runs after a restart, in place of the start of the day."""
        self._resume_callbacks.insert(0 if first else len(self._resume_callbacks), callback)

    def changes(self) -> Iterable[RecordChange]:
        if not self._dirty:
            return ()
        changes: list[RecordChange] = []
        for name, key in self._dirty:
            table, dump, _ = self._tables[name]
            flat = (name, *key) if isinstance(key, tuple) else (name, key)
            changes.append((flat, dump(table[key]) if key in table else None))
        self._dirty.clear()
        return changes

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        """Each table is filled in the order of its keys."""
        flat: Mapping[Any, Any] = records
        for name, *key in sorted(flat):
            table, _, load = self._tables[name]
            table[tuple(key) if key[1:] else key[0]] = load(flat[name, *key])
        self._dirty.clear()

    def resume(self) -> None:
        for callback in self._resume_callbacks:
            callback()

    def _mark_dirty(self, name: str, key: object) -> None:
        self._dirty[name, key] = None


def _ignore(key: object) -> None:
    pass
