"""Works out the reset that makes a live server into a scenario's market, or why none can."""

from typing import Any

from bumpex.config.fields import plain_key
from bumpex.config.loading import profile
from bumpex.server.control.restart import MARKET_SETTINGS
from bumpex.server.control.server_view import ServerView, session_view
from bumpex.server.testing.scenarios.scenario import Scenario, password_variable
from bumpex.server.testing.scenarios.venue import Unfit

_ALREADY_JUDGED = ("version", "profile", "delay_us", "time", "date", "empty", "sessions")
_THE_SERVERS_OWN = ("host", "fix_port", "http_port", "data_dir")


def check_fit(scenario: Scenario, server: ServerView, resets: bool, external: set[str]) -> None:
    """Without a reset, the server is taken as it stands in whatever the file does not name."""
    settings, given = scenario.settings, _given(scenario)
    if scenario.heading.virtual_only is not None:
        raise Unfit(f"it is for virtual time only: {scenario.heading.virtual_only}")
    if settings.profile != server.profile and (resets or "profile" in given):
        raise Unfit(
            f"it is for the profile {settings.profile}, and the server runs {server.profile}"
        )
    if "delay_us" in given and settings.delay_us != server.delay_us:
        raise Unfit(
            f"it needs --delay-us {settings.delay_us}, and the server has {server.delay_us}"
        )
    if silent := [feed for feed in scenario.feeds if not feed_addresses(server, feed)]:
        raise Unfit(f"it expects the feed {silent[0]}, which the server does not send")
    if not resets and (absent := _symbols_used(scenario) - set(server.symbols)):
        raise Unfit(f"it trades {min(absent)}, which the server does not list")
    seats = {seat.comp_id.upper(): seat for seat in server.sessions}
    for own in settings.sessions:
        seat = seats.get(own.comp_id.upper())
        if own.comp_id.upper() not in scenario.named:
            continue
        if seat is None:
            raise Unfit(f"it needs the session {own.comp_id}, which the server does not have")
        if "sessions" in given and session_view(own) != seat:
            raise Unfit(f"it sets up the session {own.comp_id} otherwise than the server does")
    for name in sorted(scenario.named & set(seats) - external):
        unknown = scenario.options_of(seats[name].comp_id).password is None
        if seats[name].needs_password and unknown and not scenario.logs_on_itself(name):
            raise Unfit(f"{name} needs its password: set {password_variable(name)}")


def reset_body(scenario: Scenario, server: ServerView) -> dict[str, Any]:
    settings, given = scenario.settings, _given(scenario)
    if fixed := set(given) - {*MARKET_SETTINGS, *_ALREADY_JUDGED, *_THE_SERVERS_OWN}:
        raise Unfit(f"it sets {min(fixed)}, which a running server cannot change")
    market = {key: given[key] for key in MARKET_SETTINGS if key in given}
    absent = _symbols_used(scenario) - set(server.symbols)
    if absent & {each.symbol for each in settings.symbols}:
        market.setdefault("symbols", profile(settings.profile)["symbols"])
    if not server.durable:
        market = {"hold_open": settings.hold_open, "seed": settings.seed} | market
    elif market:
        raise Unfit(f"it sets {min(market)}, which a server with --data-dir cannot change")
    start = {"time": given["time"], "date": str(settings.date)}
    return start | {"empty": settings.empty, "settings": market}


def feed_addresses(server: ServerView, feed: str) -> list[str]:
    return server.feeds.get("xdp_a" if feed == "xdp" else feed, server.feeds.get(feed, []))


def _given(scenario: Scenario) -> dict[str, Any]:
    config = {plain_key(key): value for key, value in scenario.heading.config.items()}
    return config | scenario.heading.layer()


def _symbols_used(scenario: Scenario) -> set[str]:
    return {each.upper() for each in scenario.values_of("symbol")}
