"""Loads a scenario file and validates its steps. Every error is reported with its file and line."""

import re
from collections.abc import Iterator
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.field_types import StrictModel, normalize_key, suggest_choice
from bumpex.config.loader import SettingsError
from bumpex.config.settings import Settings
from bumpex.config.validation_errors import ValidationProblem, describe_errors
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.clock import SetClock
from bumpex.server.control.order_fields import (
    CancelOrderStep,
    NewOrderStep,
    OrderStatusStep,
    ReplaceOrderStep,
)
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios import steps
from bumpex.server.testing.scenarios.discovery import scenario_stem
from bumpex.server.testing.scenarios.expansion import ExpansionBudget
from bumpex.server.testing.scenarios.expectations import expectation_model
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.includes import ScenarioSources, SourceLocation
from bumpex.server.testing.scenarios.scenario import Scenario, ScenarioStep
from bumpex.server.testing.scenarios.step_summary import StepSummary
from bumpex.server.testing.scenarios.variables import substitute, substituted_chars, variable_names
from bumpex.server.testing.scenarios.yaml_document import MAX_VALUES

STEP_MODELS: dict[str, type[StrictModel]] = {
    **{name: action.operation for name, action in ACTIONS.items()},
    "order": NewOrderStep,
    "cancel": CancelOrderStep,
    "replace": ReplaceOrderStep,
    "status": OrderStatusStep,
    "send": steps.SendStep,
    "logon": steps.LogonStep,
    "reconnect": steps.LogonStep,
    "logout": steps.LogoutStep,
    "disconnect": steps.DisconnectStep,
    "wait": steps.WaitStep,
    "at": steps.AtStep,
    "clock": SetClock,
    "reset": steps.ResetStep,
    "bust": steps.BustStep,
    "correct": steps.CorrectStep,
}
_STRUCTURAL_ERRORS = ("bad_key", "missing", "dict_type", "list_type", "tuple_type", "model_type")
"""Validation errors that no captured value could fix."""
_MESSAGE_STEPS = ("order", "cancel", "replace", "status", "send", "logout")
_SHORT_FORM_KEYS = {"cancel": "id", "status": "id", "bust": "id", "clock": "time", "at": "time"}


class _ParsedSteps:
    """Parses the steps afresh each time that it is iterated."""

    def __init__(self, sources: ScenarioSources) -> None:
        self._sources = sources

    def __iter__(self) -> Iterator[ScenarioStep]:
        sources, captured = self._sources, set[str]()
        budget = copy(sources.budget)
        for location, raw in sources.steps():
            # A streamed step is not kept, so its variables count against a budget of its own.
            budget = ExpansionBudget() if sources.is_streamed else budget
            yield _parse_step(location, sources.heading, raw, captured, budget)


def load_scenario(path: Path) -> Scenario:
    sources = ScenarioSources(path)
    heading, summary = sources.heading, StepSummary()
    # A parsed step takes much more memory than its values, so a very long scenario keeps none.
    is_long = sources.is_streamed or sources.value_count > MAX_VALUES
    checked = _ParsedSteps(sources) if is_long else list(_ParsedSteps(sources))
    for step in checked:
        data = substitute(step.data, heading.variables) if heading.variables else step.data
        summary.add(step.name, data, step.name == "expect" or step.expected_refusal is not None)
    if not summary.step_names:
        raise sources.location_of("steps").error(
            ValidationProblem(("steps",), "at least one is required")
        )
    name = " ".join((heading.name or scenario_stem(path)).split())
    scenario = Scenario(path, name, heading, _build_settings(sources), checked, summary)
    known = {normalize_key(each) for each in (*summary.party_names, *_comp_ids(scenario.settings))}
    for party in heading.parties:
        if party not in known:
            message = (
                f"this is not a session; {suggest_choice(party, _comp_ids(scenario.settings))}"
            )
            raise sources.location_of("parties", party).error(
                ValidationProblem(("parties", party), message)
            )
    return scenario


@cache
def short_form_key(name: str) -> str | None:
    """The key that a step's scalar value sets, such as `symbol` in `halt: ABCD`."""
    fields = STEP_MODELS[name].model_fields
    required = [key for key, field in fields.items() if field.is_required()]
    return _SHORT_FORM_KEYS.get(name) or (
        required[0] if len(required) == 1 and name != "send" else None
    )


def can_be_refused(name: str) -> bool:
    return name in ACTIONS or name == "clock"


def can_be_optional(name: str) -> bool:
    return can_be_refused(name) or name in _MESSAGE_STEPS


def _comp_ids(settings: Settings) -> list[str]:
    return [each.comp_id for each in settings.sessions]


def _build_settings(sources: ScenarioSources) -> Settings:
    own = sources.heading.settings_overrides()
    try:
        settings = load_checked_settings({"empty": True}, sources.heading.config, own)
    except SettingsError as error:
        first = error.problems[0]
        key = str(first.path[0]) if first.path else ""
        if key == "time":
            raise sources.location_of("start").error(first._replace(path=("start",))) from None
        if key in own:
            raise sources.location_of(key).error(first) from None
        raise sources.location_of("config", key).at("config").error(first) from None
    return settings.model_copy(update={"data_dir": None})


def _parse_step(
    location: SourceLocation,
    heading: ScenarioHeading,
    raw: Any,
    captured: set[str],
    budget: ExpansionBudget,
) -> ScenarioStep:
    raw = {"reset": None} if isinstance(raw, str) and raw.lower() == "reset" else raw
    if not isinstance(raw, dict) or len(raw) != 1:
        message = "a step is one key and its value, such as 'wait: 1ms'; check the indentation"
        raise location.error(ValidationProblem((), message))
    ((name, value),) = raw.items()
    if name == "include":
        raise location.error(ValidationProblem((), "a streamed file takes includes in its heading"))
    if name != "expect" and name not in STEP_MODELS:
        hint = suggest_choice(name, [*STEP_MODELS, "expect", "include"])
        raise location.error(ValidationProblem((), f"unknown step {name[:60]!r}; {hint}"))
    model = expectation_model(value) if name == "expect" else STEP_MODELS[name]
    data = _expand_short_form(name, value)
    if not isinstance(data, dict):
        raise location.at(name).error(ValidationProblem((), "should be a set of keys and values"))
    refused, is_optional = None, False
    if can_be_optional(name) and "optional" in data:
        option = {"optional": data.pop("optional")}
        is_optional = location.at(name).validate(steps.OptionalStep, option).optional
    if can_be_refused(name) and "refused" in data:
        refused = str(data.pop("refused") or "")
        refused = None if refused.lower() == "false" else refused
    if _takes_default_symbol(name, model) and "symbol" not in data:
        if heading.symbol is None:
            message = "name a symbol here, or for every step at the top of the file"
            raise location.error(ValidationProblem(("symbol",), message))
        data["symbol"] = heading.symbol
    action = _validate_action(location.at(name), model, data, heading, captured, budget)
    if isinstance(data.get("capture"), dict):
        captured.update(data["capture"])
    return ScenarioStep(location, name, model, value, data, action, refused, is_optional)


@cache
def _takes_default_symbol(name: str, model: type[StrictModel]) -> bool:
    field = model.model_fields.get("symbol")
    return field is not None and (name in ("order", "expect") or field.is_required())


def _expand_short_form(name: str, value: Any) -> Any:
    if name == "wait":
        return {"wait": value}
    if value is None or isinstance(value, dict):
        return dict(value or {})
    if name == "at" and isinstance(value, str):
        *date, time = re.sub(r"(?<=\d)T(?=\d)", " ", value).split() or [""]
        return {"time": time} | ({"date": " ".join(date)} if date else {})
    key = short_form_key(name) if name != "expect" and isinstance(value, str) else None
    return value if key is None else {key: value}


def _validate_action(
    location: SourceLocation,
    model: type[StrictModel],
    data: dict[str, Any],
    heading: ScenarioHeading,
    captured: set[str],
    budget: ExpansionBudget,
) -> StrictModel | None:
    """Returns None for a step that uses a captured value, after validating the rest of it."""
    used = variable_names(data)
    if unknown := [name for name in used if name not in heading.variables and name not in captured]:
        known = sorted({*heading.variables, *captured})
        hint = suggest_choice(unknown[0], known) if known else "capture it in an earlier step"
        raise location.error(ValidationProblem((), f"${{{unknown[0]}}} has no value here; {hint}"))
    budget.spend(0, substituted_chars(used, heading.variables), location)
    if captured.isdisjoint(used):
        return location.validate(model, substitute(data, heading.variables))
    try:
        model.model_validate(data)
    except ValidationError as error:
        faults = [
            e
            for e in error.errors()
            if e["type"] in _STRUCTURAL_ERRORS or not variable_names(e["input"])
        ]
        if faults:
            raise location.error(*describe_errors(faults)) from None
    return None
