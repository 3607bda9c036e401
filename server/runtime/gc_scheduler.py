"""Runs Python's garbage collector when it holds least up.

Left alone, it starts in the middle of an order and takes milliseconds. The path of an order makes
no cycles, but a whole exchange is full of them, and so is a day's market.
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
"""With this many since the last pass, the next no longer waits for spare time."""
YOUNG_GC_NS: Final = 100_000
FULL_GC_THRESHOLD: Final = 600_000
"""Young passes. It is the last resort of a server that is never reset and never ends its day."""
FULL_GC_GROWTH = 1.25


class GcScheduler:
    """It makes no pass while the collector is off, as it is until the exchange is ready."""

    def __init__(self) -> None:
        self._commands = 0
        self._baseline_blocks = sys.getallocatedblocks()

    def attach(self, bus: EventBus, idle_tasks: IdleTasks) -> None:
        self._idle_tasks = idle_tasks
        bus.command_observers.append(self._on_command)
        bus.subscribe(DayStarted, lambda event: idle_tasks.add(self.collect_full, NS_PER_S))

    def start(self) -> None:
        """What has been made so far is looked at again only by `clear_out`."""
        gc.freeze()
        gc.enable()
        gc.set_threshold(1000, 0, FULL_GC_THRESHOLD)
        self._baseline_blocks = sys.getallocatedblocks()

    def collect_full(self) -> bool:
        """A pass over everything, if the heap has grown enough. As a step, it is the only one."""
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
