"""Reads a scenario file into checked steps. Every fault is reported with its file and line."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import Field, ValidationError

from bumpex.config.fields import Date, Strict, TimeOfDay, Whole, suggestion
from bumpex.config.loading import BadSettings
from bumpex.config.problems import Problem, problems
from bumpex.config.settings import Settings
from bumpex.config.text import BadFile
from bumpex.server.control import operations
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.scenarios.document import Document, Place
from bumpex.server.scenarios.expectations import kind_of_expectation
from bumpex.server.scenarios.orders import AskStatus, CancelOrder, NewOrder, ReplaceOrder
from bumpex.server.scenarios.values import Duration, Text
from bumpex.server.settings import checked_settings

FORMAT_VERSION = 1
LAUNCH_DAY = dt.date(2017, 7, 24)

M = TypeVar("M", bound=Strict)


class Wait(Strict):
    wait: Duration


class At(Strict):
    time: TimeOfDay
    date: Date | None = None


class Bust(operations.BustTrade):
    """May also name an order, for its latest fill."""

    by: Text | None = None
    id: Text | None = None


class Heading(Strict):
    version: Whole = FORMAT_VERSION
    name: str | None = None
    description: str | None = None
    symbol: Text | None = None
    start: str = "10:00:00"
    date: Date = LAUNCH_DAY
    profile: str | None = None
    delay_us: Whole | None = None
    symbols: list[Any] | None = None
    config: dict[str, Any] = {}
    fix: Literal["4.2", "4.4"] = "4.2"
    strict: bool = False
    steps: list[Any] = Field(min_length=1)


STEPS: dict[str, type[Strict]] = {
    "order": NewOrder,
    "cancel": CancelOrder,
    "replace": ReplaceOrder,
    "status": AskStatus,
    "wait": Wait,
    "at": At,
    **{name: action.operation for name, action in ACTIONS.items()},
    "bust": Bust,
}


class Step(NamedTuple):
    where: str
    action: Strict
    written: dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    path: Path
    name: str
    settings: Settings
    fix_version: str
    strict: bool
    steps: list[Step]

    @property
    def named(self) -> set[str]:
        """The sessions that a step sends from or listens to, in capitals. Only they log on."""
        keys = ("by", "to")
        return {str(getattr(step.action, key, "")).upper() for step in self.steps for key in keys}


def load_scenario(path: Path) -> Scenario:
    document = Document(path)
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if version not in (None, str(FORMAT_VERSION)):
        problem = Problem(
            ("version",), f"this release reads version {FORMAT_VERSION}, not {version}"
        )
        raise _bad(document, (), [problem])
    heading = _checked(document, (), Heading, document.data)
    steps = [_step(document, heading, index) for index in range(len(heading.steps))]
    name = " ".join((heading.name or path.stem).split())
    return Scenario(path, name, _settings(document, heading), heading.fix, heading.strict, steps)


def _settings(document: Document, heading: Heading) -> Settings:
    own = heading.model_dump(include={"profile", "delay_us", "symbols", "date"}, exclude_none=True)
    try:
        settings = checked_settings({"empty": True}, heading.config, own | {"time": heading.start})
    except BadSettings as error:
        first = error.problems[0]
        if first.path[:1] == ("time",):
            raise _bad(document, (), [first._replace(path=("start",))]) from None
        raise _bad(
            document, () if first.path and first.path[0] in own else ("config",), [first]
        ) from None
    return settings


def _step(document: Document, heading: Heading, index: int) -> Step:
    place, written = ("steps", index), heading.steps[index]
    if not isinstance(written, dict) or len(written) != 1:
        message = "a step is one key and its value, such as 'wait: 1ms'; check the indentation"
        raise _bad(document, place, [Problem((), message)])
    ((name, data),) = written.items()
    if name != "expect" and name not in STEPS:
        message = f"unknown step {name!r}; {suggestion(name, [*STEPS, 'expect'])}"
        raise _bad(document, place, [Problem((), message)])
    model = kind_of_expectation(data) if name == "expect" else STEPS[name]
    data = _long_form(model, data)
    if model is not ReplaceOrder and "symbol" in model.model_fields and isinstance(data, dict):
        data = {"symbol": heading.symbol} | data
        if data["symbol"] is None:
            message = "name a symbol here, or for every step at the top of the file"
            raise _bad(document, place, [Problem(("symbol",), message)])
    return Step(document.where(place), _checked(document, (*place, name), model, data), written)


def _long_form(model: type[Strict], data: Any) -> Any:
    if model is Wait:
        return {"wait": data}
    if data is None:
        return {}
    if not isinstance(data, str):
        return data
    if model is At:
        *date, time = data.split() or [""]
        return {"time": time} | ({"date": " ".join(date)} if date else {})
    if model in (operations.HaltSymbol, operations.ResumeSymbol):
        return {"symbol": data}
    return {"id": data} if model in (CancelOrder, AskStatus, Bust) else data


def _checked(document: Document, place: Place, model: type[M], data: Any) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise _bad(document, place, problems(error.errors())) from None


def _bad(document: Document, place: Place, found: list[Problem]) -> BadFile:
    return BadFile("\n".join(f"{document.where((*place, *each.path))}: {each}" for each in found))
