"""Reads a file of cases. Every fault is reported with its file and line, before anything starts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from pydantic import Field, StringConstraints, ValidationError

from bumpex.config.fields import NS_PER_S, Strict, Symbol, TimeOfDay, Whole, Word, suggestion
from bumpex.config.problems import Problem, problems
from bumpex.config.text import BadFile
from bumpex.server.certify import steps
from bumpex.server.scenarios.document import Document, Place
from bumpex.server.scenarios.expectations import (
    ExpectMarket,
    ExpectReport,
    kind_of_expectation,
)

FORMAT_VERSION = 1
DIALECTS = ("standard", "pillar")
USUAL_START_NS = 10 * 3600 * NS_PER_S

M = TypeVar("M", bound=Strict)
Name = Annotated[str, StringConstraints(to_lower=True, pattern=r"^[A-Za-z0-9][\w.-]{0,63}$")]
Dialect = Annotated[Literal["standard", "pillar"], Word]


class _Written(Strict):
    id: Name
    name: str = ""
    description: str = ""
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
    document = Document(path)
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if version not in (None, str(FORMAT_VERSION)):
        message = f"this release reads version {FORMAT_VERSION}, not {version}"
        raise _bad(document, ("version",), message)
    file = _checked(document, (), _File, document.data)
    return [_case(document, file, index, comp_id) for index in range(len(file.cases))]


def _case(document: Document, file: _File, index: int, comp_id: str) -> Case:
    place = ("cases", index)
    written = _checked(document, place, _Written, file.cases[index])
    defaults = {"symbol": written.symbol or file.symbol, "session": comp_id}
    read = tuple(
        _step(document, (*place, "steps", number), each, defaults)
        for number, each in enumerate(written.steps)
    )
    case = Case(
        id=written.id,
        group=file.group,
        name=" ".join((written.name or written.id).split()),
        description=" ".join(written.description.split()),
        symbol=defaults["symbol"],
        start_ns=written.start,
        dialects=tuple(written.dialects),
        steps=read,
        where=document.where(place),
    )
    _check_story(case)
    return case


def _step(document: Document, place: Place, written: Any, defaults: dict[str, str]) -> Step:
    if isinstance(written, str):
        written = {written.strip().lower(): None}
    if not isinstance(written, dict) or len(written) != 1:
        message = "a step is one key and its value, such as 'cancel: B1'; check the indentation"
        raise _bad(document, place, message)
    ((name, given),) = written.items()
    if name != "expect" and name not in steps.STEPS:
        hint = suggestion(name, [*steps.STEPS, "expect"])
        raise _bad(document, place, f"unknown step {name!r}; {hint}")
    model = kind_of_expectation(given) if name == "expect" else steps.STEPS[name]
    if name == "expect" and model not in (ExpectReport, ExpectMarket):
        raise _bad(document, place, "a case expects a report to the client, or a book")
    data = {} if given is None else given
    if isinstance(data, str) and name in steps.SHORT_FORMS:
        data = {steps.SHORT_FORMS[name]: data}
    if isinstance(data, dict) and model is not steps.Replace:
        data = {key: value for key, value in defaults.items() if key in model.model_fields} | data
    return Step(document.where(place), name, _checked(document, (*place, name), model, data), given)


def _check_story(case: Case) -> None:
    owners: dict[str, str] = {}
    now_ns = case.start_ns
    for step in case.steps:
        if fault := _fault(step.action, case, owners, now_ns):
            raise BadFile(f"{step.where}: {fault}")
        if isinstance(step.action, steps.Order | steps.Burst):
            owners[step.action.id] = step.action.by
        elif isinstance(step.action, steps.At):
            now_ns = step.action.time
    by_client = (step for step in case.steps if getattr(step.action, "by", None) != "contra")
    if not any(step.name in steps.CLIENT_STEPS for step in by_client):
        raise BadFile(f"{case.where}: the case asks nothing of the client, so any would pass it")


def _fault(action: Strict, case: Case, owners: dict[str, str], now_ns: int) -> str | None:
    name = getattr(action, "id", None)
    match action:
        case steps.Order() | steps.Burst() if name in owners:
            return f"id: the case already has an order called {name!r}"
        case steps.At() if action.time < now_ns:
            return "at: the clock only moves forward; an earlier time needs the case's 'start'"
        case steps.Logon(reset=True) | steps.Status() if "pillar" in case.dialects:
            return "the pillar dialect does not allow this; give the case 'dialects: [standard]'"
        case steps.Logon() if action.cancel_on_disconnect and "standard" in case.dialects:
            return "only a pillar Logon can ask for this; give the case 'dialects: [pillar]'"
        case ExpectMarket() if action.queue is not None:
            return "queue: a case can expect a book, a state or an auction"
        case ExpectReport() if unfit := action.model_fields_set & {"to", "after", "capture"}:
            return f"{min(unfit)}: this key is only for scenarios"
        case steps.AboutOrder() | steps.Replace() | ExpectReport() if (
            name is not None and owners.get(name) != "client"
        ):
            return f"id: no earlier step asks the client for an order called {name!r}"
    return None


def _checked(document: Document, place: Place, model: type[M], data: Any) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found: list[Problem] = problems(error.errors())
        lines = (f"{document.where((*place, *each.path))}: {each}" for each in found)
        raise BadFile("\n".join(lines)) from None


def _bad(document: Document, place: Place, message: str) -> BadFile:
    return BadFile(f"{document.where(place)}: {message}")
