"""A loaded and validated scenario, and its steps."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from bumpex.config.field_types import StrictModel, normalize_key
from bumpex.config.settings import Settings
from bumpex.server.testing.reports.results import MASK, is_secret
from bumpex.server.testing.scenarios.expansion import ExpansionBudget
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.includes import SourceLocation
from bumpex.server.testing.scenarios.received_message import (
    MAX_STREAMED_WINDOW,
    MAX_UNREAD,
    format_mapping,
)
from bumpex.server.testing.scenarios.step_summary import StepSummary
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.tag_value import mask_passwords
from bumpex.server.testing.scenarios.variables import substitute, substituted_chars, variable_names


@dataclass(frozen=True, slots=True)
class ScenarioStep:
    location: SourceLocation
    name: str
    model: type[StrictModel]
    raw: Any
    data: dict[str, Any]
    """The step in long form, with the default symbol added and variables not yet substituted."""
    action: StrictModel | None
    """The validated step, or None if it depends on a value captured at run time."""
    expected_refusal: str | None = None
    """Text that the refusal must contain, if the action is expected to be refused."""
    is_optional: bool = False
    """Whether the scenario goes on if the action is refused, or the message is lost."""

    def resolve(self, values: Mapping[str, str]) -> StrictModel:
        if self.action is not None:
            return self.action
        added_chars = substituted_chars(variable_names(self.data), values)
        ExpansionBudget().spend(0, added_chars, self.location)
        return self.location.at(self.name).validate(self.model, substitute(self.data, values))

    def describe(self, values: Mapping[str, str]) -> str:
        shown = _mask_step_passwords("", substitute(self.raw, values))
        return format_mapping(shown) if isinstance(shown, dict) else str(shown or "")


def _mask_step_passwords(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _mask_step_passwords(name, each) for name, each in value.items()}
    if not isinstance(value, str):
        return value
    if key == "password" or (key.isdecimal() and len(key) < 10 and is_secret(int(key), value)):
        return MASK
    return mask_passwords(value)


@dataclass(frozen=True)
class Scenario:
    path: Path
    name: str
    heading: ScenarioHeading
    settings: Settings
    steps: Iterable[ScenarioStep]
    summary: StepSummary

    @property
    def window(self) -> int:
        """How many unread messages are kept for each party and each feed."""
        return MAX_STREAMED_WINDOW if self.heading.streamed else MAX_UNREAD

    def has_explicit_logon(self, comp_id: str) -> bool:
        """Whether the party's first step sends a Logon."""
        return self.summary.starts_with_logon.get(comp_id.upper(), False)

    def party_options(self, comp_id: str) -> PartyOptions:
        """The password comes from the heading, else the environment, else the settings."""
        options = self.heading.parties.get(normalize_key(comp_id), PartyOptions())
        known = (each.password for each in self.settings.sessions if each.comp_id == comp_id)
        from_env = os.environ.get(password_env_var(comp_id))
        password = options.password or (SecretStr(from_env) if from_env else next(known, None))
        return options.model_copy(
            update={"fix": options.fix or self.heading.fix, "password": password}
        )


def password_env_var(comp_id: str) -> str:
    return "BUMPEX_PASSWORD_" + re.sub(r"\W", "_", comp_id.upper())
