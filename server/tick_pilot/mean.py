"""A share-weighted average, kept as two integers so that it is rounded only once."""

from msgspec import Struct


class WeightedMean(Struct, array_like=True, gc=False):
    total: int = 0
    shares: int = 0

    def add(self, value: int, shares: int) -> None:
        self.total += value * shares
        self.shares += shares

    @property
    def value(self) -> int | None:
        """The mean to the nearest unit, halves away from zero. None if nothing was measured."""
        if not self.shares:
            return None
        magnitude = (2 * abs(self.total) + self.shares) // (2 * self.shares)
        return magnitude if self.total >= 0 else -magnitude
