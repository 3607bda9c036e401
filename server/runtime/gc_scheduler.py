"""Collects garbage in idle gaps, so that it seldom delays an order.

Left alone, Python's collector starts in the middle of an order and takes milliseconds. The order
path makes no reference cycles, but a discarded exchange or a past day's books are full of them.
"""

import gc
import sys
from typing import Final

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.commands import Command
from bumpex.engine.market_events import DayStarted
from bumpex.engine.order_events import EngineEvent
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.idle_tasks import IdleTasks

IDLE_GC_COMMANDS: Final = 16
FORCED_GC_COMMANDS: Final = 128
"""After this many commands without a collection, the next one does not wait for idle time."""
YOUNG_GC_NS: Final = 30_000
FULL_GC_THRESHOLD: Final = 600_000
"""Young collections before a full one: the last resort if there is no reset and no new day."""
FULL_GC_GROWTH = 1.25


class GcScheduler:
    """Does nothing while the collector is disabled, as it is until the exchange is ready."""

    def __init__(self) -> None:
        self._commands = 0
        self._baseline_blocks = sys.getallocatedblocks()

    def attach(self, bus: EventBus, idle_tasks: IdleTasks) -> None:
        self._idle_tasks = idle_tasks
        bus.command_observers.append(self._on_command)
        bus.subscribe(DayStarted, lambda event: idle_tasks.add(self.collect_full, NS_PER_S))

    def start(self) -> None:
        """Enables the collector. Existing objects are frozen, so only `collect_full` scans them."""
        gc.freeze()
        gc.enable()
        gc.set_threshold(1000, 0, FULL_GC_THRESHOLD)
        self._baseline_blocks = sys.getallocatedblocks()

    def collect_full(self) -> bool:
        """Collects all generations if the heap has grown enough. It is an idle task of one step."""
        if gc.isenabled() and sys.getallocatedblocks() >= FULL_GC_GROWTH * self._baseline_blocks:
            gc.unfreeze()
            gc.collect()
            self.start()
        return False

    def _on_command(self, command: Command, events: list[EngineEvent]) -> None:
        self._commands += 1
        if self._commands == IDLE_GC_COMMANDS:
            self._idle_tasks.add(self._collect_young, YOUNG_GC_NS)
        elif self._commands >= FORCED_GC_COMMANDS:
            self._collect_young()

    def _collect_young(self) -> bool:
        self._commands = 0
        if gc.isenabled():
            gc.collect(1)
        return False
