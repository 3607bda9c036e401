"""Reads a file of cases. Every fault is reported with its file and line, before anything starts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, StringConstraints

from bumpex.config.fields import NS_PER_S, Strict, Symbol, TimeOfDay, Whole, Word, suggestion
from bumpex.config.problems import Problem
from bumpex.config.text import BadFile
from bumpex.server.testing.certify import steps
from bumpex.server.testing.scenarios.document import Document
from bumpex.server.testing.scenarios.expectations import (
    ExpectMarket,
    ExpectReport,
    kind_of_expectation,
)
from bumpex.server.testing.scenarios.sources import Spot
from bumpex.server.testing.scenarios.steps import At

FORMAT_VERSION = 1
DIALECTS = ("standard", "pillar")
USUAL_START_NS = 10 * 3600 * NS_PER_S

Name = Annotated[str, StringConstraints(to_lower=True, pattern=r"^[A-Za-z0-9][\w.-]{0,63}$")]
Dialect = Annotated[Literal["standard", "pillar"], Word]


class _Written(Strict):
    id: Name
    name: str | None = None
    description: str | None = None
    symbol: Symbol | None = None
    start: TimeOfDay = USUAL_START_NS
    dialects: list[Dialect] = Field(default=["standard", "pillar"], min_length=1)
    steps: list[Any] = Field(min_length=1, max_length=1_000)


class _File(Strict):
    version: Whole = FORMAT_VERSION
    group: Name = "own"
    symbol: Symbol = "ABCD"
    cases: list[Any] = Field(min_length=1, max_length=1_000)


class Step(NamedTuple):
    where: str
    name: str
    action: Strict
    written: Any


@dataclass(frozen=True)
class Case:
    id: str
    group: str
    name: str
    description: str
    symbol: str
    start_ns: int
    dialects: tuple[str, ...]
    steps: tuple[Step, ...]
    where: str

    @property
    def opens_with_logon(self) -> bool:
        return isinstance(self.steps[0].action, steps.Logon)

    @property
    def symbols(self) -> set[str]:
        named = (getattr(step.action, "symbol", None) for step in self.steps)
        return {self.symbol, *filter(None, named)}

    def expects(self, status: str, order: str | None) -> bool:
        return any(
            isinstance(each, ExpectReport) and each.status == status and each.id in (order, None)
            for each in (step.action for step in self.steps)
        )


def load_cases(path: Path, comp_id: str) -> list[Case]:
    """`comp_id` is the client's: the session that a fault strikes, unless it names another."""
    top = Spot(Document(path))
    data = top.document.data
    version = data.get("version") if isinstance(data, dict) else None
    if version not in (None, str(FORMAT_VERSION)):
        raise top.bad(Problem(("version",), f"this release reads {FORMAT_VERSION}, not {version}"))
    file = top.checked(_File, data)
    return [_case(top.at("cases", n), file, each, comp_id) for n, each in enumerate(file.cases)]


def _case(spot: Spot, file: _File, data: Any, comp_id: str) -> Case:
    written = spot.checked(_Written, data)
    defaults = {"symbol": written.symbol or file.symbol, "session": comp_id}
    read = tuple(_step(spot.at("steps", n), each, defaults) for n, each in enumerate(written.steps))
    case = Case(
        id=written.id,
        group=file.group,
        name=" ".join((written.name or written.id).split()),
        description=" ".join((written.description or "").split()),
        symbol=defaults["symbol"],
        start_ns=written.start,
        dialects=tuple(written.dialects),
        steps=read,
        where=str(spot),
    )
    _check_story(case)
    return case


def _step(spot: Spot, written: Any, defaults: dict[str, str]) -> Step:
    if isinstance(written, str):
        written = {written.strip().lower(): None}
    if not isinstance(written, dict) or len(written) != 1:
        message = "a step is one key and its value, such as 'cancel: B1'; check the indentation"
        raise spot.bad(Problem((), message))
    ((name, given),) = written.items()
    if name != "expect" and name not in steps.STEPS:
        hint = suggestion(name, [*steps.STEPS, "expect"])
        raise spot.bad(Problem((), f"unknown step {name!r}; {hint}"))
    model = kind_of_expectation(given) if name == "expect" else steps.STEPS[name]
    if name == "expect" and model not in (ExpectReport, ExpectMarket):
        raise spot.bad(Problem((), "a case expects a report to the client, or a book"))
    data = {} if given is None else given
    required = [key for key, field in model.model_fields.items() if field.is_required()]
    required = [key for key in required if key != "session"]
    if isinstance(data, str) and len(required) == 1:  # As in `cancel: B1`.
        data = {required[0]: data}
    if isinstance(data, dict) and model is not steps.Replace:
        data = {key: value for key, value in defaults.items() if key in model.model_fields} | data
    return Step(str(spot), name, spot.at(name).checked(model, data), given)


def _check_story(case: Case) -> None:
    owners: dict[str, str] = {}
    now_ns = case.start_ns
    for step in case.steps:
        if fault := _fault(step.action, case, owners, now_ns):
            raise BadFile(f"{step.where}: {fault}")
        if isinstance(step.action, steps.Order | steps.Burst):
            owners[step.action.id] = step.action.by
        elif isinstance(step.action, At):
            now_ns = step.action.time
    by_client = (step for step in case.steps if getattr(step.action, "by", None) != "contra")
    if not any(step.name in steps.CLIENT_STEPS for step in by_client):
        raise BadFile(f"{case.where}: the case asks nothing of the client, so any would pass it")


def _fault(action: Strict, case: Case, owners: dict[str, str], now_ns: int) -> str | None:
    name = getattr(action, "id", None)
    match action:
        case steps.Order() | steps.Burst() if name in owners:
            return f"id: the case already has an order called {name!r}"
        case At() if action.time < now_ns or action.date:
            return "at: the clock only moves forward, within the day of the case's 'start'"
        case steps.Logon(reset=True) | steps.Status() if "pillar" in case.dialects:
            return "the pillar dialect does not allow this; give the case 'dialects: [standard]'"
        case steps.Logon() if action.cancel_on_disconnect and "standard" in case.dialects:
            return "only a pillar Logon can ask for this; give the case 'dialects: [pillar]'"
        case ExpectMarket() if action.queue is not None or action.capture:
            return "queue and capture are only for scenarios"
        case ExpectReport() if unfit := action.model_fields_set & {"to", "after", "capture", "fix"}:
            return f"{min(unfit)}: this key is only for scenarios"
        case ExpectReport() if action.asks_for_upkeep or action.status == "logged_out":
            return "a session message has a step of its own, such as logon or heartbeat"
        case steps.AboutOrder() | steps.Replace() | ExpectReport() if (
            name is not None and owners.get(name) != "client"
        ):
            return f"id: no earlier step asks the client for an order called {name!r}"
    return None
