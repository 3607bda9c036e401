"""A loaded and validated scenario, and its steps."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from bumpex.config.field_types import StrictModel, normalize_key
from bumpex.config.settings import Settings
from bumpex.server.testing.reports.results import MASK, is_secret
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.includes import SourceLocation
from bumpex.server.testing.scenarios.received_message import format_mapping
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.tag_value import SOH, mask_passwords, normalize_separators
from bumpex.server.testing.scenarios.variables import substitute

_PARTY_KEYS = ("by", "to", "session")


@dataclass(frozen=True)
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

    def resolve(self, values: Mapping[str, str]) -> StrictModel:
        if self.action is not None:
            return self.action
        return self.location.at(self.name).validate(self.model, substitute(self.data, values))

    def describe(self, values: Mapping[str, str]) -> str:
        shown = _mask_step_passwords("", substitute(self.raw, values))
        return format_mapping(shown) if isinstance(shown, dict) else str(shown or "")


def _mask_step_passwords(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _mask_step_passwords(name, each) for name, each in value.items()}
    if not isinstance(value, str):
        return value
    if key == "password" or (key.isdecimal() and is_secret(int(key), value)):
        return MASK
    return mask_passwords(value)


@dataclass(frozen=True)
class Scenario:
    path: Path
    name: str
    heading: ScenarioHeading
    settings: Settings
    steps: list[ScenarioStep]

    @cached_property
    def party_names(self) -> set[str]:
        """The CompIDs that the steps name, in upper case."""
        return {name.upper() for key in _PARTY_KEYS for name in self.values_of(key)}

    @cached_property
    def feeds(self) -> list[str]:
        expected = (step.data.get("feed") for step in self.steps if step.name == "expect")
        return sorted(
            {normalize_key(substitute(each, self.heading.variables)) for each in expected if each}
        )

    @property
    def has_expectations(self) -> bool:
        return any(
            step.name == "expect" or step.expected_refusal is not None for step in self.steps
        )

    def values_of(self, key: str) -> set[str]:
        given = (step.data.get(key) for step in self.steps)
        return {substitute(each, self.heading.variables) for each in given if isinstance(each, str)}

    def has_explicit_logon(self, comp_id: str) -> bool:
        """Whether the party's first step sends a Logon."""
        for step in self.steps:
            if (
                str(substitute(step.data.get("by"), self.heading.variables)).upper()
                == comp_id.upper()
            ):
                text = normalize_separators(str(step.data.get("fix") or step.data.get("raw")))
                tags = step.data.get("tags") or {}
                is_logon = tags.get("35") == "A" or "35=A" in text.split(SOH)
                return step.name == "logon" or (step.name == "send" and is_logon)
        return False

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
