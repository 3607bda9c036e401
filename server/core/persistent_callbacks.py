"""Callbacks that survive a restart, for timers and for messages in the delay.

A function cannot be stored, so `@persistent_callback("name")` gives a method a permanent name, and
a pending call is stored as that name and its arguments. At start-up, each object with such methods
registers with the `CallbackRegistry`. To load a call, the registry finds the method by its name,
and uses the method's type hints to rebuild the arguments.

Those hints are read at run time, which a compiled module does not allow. Its methods are
registered one by one instead, with their names and types.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, get_type_hints

import msgspec

from bumpex.engine import commands, order_events
from bumpex.engine.reasons import Cause, Reason, SelfTradeCause

Callback = Callable[..., None]

_TYPE_BY_STORED_NAME: dict[str, type[Any]] = {
    "enter": commands.Enter,
    "cancel": commands.Cancel,
    "replace": commands.Replace,
    "route_reply": commands.RouteReply,
    "recheck": commands.Recheck,
    "end_session": commands.EndSession,
    "set_phase": commands.SetPhase,
    "set_directed_window": commands.SetDirectedWindow,
    "accepted": order_events.Accepted,
    "rejected": order_events.Rejected,
    "filled": order_events.Filled,
    "cancelled": order_events.Cancelled,
    "decremented": order_events.Decremented,
    "replaced": order_events.Replaced,
    "replenished": order_events.Replenished,
    "request_pending": order_events.RequestPending,
    "request_rejected": order_events.RequestRejected,
}
"""The commands and order events that can be stored, by their stored names."""
_STORED_NAME_BY_TYPE = {value_type: name for name, value_type in _TYPE_BY_STORED_NAME.items()}


def persistent_callback[A: Callback](name: str) -> Callable[[A], A]:
    """Marks a method whose scheduled or in-flight calls are still made after a restart.

    The name and the parameters belong to the data directory's format.
    """

    def mark(method: A) -> A:
        vars(method)["stored_name"] = name
        return method

    return mark


class PersistentCallback(NamedTuple):
    func: Callback
    args: tuple[Any, ...]


class CallbackRegistry:
    def __init__(self) -> None:
        self._by_name: dict[str, Callback] = {}
        self._compiled: dict[Callback, tuple[str, tuple[type, ...]]] = {}

    def register(self, owner: object) -> None:
        """Registers an object's persistent callbacks, so that stored calls can be bound to it."""
        for attribute, method in vars(type(owner)).items():
            if hasattr(method, "stored_name"):
                self._by_name[method.stored_name] = getattr(owner, attribute)

    def register_compiled(self, name: str, func: Callback, *arg_types: type) -> None:
        self._by_name[name] = func
        self._compiled[func] = name, arg_types

    def is_persistent(self, func: Callback) -> bool:
        return hasattr(func, "stored_name") or func in self._compiled

    def dump(self, callback: PersistentCallback) -> tuple[str, list[object]]:
        func: Any = callback.func
        name = self._compiled[func][0] if func in self._compiled else func.stored_name
        return name, [dump_value(each) for each in callback.args]

    def load(self, stored: tuple[str, list[Any]]) -> PersistentCallback:
        name, args = stored
        func = self._by_name[name]
        types = self._compiled[func][1] if func in self._compiled else get_type_hints(func).values()
        return PersistentCallback(func, tuple(map(load_value, args, types, strict=False)))


def dump_value(value: object) -> object:
    if isinstance(value, commands.Command | order_events.OrderEvent):
        fields = {name: dump_value(getattr(value, name)) for name in value.__struct_fields__}
        return _STORED_NAME_BY_TYPE[type(value)], fields
    if isinstance(value, SelfTradeCause):
        return value.reason.name, value.detail, value.price, value.qty
    return (value.reason.name, value.detail) if isinstance(value, Cause) else value


def load_value(stored: Any, value_type: Any) -> Any:
    if (
        value_type in (commands.Command, order_events.OrderEvent)
        or value_type in _STORED_NAME_BY_TYPE
    ):
        name, fields = stored
        hints = get_type_hints(_TYPE_BY_STORED_NAME[name])
        return _TYPE_BY_STORED_NAME[name](
            **{key: load_value(fields[key], hints[key]) for key in fields}
        )
    if value_type is Cause:
        cause = Cause(Reason[stored[0]], stored[1])
        return SelfTradeCause.from_cause(cause, *stored[2:]) if stored[2:] else cause
    return msgspec.convert(stored, value_type)
