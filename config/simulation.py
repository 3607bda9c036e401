"""The settings of the simulated traders."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from bumpex.config.field_types import Integer, Mic, StrictModel, Symbol

MAX_TRADED_SYMBOLS = 500


def _split_list(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


Symbols = Annotated[
    tuple[Symbol, ...], BeforeValidator(_split_list), Field(max_length=MAX_TRADED_SYMBOLS)
]
Venues = Annotated[tuple[Mic, ...], BeforeValidator(_split_list), Field(max_length=8)]
Rate = Annotated[float, Field(ge=0.001, le=2_000)]
Volatility = Annotated[float, Field(ge=0, le=100)]
Percent = Annotated[Integer, Field(ge=0, le=100)]
Depth = Annotated[Integer, Field(ge=0, le=50)]


class SimulationSettings(StrictModel):
    traders: bool = False
    """Whether the simulated traders run."""
    symbols: Symbols = ()
    """The symbols that they trade. If empty, they trade the first 50."""
    rate: Rate = 5
    """How many turns the traders take each second in each symbol."""
    volatility: Volatility = 3
    """The standard deviation of a core session's price change, in percent."""
    take_percent: Percent = 15
    """The share of turns in which a taker trades here."""
    depth: Depth = 12
    """The most orders that the makers keep on each side of a symbol."""
    venues: Venues = ("ARCX", "XNAS", "BATS")
    """The Away Markets whose quotes move, besides a symbol's listing market."""
    auctions: bool = True
    """Whether the traders enter auction orders."""
