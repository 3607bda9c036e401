"""A cache for values derived from a client's bytes, which repeat from order to order."""

from collections.abc import Callable
from typing import Any, Final

MAX_CACHED_VALUE_BYTES: Final = 40


def _is_short(value: bytes) -> bool:
    return len(value) <= MAX_CACHED_VALUE_BYTES


class BoundedCache[K, V](dict[K, V]):
    """`cache[key]` returns `compute(key)`. The cache is cleared when it reaches `max_entries`.

    Unlike `lru_cache`, it stores only keys that pass `is_cacheable`, which runs only on a miss.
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
