"""Rule 7.31E(h)(3)(D): the signal that a quote is about to give way."""

from collections import deque
from math import exp
from typing import NamedTuple

from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.rules import Instability

MAX_HISTORY = 256
"""Changes remembered within one lookback. With more, the signal stays silent."""


class Top(NamedTuple):
    """The PBBO, and how many venues stand on each side of it."""

    bid: int | None
    ask: int | None
    bidders: int
    offerers: int

    def counts(self, side: Side) -> tuple[int, int]:
        """The near and the far side's venues."""
        return (self.bidders, self.offerers) if side > 0 else (self.offerers, self.bidders)


class InstabilitySignal:
    def __init__(self, rule: Instability, median_spread: int) -> None:
        self._rule = rule
        self._median_spread = median_spread
        self.history: deque[tuple[int, Top]] = deque(maxlen=MAX_HISTORY)
        self.finding: tuple[Side, int] | None = None
        self.until_ns = 0

    def unstable(self, side: Side, price: int | None, now_ns: int) -> bool:
        return now_ns < self.until_ns and self.finding == (side, price)

    def observe(self, top: Top, now_ns: int) -> int | None:
        """Takes in the quotes. If they make a side unstable, returns when that finding ends."""
        history = self.history
        if history and history[-1][1] == top:
            return None
        history.append((now_ns, top))
        then_ns = now_ns - self._rule.lookback_ns
        while len(history) > 1 and history[1][0] <= then_ns:
            history.popleft()
        since_ns, before = history[0]
        if top.bid is None or top.ask is None or since_ns > then_ns or before[:2] != top[:2]:
            return None
        if top.ask - top.bid > self._median_spread:
            return None
        for side, price in ((BUY, top.bid), (SELL, top.ask)):
            near, far = top.counts(side)
            if far > near and self._factor(near, far, *before.counts(side)) > self._rule.threshold:
                self.finding = (side, price)
                self.until_ns = now_ns + self._rule.duration_ns
                return self.until_ns
        return None

    def _factor(self, *counts: int) -> float:
        constant, *weights = self._rule.coefficients
        return 1 / (1 + exp(-constant - sum(w * n for w, n in zip(weights, counts, strict=True))))
