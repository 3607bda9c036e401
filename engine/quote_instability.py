"""Rule 7.31E(h)(3)(D): the quote-instability signal, which predicts that a quote will crumble."""

from collections import deque
from math import exp
from typing import NamedTuple

from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.rules import InstabilityParams

MAX_HISTORY = 256
"""The most quote changes kept for one lookback. With more, the signal does not fire."""


class PbboSnapshot(NamedTuple):
    """The PBBO, and how many venues quote each side of it."""

    bid: int | None
    ask: int | None
    bid_venues: int
    ask_venues: int

    def venue_counts(self, side: Side) -> tuple[int, int]:
        """The number of venues on the near side, then on the far side."""
        return (
            (self.bid_venues, self.ask_venues) if side > 0 else (self.ask_venues, self.bid_venues)
        )


class InstabilitySignal:
    def __init__(self, params: InstabilityParams, median_spread: int) -> None:
        self._params = params
        self._median_spread = median_spread
        self.history: deque[tuple[int, PbboSnapshot]] = deque(maxlen=MAX_HISTORY)
        self.unstable_quote: tuple[Side, int] | None = None
        self.until_ns = 0

    def is_unstable(self, side: Side, price: int | None, now_ns: int) -> bool:
        return now_ns < self.until_ns and self.unstable_quote == (side, price)

    def update(self, snapshot: PbboSnapshot, now_ns: int) -> int | None:
        """Records the PBBO. If it makes a side unstable, returns when the instability ends."""
        history = self.history
        if history and history[-1][1] == snapshot:
            return None
        history.append((now_ns, snapshot))
        then_ns = now_ns - self._params.lookback_ns
        while len(history) > 1 and history[1][0] <= then_ns:
            history.popleft()
        since_ns, before = history[0]
        if (
            snapshot.bid is None
            or snapshot.ask is None
            or since_ns > then_ns
            or before[:2] != snapshot[:2]
        ):
            return None
        if snapshot.ask - snapshot.bid > self._median_spread:
            return None
        for side, price in ((BUY, snapshot.bid), (SELL, snapshot.ask)):
            near, far = snapshot.venue_counts(side)
            if (
                far > near
                and self._instability_factor(near, far, *before.venue_counts(side))
                > self._params.threshold
            ):
                self.unstable_quote = (side, price)
                self.until_ns = now_ns + self._params.duration_ns
                return self.until_ns
        return None

    def _instability_factor(self, *counts: int) -> float:
        constant, *weights = self._params.coefficients
        return 1 / (1 + exp(-constant - sum(w * n for w, n in zip(weights, counts, strict=True))))
