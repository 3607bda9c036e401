"""Calls that are still to be made, in a form that can be stored: a name and plain arguments."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, get_type_hints

import msgspec

from bumpex.engine import commands, reports
from bumpex.engine.reasons import Cause, Prevented, Reason

Action = Callable[..., None]
A = TypeVar("A", bound=Action)

_MESSAGES: dict[str, type[Any]] = {
    "enter": commands.Enter,
    "cancel": commands.Cancel,
    "replace": commands.Replace,
    "route_reply": commands.RouteReply,
    "recheck": commands.Recheck,
    "end_session": commands.EndSession,
    "set_phase": commands.SetPhase,
    "set_directed_window": commands.SetDirectedWindow,
    "accepted": reports.Accepted,
    "rejected": reports.Rejected,
    "filled": reports.Filled,
    "cancelled": reports.Cancelled,
    "decremented": reports.Decremented,
    "replaced": reports.Replaced,
    "replenished": reports.Replenished,
    "request_pending": reports.RequestPending,
    "request_rejected": reports.RequestRejected,
}
"""The commands and reports that can be on their way somewhere, by their stored names."""
_NAMES = {kind: name for name, kind in _MESSAGES.items()}


def errand(name: str) -> Callable[[A], A]:
    """Marks a method that still runs after a restart, if it was on the agenda or in transit.

    The name and the parameters belong to the data directory's format.
    """

    def mark(method: A) -> A:
        vars(method)["errand"] = name
        return method

    return mark


class Errand(NamedTuple):
    action: Action
    args: tuple[Any, ...]


class Errands:
    def __init__(self) -> None:
        self._by_name: dict[str, Action] = {}

    def offer(self, owner: object) -> None:
        """Makes an object's errands known, so that stored ones can find it."""
        for attribute, method in vars(type(owner)).items():
            if hasattr(method, "errand"):
                self._by_name[method.errand] = getattr(owner, attribute)

    def dump(self, errand: Errand) -> tuple[str, list[object]]:
        action: Any = errand.action
        return action.errand, [dump_value(each) for each in errand.args]

    def load(self, stored: tuple[str, list[Any]]) -> Errand:
        name, args = stored
        action = self._by_name[name]
        return Errand(action, tuple(map(load_value, args, get_type_hints(action).values())))


def dump_value(value: object) -> object:
    if isinstance(value, commands.Command | reports.Report):
        named = {name: dump_value(getattr(value, name)) for name in value.__struct_fields__}
        return _NAMES[type(value)], named
    if isinstance(value, Prevented):
        return value.reason.name, value.detail, value.price, value.qty
    return (value.reason.name, value.detail) if isinstance(value, Cause) else value


def load_value(stored: Any, kind: Any) -> Any:
    if kind in (commands.Command, reports.Report) or kind in _NAMES:
        name, named = stored
        hints = get_type_hints(_MESSAGES[name])
        return _MESSAGES[name](**{key: load_value(named[key], hints[key]) for key in named})
    if kind is Cause:
        cause = Cause(Reason[stored[0]], stored[1])
        return Prevented.of(cause, *stored[2:]) if stored[2:] else cause
    return msgspec.convert(stored, kind)
