"""What a scenario gives that a run does not use. A pass says so, beside its "ok"."""

from bumpex.config.field_types import normalize_key
from bumpex.server.testing.scenarios.scenario import Scenario

_HEADING_KEYS = {"time": "start", "date": "date"}


def heading_caveats(scenario: Scenario) -> list[str]:
    heading, summary = scenario.heading, scenario.summary
    caveats = [] if summary.has_expectations else ["it expects nothing"]
    for key in sorted(heading.config.keys() & heading.settings_overrides().keys()):
        caveats.append(f"config.{key} gives way to the heading's {_HEADING_KEYS.get(key, key)}")
    if "data_dir" in heading.config:
        caveats.append("config.data_dir is not used")
    destinations = scenario.settings.feeds.destinations()
    for feed in sorted(summary.feeds):
        if not destinations.get(feed):
            caveats.append(f"the feed {feed} is off, so nothing could come on it")
    named = {normalize_key(each) for each in summary.party_names}
    for party in heading.parties:
        if party not in named:
            caveats.append(f"no step names the party {party.upper()}")
    return caveats
