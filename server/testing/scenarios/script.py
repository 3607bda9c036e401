"""Reads a scenario file into checked steps. Every fault is reported with its file and line."""

import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.fields import Strict, plain_key, suggestion
from bumpex.config.loading import BadSettings
from bumpex.config.problems import Problem, problems
from bumpex.config.settings import Settings
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.clock import SetClock
from bumpex.server.control.order_fields import AskStatus, CancelOrder, NewOrder, ReplaceOrder
from bumpex.server.settings import checked_settings
from bumpex.server.testing.scenarios import steps
from bumpex.server.testing.scenarios.expectations import kind_of_expectation
from bumpex.server.testing.scenarios.heading import Heading
from bumpex.server.testing.scenarios.scenario import Scenario, Step
from bumpex.server.testing.scenarios.sources import Sources, Spot
from bumpex.server.testing.scenarios.variables import filled, names_in

STEPS: dict[str, type[Strict]] = {
    **{name: action.operation for name, action in ACTIONS.items()},
    "order": NewOrder,
    "cancel": CancelOrder,
    "replace": ReplaceOrder,
    "status": AskStatus,
    "send": steps.Send,
    "logon": steps.LogOn,
    "reconnect": steps.LogOn,
    "logout": steps.LogOff,
    "disconnect": steps.Disconnect,
    "wait": steps.Wait,
    "at": steps.At,
    "clock": SetClock,
    "reset": steps.Reset,
    "bust": steps.Bust,
}
_WRONG_SHAPES = ("bad_key", "missing", "dict_type", "list_type", "tuple_type", "model_type")
"""No captured value can mend these."""
_SHORT_FORMS = {"cancel": "id", "status": "id", "bust": "id", "clock": "time", "at": "time"}


def load_scenario(path: Path) -> Scenario:
    sources = Sources(path)
    heading, captured = sources.heading, set[str]()
    if not sources.steps:
        raise sources.spot_of("steps").bad(Problem(("steps",), "at least one is required"))
    checked = [_step(spot, heading, written, captured) for spot, written in sources.steps]
    name = " ".join((heading.name or path.stem).split())
    scenario = Scenario(path, name, heading, _settings(sources), checked)
    known = [plain_key(each) for each in (*scenario.named, *_comp_ids(scenario.settings))]
    for party in heading.parties:
        if party not in known:
            message = f"this is not a session; {suggestion(party, _comp_ids(scenario.settings))}"
            raise sources.spot_of("parties", party).bad(Problem(("parties", party), message))
    return scenario


def short_form(name: str) -> str | None:
    """The key that a step's value stands for when it is one word, as in `halt: ABCD`."""
    fields = STEPS[name].model_fields
    required = [key for key, field in fields.items() if field.is_required()]
    return _SHORT_FORMS.get(name) or (
        required[0] if len(required) == 1 and name != "send" else None
    )


def can_be_refused(name: str) -> bool:
    return name in ACTIONS or name == "clock"


def _comp_ids(settings: Settings) -> list[str]:
    return [each.comp_id for each in settings.sessions]


def _settings(sources: Sources) -> Settings:
    own = sources.heading.layer()
    try:
        settings = checked_settings({"empty": True}, sources.heading.config, own)
    except BadSettings as error:
        first = error.problems[0]
        key = str(first.path[0]) if first.path else ""
        if key == "time":
            raise sources.spot_of("start").bad(first._replace(path=("start",))) from None
        if key in own:
            raise sources.spot_of(key).bad(first) from None
        raise sources.spot_of("config", key).at("config").bad(first) from None
    return settings.model_copy(update={"data_dir": None})


def _step(spot: Spot, heading: Heading, written: Any, captured: set[str]) -> Step:
    written = {"reset": None} if str(written).lower() == "reset" else written
    if not isinstance(written, dict) or len(written) != 1:
        message = "a step is one key and its value, such as 'wait: 1ms'; check the indentation"
        raise spot.bad(Problem((), message))
    ((name, value),) = written.items()
    if name != "expect" and name not in STEPS:
        hint = suggestion(name, [*STEPS, "expect", "include"])
        raise spot.bad(Problem((), f"unknown step {name!r}; {hint}"))
    model = kind_of_expectation(value) if name == "expect" else STEPS[name]
    data = _long_form(name, value)
    if not isinstance(data, dict):
        raise spot.at(name).bad(Problem((), "should be a set of keys and values"))
    refused = None
    if can_be_refused(name) and "refused" in data:
        refused = str(data.pop("refused") or "")
    if _takes_the_symbol(name, model) and "symbol" not in data:
        if heading.symbol is None:
            message = "name a symbol here, or for every step at the top of the file"
            raise spot.bad(Problem(("symbol",), message))
        data["symbol"] = heading.symbol
    action = _action(spot.at(name), model, data, heading, captured)
    if isinstance(data.get("capture"), dict):
        captured.update(data["capture"])
    return Step(spot, name, model, value, data, action, refused)


def _takes_the_symbol(name: str, model: type[Strict]) -> bool:
    field = model.model_fields.get("symbol")
    return field is not None and (name in ("order", "expect") or field.is_required())


def _long_form(name: str, value: Any) -> Any:
    if name == "wait":
        return {"wait": value}
    if value is None or isinstance(value, dict):
        return dict(value or {})
    if name == "at" and isinstance(value, str):
        *date, time = re.sub(r"(?<=\d)T(?=\d)", " ", value).split() or [""]
        return {"time": time} | ({"date": " ".join(date)} if date else {})
    key = short_form(name) if name != "expect" and isinstance(value, str) else None
    return value if key is None else {key: value}


def _action(
    spot: Spot, model: type[Strict], data: dict[str, Any], heading: Heading, captured: set[str]
) -> Strict | None:
    """A step that waits for a captured value is checked now in everything else."""
    used, known = names_in(data), sorted({*heading.variables, *captured})
    if unknown := [name for name in used if name not in known]:
        hint = suggestion(unknown[0], known) if known else "capture it in an earlier step"
        raise spot.bad(Problem((), f"${{{unknown[0]}}} has no value here; {hint}"))
    if captured.isdisjoint(used):
        return spot.checked(model, filled(data, heading.variables))
    try:
        model.model_validate(data)
    except ValidationError as error:
        faults = [
            e for e in error.errors() if e["type"] in _WRONG_SHAPES or not names_in(e["input"])
        ]
        if faults:
            raise spot.bad(*problems(faults)) from None
    return None
