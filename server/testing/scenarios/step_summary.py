"""What must be known of all of a scenario's steps before the first one runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bumpex.config.field_types import normalize_key
from bumpex.server.testing.scenarios.feed_queues import HOUSEKEEPING_TYPES
from bumpex.server.testing.scenarios.tag_value import SOH, normalize_separators

_PARTY_KEYS = ("by", "to", "session")


@dataclass
class StepSummary:
    step_names: set[str] = field(default_factory=set)
    keys: set[str] = field(default_factory=set)
    party_names: set[str] = field(default_factory=set)
    """The CompIDs that the steps name, in upper case."""
    starts_with_logon: dict[str, bool] = field(default_factory=dict)
    """For each party that acts, whether its first step sends a Logon."""
    symbols: set[str] = field(default_factory=set)
    feeds: set[str] = field(default_factory=set)
    has_expectations: bool = False
    expects_idle_feed: bool = False
    """Whether a step looks for what the feeds send while nothing happens, such as heartbeats."""

    def add(self, name: str, data: Mapping[str, Any], is_expectation: bool) -> None:
        """`data` is the step in long form, with the heading's variables substituted."""
        self.step_names.add(name)
        self.keys.update(data)
        self.has_expectations |= is_expectation
        for key in _PARTY_KEYS:
            if isinstance(party := data.get(key), str):
                self.party_names.add(party.upper())
        if isinstance(symbol := data.get("symbol"), str):
            self.symbols.add(symbol.upper())
        if isinstance(by := data.get("by"), str) and by.upper() not in self.starts_with_logon:
            self.starts_with_logon[by.upper()] = _sends_logon(name, data)
        if name == "expect" and data.get("feed"):
            feed, kind = normalize_key(data["feed"]), normalize_key(data.get("type"))
            self.feeds.add(feed)
            is_housekeeping = kind.replace(" ", "_") in HOUSEKEEPING_TYPES or "${" in kind
            self.expects_idle_feed |= is_housekeeping or feed.endswith("_summary")


def _sends_logon(name: str, data: Mapping[str, Any]) -> bool:
    if name != "send":
        return name == "logon"
    text = normalize_separators(str(data.get("fix") or data.get("raw")))
    return (data.get("tags") or {}).get("35") == "A" or "35=A" in text.split(SOH)
