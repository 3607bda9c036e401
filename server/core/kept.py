"""Small tables that outlive the process, for state that does not need a Part of its own."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Generic, TypeVar

import msgspec

from bumpex.server.core.part import Change, Key

K = TypeVar("K")
V = TypeVar("V")


class Table(dict[K, V]):
    """Notes what is set, deleted, taken and cleared. After any other change, call `touch`."""

    def __init__(self, touch: Callable[[K], None]) -> None:
        self.touch = touch

    def __setitem__(self, key: K, value: V) -> None:
        super().__setitem__(key, value)
        self.touch(key)

    def __delitem__(self, key: K) -> None:
        super().__delitem__(key)
        self.touch(key)

    def take(self, key: K) -> V | None:
        if key in self:
            self.touch(key)
        return self.pop(key, None)

    def clear(self) -> None:
        for key in self:
            self.touch(key)
        super().clear()


class Cell(Generic[V]):
    """One value."""

    def __init__(self, table: Table[int, V], default: V) -> None:
        self._table = table
        self._default = default

    @property
    def value(self) -> V:
        return self._table.get(0, self._default)

    @value.setter
    def value(self, value: V) -> None:
        self._table[0] = value


class Kept:
    """A table's name and the shape of its values belong to the data directory's format."""

    def __init__(self, storing: bool) -> None:
        self.storing = storing
        self._tables: dict[
            str, tuple[Table[Any, Any], Callable[[Any], Any], Callable[[Any], Any]]
        ] = {}
        self._changed: dict[tuple[str, Any], None] = {}
        self._resumers: list[Callable[[], None]] = []

    def table(self, name: str, key: type[K], value: type[V]) -> Table[K, V]:
        """For values that msgspec converts by their type. A key is plain, or a flat tuple."""
        return self.custom_table(name, lambda each: each, partial(msgspec.convert, type=value))

    def custom_table(
        self, name: str, dump: Callable[[V], object], load: Callable[[Any], V]
    ) -> Table[Any, V]:
        table: Table[Any, V] = Table(partial(self._touch, name) if self.storing else _ignore)
        self._tables[name] = (table, dump, load)
        return table

    def cell(self, name: str, default: V) -> Cell[V]:
        return Cell(self.table(name, int, type(default)), default)

    def on_resume(self, carry_on: Callable[[], None]) -> None:
        """After a restart, it is called in place of the start of the day."""
        self._resumers.append(carry_on)

    def changes(self) -> Iterable[Change]:
        if not self._changed:
            return ()
        changes: list[Change] = []
        for name, key in self._changed:
            table, dump, _ = self._tables[name]
            flat = (name, *key) if isinstance(key, tuple) else (name, key)
            changes.append((flat, dump(table[key]) if key in table else None))
        self._changed.clear()
        return changes

    def restore(self, records: Mapping[Key, Any]) -> None:
        """Each table is filled in the order of its keys."""
        flat: Mapping[Any, Any] = records
        for name, *key in sorted(flat):
            table, _, load = self._tables[name]
            table[tuple(key) if key[1:] else key[0]] = load(flat[name, *key])
        self._changed.clear()

    def resume(self) -> None:
        for carry_on in self._resumers:
            carry_on()

    def _touch(self, name: str, key: object) -> None:
        self._changed[name, key] = None


def _ignore(key: object) -> None:
    pass
