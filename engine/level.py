"""The entries of one price and priority category, in time order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bumpex.engine.order import Entry


class Level:
    """The entries link to each other, which takes a quarter of the memory of an OrderedDict."""

    __slots__ = ("first", "key", "last", "size")

    def __init__(self, key: int, entry: Entry) -> None:
        """It lasts as long as it has an entry."""
        self.key = key
        self.first = self.last = entry
        self.size = 1
        entry.level = self

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Entry]:
        entry: Entry | None = self.first
        while entry is not None:
            yield entry
            entry = entry.behind

    def append(self, entry: Entry) -> None:
        entry.level, entry.ahead = self, self.last
        self.last.behind = entry
        self.last = entry
        self.size += 1

    def remove(self, entry: Entry) -> None:
        ahead, behind = entry.ahead, entry.behind
        if ahead is not None:
            ahead.behind = behind
        elif behind is not None:
            self.first = behind
        if behind is not None:
            behind.ahead = ahead
        elif ahead is not None:
            self.last = ahead
        # Nothing that has left may be in a cycle, which only the garbage collector would free.
        entry.level = entry.ahead = entry.behind = None
        self.size -= 1
