"""The halts and short sale restrictions with which symbols start their day.

The engine starts each symbol unrestricted and then, in the same batch of events, applies what is
carried overnight. A feed's start-of-day messages come first but must state the result.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bumpex.engine.market_events import Halted, MarketEvent, ShortSaleTestChanged
from bumpex.engine.states import HaltReason, ShortSaleTest


class OpeningStates(NamedTuple):
    halts: dict[str, HaltReason]
    short_sale_tests: dict[str, ShortSaleTest]


class OpeningStateFinder:
    """Searches the batch that is being published, once, and only if a symbol is announced in it."""

    def __init__(self) -> None:
        self._batch: Sequence[MarketEvent] = ()
        self._states: OpeningStates | None = None

    def start_batch(self, batch: Sequence[MarketEvent]) -> None:
        self._batch, self._states = batch, None

    def states(self) -> OpeningStates:
        if self._states is None:
            self._states = OpeningStates({}, {})
            for event in self._batch:
                if isinstance(event, Halted):
                    self._states.halts.setdefault(event.symbol, event.reason)
                elif isinstance(event, ShortSaleTestChanged):
                    self._states.short_sale_tests.setdefault(event.symbol, event.state)
        return self._states
