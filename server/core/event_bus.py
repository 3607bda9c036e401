"""Applies commands to the engine, and passes the resulting events to their subscribers."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from bumpex.engine.commands import Command
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import EngineEvent


class EventBus:
    """Listeners run in the order that they were added.

    A listener must not call `apply`, or the others would receive events out of order. It sets a
    timer or uses the delay line instead.
    """

    def __init__(self, engine: Engine, time_ns: int) -> None:
        self._engine = engine
        self.time_ns = time_ns
        """The market time of the command or timer that is being handled."""
        self.command_observers: list[Callable[[Command, list[EngineEvent]], object]] = []
        """An observer gets every command with its events, before any listener gets the events."""
        self._listeners: defaultdict[type, list[Callable[[Any], object]]] = defaultdict(list)

    def subscribe[E](self, message_type: type[E], listener: Callable[[E], object]) -> None:
        """Subscribes to a type and its subtypes. A command is passed on just before it runs."""
        self._listeners[message_type].append(listener)
        for subtype in message_type.__subclasses__():
            self.subscribe(subtype, listener)

    def apply(self, command: Command) -> None:
        listeners = self._listeners
        for listener in listeners[type(command)]:
            listener(command)
        events = self._engine.apply(command, self.time_ns)
        for observer in self.command_observers:
            observer(command, events)
        for event in events:
            for listener in listeners[type(event)]:
                listener(event)
