"""Gives commands to the engine, and its events to whoever listens for them."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from bumpex.engine.commands import Command
from bumpex.engine.engine import Engine
from bumpex.engine.reports import Event
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.kept import Kept
from bumpex.server.core.spare_time import SpareTime

E = TypeVar("E")


class Switchboard:
    """A listener does not call `apply`. It uses the agenda or the delay line, to keep order."""

    def __init__(self, engine: Engine, time_ns: int, storing: bool = False) -> None:
        self.engine = engine
        self.kept = Kept(storing)
        self.errands = Errands()
        self.errands.offer(self)
        self.after: list[Callable[[Command, list[Event]], None]] = []
        """Each is told of a command once the engine has run it, before any listener is."""
        self.agenda = Agenda("agenda", self.kept, self.errands)
        self.chores = Agenda("chores", self.kept, self.errands)
        """Like the agenda, but its items take turns with the delay line instead of going first."""
        self.spare_time = SpareTime()
        self.time_ns = time_ns
        """The market time of whatever is being handled."""
        self._listeners: defaultdict[type, list[Callable[[Any], None]]] = defaultdict(list)

    @property
    def next_ns(self) -> int | None:
        """The market time of the next event or chore."""
        event_ns, chore_ns = self.agenda.next_ns, self.chores.next_ns
        if event_ns is None or chore_ns is None:
            return chore_ns if event_ns is None else event_ns
        return event_ns if event_ns < chore_ns else chore_ns

    def run_next(self) -> None:
        (self.agenda if self.agenda.next_ns == self.next_ns else self.chores).run_next()

    def listen(self, kind: type[E], listener: Callable[[E], None]) -> None:
        """Passes on events of a type or its subtypes, or commands just before they run."""
        self._listeners[kind].append(listener)
        for subtype in kind.__subclasses__():
            self.listen(subtype, listener)

    @errand("apply")
    def apply(self, command: Command) -> None:
        listeners = self._listeners
        for listener in listeners[type(command)]:
            listener(command)
        events = self.engine.apply(command, self.time_ns)
        for observer in self.after:
            observer(command, events)
        for event in events:
            for listener in listeners[type(event)]:
                listener(event)
