"""Runs Python's garbage collector when it holds least up.

Left alone, it starts in the middle of an order and takes milliseconds. The path of an order makes
no cycles, but a whole exchange is full of them, and so is a day's market.
"""

import gc
import sys
from typing import Final

from bumpex.config.fields import NS_PER_S
from bumpex.engine.commands import Command
from bumpex.engine.publications import DayStarted
from bumpex.engine.reports import Event
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.spare_time import SpareTime

DUE_COMMANDS: Final = 16
OVERDUE_COMMANDS: Final = 128
"""With this many since the last pass, the next no longer waits for spare time."""
YOUNG_PASS_NS: Final = 100_000
FULL_PASS_AFTER: Final = 600_000
"""Young passes. It is the last resort of a server that is never reset and never ends its day."""
FULL_PASS_GROWTH = 1.25


class Garbage:
    """It makes no pass while the collector is off, as it is until the exchange is ready."""

    def __init__(self) -> None:
        self._commands = 0
        self._blocks = sys.getallocatedblocks()

    def watch(self, bus: EventBus, idle_tasks: SpareTime) -> None:
        self._idle_tasks = idle_tasks
        bus.command_observers.append(self._ran)
        bus.listen(DayStarted, lambda event: idle_tasks.want(self.clear_out, NS_PER_S))

    def start(self) -> None:
        """What has been made so far is looked at again only by `clear_out`."""
        gc.freeze()
        gc.enable()
        gc.set_threshold(1000, 0, FULL_PASS_AFTER)
        self._blocks = sys.getallocatedblocks()

    def clear_out(self) -> bool:
        """A pass over everything, if the heap has grown enough. As a step, it is the only one."""
        if gc.isenabled() and sys.getallocatedblocks() >= FULL_PASS_GROWTH * self._blocks:
            gc.unfreeze()
            gc.collect()
            self.start()
        return False

    def _ran(self, command: Command, events: list[Event]) -> None:
        self._commands += 1
        if self._commands == DUE_COMMANDS:
            self._idle_tasks.want(self._pass_over_the_young, YOUNG_PASS_NS)
        elif self._commands >= OVERDUE_COMMANDS:
            self._pass_over_the_young()

    def _pass_over_the_young(self) -> bool:
        self._commands = 0
        if gc.isenabled():
            gc.collect(1)
        return False
