"""Loads settings, with the checks that need more than the schema knows."""

from bumpex.config.field_types import suggest_choice
from bumpex.config.loader import SettingsError, SettingsLayer, load_settings
from bumpex.config.settings import Settings
from bumpex.config.validation_errors import ValidationProblem
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.gateway.orders.option_series import OptionSeries

OPTIONS_VENUE = "ARCO"
"""Options are not on CQS or CTS, so this venue ignores any addresses configured for those feeds."""


def load_checked_settings(*layers: SettingsLayer) -> Settings:
    settings = load_settings(*layers)
    venues: list[tuple[tuple[str | int, ...], str | None]] = []
    if settings.venue == OPTIONS_VENUE:
        feeds = settings.feeds.model_copy(update={"cqs": (), "cts": ()})
        settings = settings.model_copy(update={"feeds": feeds})
    else:
        venues.append((("venue",), settings.venue))
    for index, symbol in enumerate(settings.symbols):
        venues.append((("symbols", index, "listing_market"), symbol.listing_market))
    venues += [(("simulation", "venues"), venue) for venue in settings.simulation.venues]
    for path, venue in venues:
        if venue is not None and venue not in PARTICIPANTS:
            raise SettingsError([ValidationProblem(path, unknown_venue_message(venue))])
    return settings


def unknown_venue_message(venue: str) -> str:
    return f"{venue!r} is not a known venue; {suggest_choice(venue, sorted(PARTICIPANTS))}"


def option_series(settings: Settings) -> list[OptionSeries]:
    return [
        OptionSeries(
            each.symbol, option.underlying, option.kind == "call", option.strike, option.expiry
        )
        for each in settings.symbols
        if (option := each.option) is not None
    ]
