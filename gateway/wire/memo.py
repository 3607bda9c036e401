"""Remembers what was worked out from a client's bytes, which repeat from order to order."""

from collections.abc import Callable
from typing import Any, Final, TypeVar

K = TypeVar("K")
V = TypeVar("V")

MAX_VALUE_BYTES: Final = 40


def _is_short(value: bytes) -> bool:
    return len(value) <= MAX_VALUE_BYTES


class Memo(dict[K, V]):
    """`memo[key]` is `work_out(key)`. It starts afresh when it holds `most`.

    Unlike `lru_cache` it keeps only keys that `is_small`, and asks that only of a new one.
    """

    def __init__(
        self, work_out: Callable[[K], V], most: int, is_small: Callable[[Any], bool] = _is_short
    ) -> None:
        self._work_out = work_out
        self._most = most
        self._is_small = is_small

    def __missing__(self, key: K) -> V:
        value = self._work_out(key)
        if self._is_small(key):
            if len(self) >= self._most:
                self.clear()
            self[key] = value
        return value
