"""Remembers what was worked out from a client's bytes, which repeat from order to order."""

from collections.abc import Callable
from typing import Any, Final, TypeVar

K = TypeVar("K")
V = TypeVar("V")

MAX_CACHED_VALUE_BYTES: Final = 40


def _is_short(value: bytes) -> bool:
    return len(value) <= MAX_CACHED_VALUE_BYTES


class BoundedCache(dict[K, V]):
    """`memo[key]` is `work_out(key)`. It starts afresh when it holds `most`.

    Unlike `lru_cache` it keeps only keys that `is_small`, and asks that only of a new one.
    """

    def __init__(
        self,
        compute: Callable[[K], V],
        max_entries: int,
        is_cacheable: Callable[[Any], bool] = _is_short,
    ) -> None:
        self._compute = compute
        self._max_entries = max_entries
        self._is_cacheable = is_cacheable

    def __missing__(self, key: K) -> V:
        value = self._compute(key)
        if self._is_cacheable(key):
            if len(self) >= self._max_entries:
                self.clear()
            self[key] = value
        return value
