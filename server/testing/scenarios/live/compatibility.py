"""Checks that a live server can run a scenario, and builds the reset request that sets it up."""

from typing import Any

from bumpex.config.field_types import normalize_key
from bumpex.config.loader import load_profile
from bumpex.server.control.restart import MARKET_SETTINGS
from bumpex.server.control.server_view import ServerView, session_settings_view
from bumpex.server.testing.scenarios.scenario import Scenario, password_env_var
from bumpex.server.testing.scenarios.venue import ScenarioUnsupported

_SETTINGS_CHECKED_ELSEWHERE = (
    "version",
    "profile",
    "delay_us",
    "time",
    "date",
    "empty",
    "sessions",
)
_SERVER_ONLY_SETTINGS = ("host", "fix_port", "http_port", "data_dir")


def check_compatible(
    scenario: Scenario, server: ServerView, resets: bool, external: set[str]
) -> None:
    """Raises ScenarioUnsupported if the server cannot run the scenario.

    Without a reset, only the settings that the file states must match.
    """
    settings, explicit = scenario.settings, _explicit_settings(scenario)
    if scenario.heading.virtual_only is not None:
        raise ScenarioUnsupported(f"it is for virtual time only: {scenario.heading.virtual_only}")
    if settings.profile != server.profile and (resets or "profile" in explicit):
        raise ScenarioUnsupported(
            f"it is for the profile {settings.profile}, and the server runs {server.profile}"
        )
    if "delay_us" in explicit and settings.delay_us != server.delay_us:
        raise ScenarioUnsupported(
            f"it needs --delay-us {settings.delay_us}, and the server has {server.delay_us}"
        )
    if missing_feeds := [
        feed for feed in sorted(scenario.summary.feeds) if not feed_addresses(server, feed)
    ]:
        raise ScenarioUnsupported(
            f"it expects the feed {missing_feeds[0]}, which the server does not send"
        )
    absent = scenario.summary.symbols - set(server.symbols)
    if absent and not (resets or server.auto_list):
        raise ScenarioUnsupported(f"it trades {min(absent)}, which the server does not list")
    sessions = {session.comp_id.upper(): session for session in server.sessions}
    for configured in settings.sessions:
        session = sessions.get(configured.comp_id.upper())
        if configured.comp_id.upper() not in scenario.summary.party_names:
            continue
        if session is None:
            raise ScenarioUnsupported(
                f"it needs the session {configured.comp_id}, which the server does not have"
            )
        if "sessions" in explicit and session_settings_view(configured) != session:
            raise ScenarioUnsupported(
                f"it sets up the session {configured.comp_id} otherwise than the server does"
            )
    for name in sorted(scenario.summary.party_names & set(sessions) - external):
        unknown = scenario.party_options(sessions[name].comp_id).password is None
        if sessions[name].needs_password and unknown and not scenario.has_explicit_logon(name):
            raise ScenarioUnsupported(f"{name} needs its password: set {password_env_var(name)}")


def build_reset_body(scenario: Scenario, server: ServerView) -> dict[str, Any]:
    settings, explicit = scenario.settings, _explicit_settings(scenario)
    if fixed := set(explicit) - {
        *MARKET_SETTINGS,
        *_SETTINGS_CHECKED_ELSEWHERE,
        *_SERVER_ONLY_SETTINGS,
    }:
        raise ScenarioUnsupported(f"it sets {min(fixed)}, which a running server cannot change")
    market = {key: explicit[key] for key in MARKET_SETTINGS if key in explicit}
    absent = scenario.summary.symbols - set(server.symbols)
    if absent & {each.symbol for each in settings.symbols}:
        market.setdefault("symbols", load_profile(settings.profile)["symbols"])
    if not server.durable:
        market = {"hold_open": settings.hold_open, "seed": settings.seed} | market
    elif market:
        raise ScenarioUnsupported(
            f"it sets {min(market)}, which a server with --data-dir cannot change"
        )
    start = {"time": explicit["time"], "date": str(settings.date)}
    return start | {"empty": settings.empty, "settings": market}


def start_settings(scenario: Scenario) -> list[str]:
    """The heading keys and settings that the file states, and that only a reset brings."""
    heading = scenario.heading
    stated = heading.model_fields_set & {"start", "date", "symbols"}
    return sorted(stated | heading.config.keys() - {"profile", "delay_us", "sessions"})


def feed_addresses(server: ServerView, feed: str) -> list[str]:
    return server.feeds.get("xdp_a" if feed == "xdp" else feed, server.feeds.get(feed, []))


def _explicit_settings(scenario: Scenario) -> dict[str, Any]:
    config = {normalize_key(key): value for key, value in scenario.heading.config.items()}
    return config | scenario.heading.settings_overrides()
