"""Parses a file of cases. Errors are reported with their file and line, before the run starts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, Field, StringConstraints

from bumpex.config.field_types import (
    NS_PER_S,
    CaseInsensitive,
    Integer,
    StrictModel,
    Symbol,
    TimeOfDay,
    suggest_choice,
)
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import ValidationProblem
from bumpex.server.testing.certify import features, steps
from bumpex.server.testing.certify.binary.applicability import BINARY_ONLY_STEPS, why_fix_only
from bumpex.server.testing.certify.firm_symbols import USUAL_SYMBOLS, FirmSymbols
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, SkipReason
from bumpex.server.testing.scenarios.expectations import (
    ExpectMarket,
    ExpectReport,
    expectation_model,
)
from bumpex.server.testing.scenarios.includes import SourceLocation
from bumpex.server.testing.scenarios.steps import AtStep
from bumpex.server.testing.scenarios.yaml_document import YamlDocument

FORMAT_VERSION = 1
FIX_DIALECTS = ("standard", "pillar")
DIALECTS = (*FIX_DIALECTS, "binary")
EDITIONS = ("2017", "2026")
DEFAULT_START_NS = 10 * 3600 * NS_PER_S
_DROP_COPY_STEPS = ("logon", "recover", "withhold", "garble", "skip_sequence", "drop_line")

CaseId = Annotated[str, StringConstraints(to_lower=True, pattern=r"^[A-Za-z0-9][\w.-]{0,63}$")]
Dialect = Annotated[Literal["standard", "pillar", "binary"], CaseInsensitive]


class _CaseModel(StrictModel):
    id: CaseId
    name: str | None = None
    description: str | None = None
    binary_description: str | None = None
    symbol: Symbol | None = None
    start: TimeOfDay = DEFAULT_START_NS
    dialects: list[Dialect] = Field(default=["standard", "pillar"], min_length=1)
    """If it is left out, the binary dialect is added where it can play every step."""
    editions: list[Literal["2017", "2026"]] = Field(default=["2017", "2026"], min_length=1)
    needs: list[Annotated[str, AfterValidator(features.feature_name)]] = []
    steps: list[Any] = Field(min_length=1, max_length=1_000)


class _CaseFileModel(StrictModel):
    version: Integer = FORMAT_VERSION
    group: CaseId = "own"
    symbol: Symbol = "ABCD"
    cases: list[Any] = Field(min_length=1, max_length=1_000)


class CaseStep(NamedTuple):
    where: str
    name: str
    action: StrictModel
    raw: Any
    on_drop_copy: bool = False


@dataclass(frozen=True)
class CertificationCase:
    id: str
    group: str
    name: str
    description: str
    symbol: str
    start_ns: int
    dialects: tuple[str, ...]
    steps: tuple[CaseStep, ...]
    where: str
    needs: tuple[str, ...] = ()
    """The order types and features that the client must have, in the words of `--supports`."""
    wanted_symbol: str | None = None
    """The kind of stock that the firm must add with `--symbol` before the case can be played."""
    editions: tuple[str, ...] = EDITIONS
    """The editions of Pillar (`fix.pillar.edition`) under which the case can be played."""
    binary_description: str = ""
    """What a binary client is shown in place of a description that speaks of FIX."""

    def result(
        self, outcome: CaseOutcome, message: str = "", skip_reason: SkipReason | None = None
    ) -> CaseResult:
        return CaseResult(
            self.id,
            self.name,
            outcome,
            self.group,
            self.description,
            message,
            skip_reason=skip_reason,
            needs=self.needs,
        )

    def skipped(self, reason: SkipReason, message: str) -> CaseResult:
        return self.result(CaseOutcome.SKIPPED, message, reason)

    @property
    def dialect_names(self) -> str:
        return " and ".join(self.dialects)

    @property
    def starts_with_logon(self) -> bool:
        return isinstance(self.steps[0].action, steps.CertLogon) and not self.steps[0].on_drop_copy

    @property
    def uses_drop_copy(self) -> bool:
        return any(step.on_drop_copy for step in self.steps)

    @property
    def symbols(self) -> set[str]:
        named = (getattr(step.action, "symbol", None) for step in self.steps)
        return {self.symbol, *filter(None, named)}

    def expects_status(self, status: str, order: str | None) -> bool:
        return any(
            isinstance(each, ExpectReport) and each.status == status and each.id in (order, None)
            for each in (step.action for step in self.steps)
        )


def load_cases(
    path: Path, comp_id: str, symbols: FirmSymbols | None = None
) -> list[CertificationCase]:
    """`comp_id` is the client's CompID, and the default for every step that takes a `session`."""
    top = SourceLocation(YamlDocument(path))
    data = top.document.data
    version = data.get("version") if isinstance(data, dict) else None
    if version not in (None, str(FORMAT_VERSION)):
        raise top.error(
            ValidationProblem(("version",), f"this release reads {FORMAT_VERSION}, not {version}")
        )
    file = top.validate(_CaseFileModel, data)
    return [
        _parse_case(top.at("cases", n), file, each, comp_id, symbols or FirmSymbols())
        for n, each in enumerate(file.cases)
    ]


def _parse_case(
    location: SourceLocation, file: _CaseFileModel, data: Any, comp_id: str, symbols: FirmSymbols
) -> CertificationCase:
    model = location.validate(_CaseModel, data)
    symbol = model.symbol or file.symbol
    defaults = {"symbol": symbols.name_for(symbol), "session": comp_id}
    parsed_steps = tuple(
        _parse_step(location.at("steps", n), each, defaults, lambda v: symbols.rewrite(v, symbol))
        for n, each in enumerate(model.steps)
    )
    needs = {need for step in parsed_steps for need in features.step_needs(step.action)}
    needs |= {"drop-copy" for step in parsed_steps if step.on_drop_copy}
    needs |= set(model.needs)
    if symbol in USUAL_SYMBOLS and (symbol_need := USUAL_SYMBOLS[symbol].need):
        needs.add(symbol_need)
    case = CertificationCase(
        id=model.id,
        group=file.group,
        name=" ".join((model.name or model.id).split()),
        description=" ".join((model.description or "").split()),
        symbol=symbols.name_for(symbol),
        start_ns=model.start,
        dialects=tuple(model.dialects),
        steps=parsed_steps,
        where=str(location),
        needs=tuple(sorted(needs - features.ALWAYS_SUPPORTED)),
        wanted_symbol=symbols.wanted_for(symbol),
        editions=tuple(model.editions),
        binary_description=" ".join((model.binary_description or "").split()),
    )
    fix_only = _first_fix_only_step(parsed_steps)
    if "binary" in case.dialects and fix_only:
        raise InputFileError(f"{fix_only}; take binary out of the case's 'dialects'")
    if "dialects" not in model.model_fields_set and not fix_only:
        case = replace(case, dialects=DIALECTS)
    _check_step_order(case)
    return case


def _first_fix_only_step(case_steps: tuple[CaseStep, ...]) -> str | None:
    """Says where the first step is that a binary client cannot play, and why it cannot."""
    actions = [step.action for step in case_steps]
    for index, step in enumerate(case_steps):
        why = "a drop copy is a FIX session" if step.on_drop_copy else None
        if why := why or why_fix_only(step.action, actions[:index]):
            return f"{step.where}: {why}"
    return None


def _parse_step(
    location: SourceLocation, raw_step: Any, defaults: dict[str, str], rewrite: Callable[[Any], Any]
) -> CaseStep:
    if isinstance(raw_step, str):
        raw_step = {raw_step.strip().lower(): None}
    if not isinstance(raw_step, dict) or len(raw_step) != 1:
        message = "a step is one key and its value, such as 'cancel: B1'; check the indentation"
        raise location.error(ValidationProblem((), message))
    ((name, raw_value),) = raw_step.items()
    if name == "drop_copy":
        step = _parse_step(location.at(name), raw_value, defaults, rewrite)
        if step.name not in _DROP_COPY_STEPS or step.on_drop_copy:
            message = f"a drop copy's steps are {', '.join(_DROP_COPY_STEPS)}"
            raise location.error(ValidationProblem((), message))
        return step._replace(on_drop_copy=True)
    raw_value = rewrite(raw_value)
    if name != "expect" and name not in steps.STEP_MODELS:
        hint = suggest_choice(name, [*steps.STEP_MODELS, "expect", "drop_copy"])
        raise location.error(ValidationProblem((), f"unknown step {name!r}; {hint}"))
    model = expectation_model(raw_value) if name == "expect" else steps.STEP_MODELS[name]
    if name == "expect" and model not in (ExpectReport, ExpectMarket):
        raise location.error(
            ValidationProblem((), "a case expects a report to the client, or a book")
        )
    data = {} if raw_value is None else raw_value
    required = [key for key, field in model.model_fields.items() if field.is_required()]
    required = [key for key in required if key != "session"]
    if isinstance(data, str) and len(required) == 1:  # The short form, as in `cancel: B1`.
        data = rewrite({required[0]: data})
    if isinstance(data, dict) and not issubclass(model, steps.CertReplace):
        data = {key: value for key, value in defaults.items() if key in model.model_fields} | data
    return CaseStep(str(location), name, location.at(name).validate(model, data), raw_value)


def _check_step_order(case: CertificationCase) -> None:
    owners: dict[str, str] = {}
    now_ns, has_drop_copy = case.start_ns, False
    for step in case.steps:
        has_drop_copy |= step.on_drop_copy and step.name == "logon"
        if not has_drop_copy and _needs_drop_copy(step):
            raise InputFileError(f"{step.where}: this needs an earlier step 'drop_copy: logon'")
        if error := _step_error(step.action, case, owners, now_ns):
            raise InputFileError(f"{step.where}: {error}")
        if isinstance(step.action, steps.CertOrder | steps.CertBurst):
            owners[step.action.id] = step.action.by
        elif isinstance(step.action, AtStep):
            now_ns = step.action.time
    by_client = (step for step in case.steps if getattr(step.action, "by", "client") == "client")
    if not any(step.name in steps.CLIENT_STEP_MODELS for step in by_client):
        raise InputFileError(
            f"{case.where}: the case asks nothing of the client, so any would pass it"
        )


def _needs_drop_copy(step: CaseStep) -> bool:
    order = step.action if isinstance(step.action, steps.CertOrder) else None
    return step.on_drop_copy or (
        order is not None and (order.by == "desk" or order.work_out == "copied_position")
    )


def _step_error(
    action: StrictModel, case: CertificationCase, owners: dict[str, str], now_ns: int
) -> str | None:
    name = getattr(action, "id", None)
    if isinstance(action, BINARY_ONLY_STEPS) and set(case.dialects) != {"binary"}:
        return "only the binary dialect has this; give the case 'dialects: [binary]'"
    match action:
        case steps.CertOrder() | steps.CertBurst() if name in owners:
            return f"id: the case already has an order called {name!r}"
        case AtStep() if action.time < now_ns or action.date:
            return "at: the clock only moves forward, within the day of the case's 'start'"
        case steps.CertLogon(reset=True) | steps.CertStatusRequest() if "pillar" in case.dialects:
            return "the pillar dialect does not allow this; give the case 'dialects: [standard]'"
        case steps.CertLogon() if action.cancel_on_disconnect and "standard" in case.dialects:
            return "only a pillar Logon can ask for this; give the case 'dialects: [pillar]'"
        case steps.CertBulkCancel() if "standard" in case.dialects:
            return "only the pillar dialect has this; give the case 'dialects: [pillar]'"
        case steps.CertCorrect() if "pillar" in case.dialects:
            return "the pillar dialect has no correction; give the case 'dialects: [standard]'"
        case ExpectMarket() if action.queue is not None or action.capture:
            return "queue and capture are only for scenarios"
        case ExpectReport() if unsupported := action.model_fields_set & {
            "to",
            "after",
            "capture",
            "fix",
        }:
            return f"{min(unsupported)}: this key is only for scenarios"
        case ExpectReport() if action.is_session_level or action.status == "logged_out":
            return "a session message has a step of its own, such as logon or heartbeat"
        case steps.CertOrderReference() | steps.CertReplace() | ExpectReport() if (
            name is not None and owners.get(name) != "client"
        ):
            return f"id: no earlier step asks the client for an order called {name!r}"
    return None
