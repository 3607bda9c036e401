"""Decides when the simulated traders take their next turn.

Turns go by real time, so a fast market clock or a jump costs no more than an ordinary clock. A slow
market clock gives fewer turns, and a paused one gives none.
"""

from random import Random

from bumpex.config.field_types import NS_PER_S
from bumpex.server.core.delay_line import NEVER

MAX_TOTAL_RATE = 2_000
MAX_LAG_NS = 50_000_000
"""Turns that are later than this are skipped."""
TURNS_BETWEEN_PAUSES = 50
PAUSE_NS = 2_000_000


class TurnPacer:
    def __init__(self, random: Random, delay_ns: int) -> None:
        self._random = random
        self._pause_ns = 3 * delay_ns + PAUSE_NS
        self._planned_ns = self._real_ns = self._market_ns = self._turn_count = 0
        self.rate = 0.0
        """Turns a second, over all symbols."""

    def start(self, rate: float, now_ns: int, market_ns: int) -> int:
        """Returns when the first turn is due."""
        self.rate = min(rate, MAX_TOTAL_RATE)
        self._planned_ns, self._real_ns, self._market_ns = now_ns, now_ns, market_ns
        return self.schedule_next(now_ns) if rate else NEVER

    def is_turn(self, now_ns: int, market_ns: int) -> bool:
        """Says whether to take the due turn. A slow market clock skips turns at random."""
        real_elapsed_ns, market_elapsed_ns = now_ns - self._real_ns, market_ns - self._market_ns
        self._real_ns, self._market_ns = now_ns, market_ns
        in_time = now_ns - self._planned_ns <= MAX_LAG_NS + self._pause_ns
        return (
            in_time
            and market_elapsed_ns > 0
            and self._random.random() * real_elapsed_ns < market_elapsed_ns
        )

    def schedule_next(self, now_ns: int) -> int:
        """Returns when the next turn is due, by a Poisson process.

        The turns pause now and then, so that a caller who waits for the delay to empty can go on.
        """
        if now_ns - self._planned_ns > MAX_LAG_NS:
            self._planned_ns = now_ns
        self._planned_ns += int(self._random.expovariate(self.rate) * NS_PER_S)
        self._turn_count += 1
        pausing = self._turn_count % TURNS_BETWEEN_PAUSES == 0
        return max(self._planned_ns, now_ns + (self._pause_ns if pausing else 1))
