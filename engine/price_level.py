"""The entries of one price and priority category, in time order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bumpex.engine.order import BookEntry


class PriceLevel:
    """The entries link to each other, which takes a quarter of the memory of an OrderedDict."""

    __slots__ = ("first", "key", "last", "size")

    def __init__(self, key: int, entry: BookEntry) -> None:
        """It lasts as long as it has an entry."""
        self.key = key
        self.first = self.last = entry
        self.size = 1
        entry.level = self

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[BookEntry]:
        entry: BookEntry | None = self.first
        while entry is not None:
            yield entry
            entry = entry.next

    def append(self, entry: BookEntry) -> None:
        entry.level, entry.prev = self, self.last
        self.last.next = entry
        self.last = entry
        self.size += 1

    def remove(self, entry: BookEntry) -> None:
        ahead, behind = entry.prev, entry.next
        if ahead is not None:
            ahead.next = behind
        elif behind is not None:
            self.first = behind
        if behind is not None:
            behind.prev = ahead
        elif ahead is not None:
            self.last = ahead
        # Nothing that has left may be in a cycle, which only the garbage collector would free.
        entry.level = entry.prev = entry.next = None
        self.size -= 1
