"""When the traders have their next turn.

It goes by real time, so a fast market clock or a jump costs no more than an ordinary one. A clock
that is slow or paused has fewer turns, or none.
"""

from random import Random

from bumpex.config.fields import NS_PER_S
from bumpex.server.core.delay import NEVER

MAX_TOTAL_RATE = 2_000
MAX_LAG_NS = 50_000_000
"""Turns that are later than this are given up."""
TURNS_BETWEEN_RESTS = 50
REST_NS = 2_000_000


class Pace:
    def __init__(self, random: Random, leg_ns: int) -> None:
        self._random = random
        self._rest_ns = 3 * leg_ns + REST_NS
        self._planned_ns = self._real_ns = self._market_ns = self._count = 0
        self.rate = 0.0
        """Turns a second, over all symbols."""

    def start(self, rate: float, now_ns: int, market_ns: int) -> int:
        """Returns when the first turn is due."""
        self.rate = min(rate, MAX_TOTAL_RATE)
        self._planned_ns, self._real_ns, self._market_ns = now_ns, now_ns, market_ns
        return self.next_ns(now_ns) if rate else NEVER

    def is_turn(self, now_ns: int, market_ns: int) -> bool:
        real, market = now_ns - self._real_ns, market_ns - self._market_ns
        self._real_ns, self._market_ns = now_ns, market_ns
        in_time = now_ns - self._planned_ns <= MAX_LAG_NS + self._rest_ns
        return in_time and market > 0 and self._random.random() * real < market

    def next_ns(self, now_ns: int) -> int:
        """A Poisson process, with a rest now and then for whoever waits for the delay to empty."""
        if now_ns - self._planned_ns > MAX_LAG_NS:
            self._planned_ns = now_ns
        self._planned_ns += int(self._random.expovariate(self.rate) * NS_PER_S)
        self._count += 1
        resting = self._count % TURNS_BETWEEN_RESTS == 0
        return max(self._planned_ns, now_ns + (self._rest_ns if resting else 1))
