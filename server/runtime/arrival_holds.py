"""Rule 7.29E(b)(2)(A): away quotes and trades are not delayed, however slow HTTP is.

Parsing a request takes longer than the delay. So from when any action has arrived until it is
applied or refused, the exchange takes up no work that is due after that arrival.
"""

import asyncio
from collections.abc import Callable
from typing import NamedTuple

from bumpex.server.core.delay_line import NEVER

MAX_HOLD_S = 1
"""A hold lapses after this long, so that no request can stop the trading."""


class ArrivalHold(NamedTuple):
    arrived_ns: int
    number: int


class ArrivalHolds:
    def __init__(self, on_change: Callable[[int], None]) -> None:
        """`on_change` is given the earliest arrival that is held, or NEVER."""
        self._on_change = on_change
        self._lapses: dict[ArrivalHold, asyncio.TimerHandle] = {}
        self._last_number = 0

    def take(self, arrived_ns: int) -> ArrivalHold:
        self._last_number += 1
        hold = ArrivalHold(arrived_ns, self._last_number)
        self._lapses[hold] = asyncio.get_running_loop().call_later(MAX_HOLD_S, self.release, hold)
        self._on_change(min(self._lapses).arrived_ns)
        return hold

    def release(self, hold: ArrivalHold) -> None:
        if (lapse := self._lapses.pop(hold, None)) is not None:
            lapse.cancel()
            self._on_change(min(self._lapses).arrived_ns if self._lapses else NEVER)
