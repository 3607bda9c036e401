"""Loads settings, with the checks that need more than the schema knows."""

from bumpex.config.fields import suggestion
from bumpex.config.loading import BadSettings, Layer, load_settings
from bumpex.config.problems import Problem
from bumpex.config.settings import Settings
from bumpex.feeds.venues import PARTICIPANTS


def checked_settings(*layers: Layer) -> Settings:
    settings = load_settings(*layers)
    venues: list[tuple[tuple[str | int, ...], str | None]] = [(("venue",), settings.venue)]
    for index, symbol in enumerate(settings.symbols):
        venues.append((("symbols", index, "listing_market"), symbol.listing_market))
    for path, venue in venues:
        if venue is not None and venue not in PARTICIPANTS:
            raise BadSettings([Problem(path, unknown_venue(venue))])
    return settings


def unknown_venue(venue: str) -> str:
    return f"{venue!r} is not a known venue; {suggestion(venue, sorted(PARTICIPANTS))}"
