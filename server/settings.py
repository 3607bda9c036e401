"""Loads settings, with the checks that need more than the schema knows."""

from pydantic import ValidationError

from bumpex.config.field_types import suggest_choice
from bumpex.config.fix import SessionSettings
from bumpex.config.loader import SettingsError, SettingsLayer, load_settings
from bumpex.config.settings import Settings
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import ValidationProblem
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.gateway.orders.option_series import OptionSeries

DEFAULT_PASSWORD = "bumpex"
DEFAULT_MPID = "FIRM"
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


def new_session(comp_id: str, dialect: str | None) -> SessionSettings:
    """The session for a CompID that the config lacks."""
    keys = {"comp_id": comp_id, "dialect": dialect or "standard"}
    if dialect in ("pillar", "binary"):
        keys |= {"password": DEFAULT_PASSWORD, "mpid": DEFAULT_MPID}
    try:
        return SessionSettings.model_validate(keys)
    except ValidationError:
        length = 16 if dialect in ("pillar", "binary") else 32
        raise InputFileError(
            f"--comp-id: {comp_id!r} is not 1 to {length} ASCII characters with no space"
        ) from None
