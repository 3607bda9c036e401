"""A scenario as it stands once it has been read and checked."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from bumpex.config.fields import Strict, plain_key
from bumpex.config.settings import Settings
from bumpex.server.testing.reports.results import HIDDEN, is_secret
from bumpex.server.testing.scenarios.fix_text import SOH, with_soh, without_passwords
from bumpex.server.testing.scenarios.heading import Heading
from bumpex.server.testing.scenarios.observed import words
from bumpex.server.testing.scenarios.sources import Spot
from bumpex.server.testing.scenarios.steps import PartyOptions
from bumpex.server.testing.scenarios.variables import filled

_PARTY_KEYS = ("by", "to", "session")


@dataclass(frozen=True)
class Step:
    spot: Spot
    name: str
    model: type[Strict]
    written: Any
    data: dict[str, Any]
    """In its long form, with the heading's symbol. Variables are still names."""
    action: Strict | None
    """None if it needs a captured value."""
    refused: str | None = None
    """Part of the refusal that an action is expected to meet."""

    def resolve(self, values: Mapping[str, str]) -> Strict:
        if self.action is not None:
            return self.action
        return self.spot.at(self.name).checked(self.model, filled(self.data, values))

    def text(self, values: Mapping[str, str]) -> str:
        shown = _hidden("", filled(self.written, values))
        return words(shown) if isinstance(shown, dict) else str(shown or "")


def _hidden(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _hidden(name, each) for name, each in value.items()}
    if not isinstance(value, str):
        return value
    if key == "password" or (key.isdecimal() and is_secret(int(key), value)):
        return HIDDEN
    return without_passwords(value)


@dataclass(frozen=True)
class Scenario:
    path: Path
    name: str
    heading: Heading
    settings: Settings
    steps: list[Step]

    @cached_property
    def named(self) -> set[str]:
        """The sessions that the steps name, in capitals."""
        return {name.upper() for key in _PARTY_KEYS for name in self.values_of(key)}

    @cached_property
    def feeds(self) -> list[str]:
        expected = (step.data.get("feed") for step in self.steps if step.name == "expect")
        return sorted(
            {plain_key(filled(each, self.heading.variables)) for each in expected if each}
        )

    @property
    def expects_something(self) -> bool:
        return any(step.name == "expect" or step.refused is not None for step in self.steps)

    def values_of(self, key: str) -> set[str]:
        given = (step.data.get(key) for step in self.steps)
        return {filled(each, self.heading.variables) for each in given if isinstance(each, str)}

    def logs_on_itself(self, comp_id: str) -> bool:
        """Whether the first thing that it sends is a Logon."""
        for step in self.steps:
            if str(filled(step.data.get("by"), self.heading.variables)).upper() == comp_id.upper():
                text = with_soh(str(step.data.get("fix") or step.data.get("raw")))
                tags = step.data.get("tags") or {}
                typed = tags.get("35") == "A" or "35=A" in text.split(SOH)
                return step.name == "logon" or (step.name == "send" and typed)
        return False

    def options_of(self, comp_id: str) -> PartyOptions:
        """The password is the heading's, else the environment's, else that in the settings."""
        options = self.heading.parties.get(plain_key(comp_id), PartyOptions())
        known = (each.password for each in self.settings.sessions if each.comp_id == comp_id)
        outside = os.environ.get(password_variable(comp_id))
        password = options.password or (SecretStr(outside) if outside else next(known, None))
        return options.model_copy(
            update={"fix": options.fix or self.heading.fix, "password": password}
        )


def password_variable(comp_id: str) -> str:
    return "BUMPEX_PASSWORD_" + re.sub(r"\W", "_", comp_id.upper())
