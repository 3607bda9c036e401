"""Moves the cases from ABCD, PENNY and AWAY to the symbols that `--symbol` names.

A case's prices are written around its symbol's usual close. One that lies within 1% of it keeps its
distance in ticks, since rules such as "a cent above the bid" go by ticks. A farther one, such as a
price band, keeps its distance in percent, if that is more.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from bumpex.config.settings import Settings, SymbolSettings
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import describe_errors
from bumpex.engine.prices import CENT, DOLLAR, SUBPENNY, format_price, parse_price
from bumpex.engine.symbology import canonical_symbol
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.server.settings import OPTIONS_VENUE, unknown_venue_message

LOWEST_CLOSE, HIGHEST_CLOSE = 2 * CENT, 800_000 * DOLLAR
_PRICE_KEYS = ("price", "last_px", "avg_px", "bid", "ask", "lower", "upper", "last_sale")
_PRICE_TEXT = re.compile(r"\$?([1-9]\d{0,2}(?:,\d{3})+|\d*)(\.\d*)?")


class UsualSymbol(NamedTuple):
    close: int
    need: str | None = None
    """The word of `--supports` for a case in this symbol."""
    wanted: str = ""
    """What could stand in for it."""


USUAL_SYMBOLS = {
    "ABCD": UsualSymbol(10 * DOLLAR),
    "PENNY": UsualSymbol(50 * CENT, "sub-dollar", "a stock under $1, as in --symbol NAME=0.50"),
    "AWAY": UsualSymbol(
        20 * DOLLAR, "away-listed", "a stock listed elsewhere, as in --symbol NAME=20@XNYS"
    ),
}
_AWAY_LISTING_MARKET = "XNYS"


class FirmSymbols:
    """With no symbols, it leaves every case as it is written."""

    def __init__(self, listings: Sequence[SymbolSettings] = ()) -> None:
        self.listings = listings
        here = [each for each in listings if each.listing_market is None]
        candidates = {
            "ABCD": here,
            "PENNY": [each for each in here if each.previous_close < DOLLAR],
            "AWAY": [each for each in listings if each.listing_market is not None],
        }
        self._stand_ins = {usual: found[0] for usual, found in candidates.items() if found}

    def name_for(self, symbol: str) -> str:
        return self._stand_ins[symbol].symbol if symbol in self._stand_ins else symbol

    def wanted_for(self, symbol: str) -> str | None:
        """Describes the stock that the firm must add to play a case in `symbol`, if it must."""
        is_lacking = self.listings and symbol in USUAL_SYMBOLS and symbol not in self._stand_ins
        return USUAL_SYMBOLS[symbol].wanted if is_lacking else None

    def rewrite(self, data: Any, symbol: str) -> Any:
        """Returns a step's value, as the file has it, for the stand-in of the case's `symbol`."""
        if isinstance(data, dict):
            symbol = str(data.get("symbol", symbol)).upper()
        if (stand_in := self._stand_ins.get(symbol)) is None:
            return data
        usual_close, close = USUAL_SYMBOLS[symbol].close, stand_in.previous_close

        def rewrite_value(key: Any, value: Any) -> Any:
            if isinstance(value, dict):
                return {name: rewrite_value(name, each) for name, each in value.items()}
            if isinstance(value, list):
                return [rewrite_value(key, each) for each in value]
            if not isinstance(value, str):
                return value
            if key == "symbol":
                return stand_in.symbol
            if key == "venue" and symbol == "AWAY" and value.upper() == _AWAY_LISTING_MARKET:
                return stand_in.listing_market
            if key == "offset" and close < DOLLAR <= usual_close:
                return "0"  # An offset is in whole cents, and one cent is a hundred ticks.
            if key in _PRICE_KEYS or key in ("bids", "asks"):  # A level is written "100@10.04".
                size, at, price = value.rpartition("@")
                return size + at + _convert(price, lambda n: scale_price(n, usual_close, close))
            return value

        return rewrite_value(None, data)

    def add_to(self, settings: Settings) -> Settings:
        names = {canonical_symbol(each.symbol) for each in self.listings}
        others = (each for each in settings.symbols if canonical_symbol(each.symbol) not in names)
        return settings.model_copy(update={"symbols": (*self.listings, *others)})


def tick_size(price: int) -> int:
    return CENT if price >= DOLLAR else SUBPENNY


def scale_price(price: int, usual_close: int, close: int) -> int:
    distance = price - usual_close
    in_ticks = distance * tick_size(close) // tick_size(usual_close)
    if abs(distance) * 100 < usual_close:
        scaled = close + in_ticks
        return scaled - scaled % SUBPENNY  # A midpoint keeps its half cent.
    scaled = max(SUBPENNY, close + max(in_ticks, distance * close // usual_close, key=abs))
    return scaled - scaled % tick_size(scaled)


def parse_firm_symbols(given: Sequence[str], settings: Settings) -> FirmSymbols:
    """Parses the values of `--symbol`: NAME=PRICE, with @MIC if the stock is listed elsewhere."""
    if given and settings.venue == OPTIONS_VENUE:
        raise InputFileError(f"--symbol: it names a stock, and {settings.profile} trades options")
    configured = {canonical_symbol(each.symbol): each for each in settings.symbols}
    listings: dict[str, SymbolSettings] = {}
    for text in given:
        try:
            listing = _parse_listing(text, configured, settings.venue)
        except ValidationError as error:
            raise InputFileError(f"--symbol {text}: {describe_errors(error.errors())[0]}") from None
        except ValueError as error:
            raise InputFileError(f"--symbol {text}: {error}") from None
        if listings.setdefault(canonical_symbol(listing.symbol), listing) is not listing:
            raise InputFileError(f"--symbol: {listing.symbol} is given twice")
    if listings and all(each.listing_market for each in listings.values()):
        raise InputFileError(
            "--symbol: give one without @MIC too. The run lists it here, for auctions and halts"
        )
    return FirmSymbols(list(listings.values()))


def _parse_listing(text: str, configured: Mapping[str, SymbolSettings], own: str) -> SymbolSettings:
    name, _, terms = text.rpartition("=") if "=" in text else (text, "", "")
    price_text, _, market = (part.strip().upper() for part in terms.partition("@"))
    if market and market not in PARTICIPANTS:
        raise ValueError(unknown_venue_message(market))
    if price_text and _PRICE_TEXT.fullmatch(price_text):
        close = parse_price(price_text.lstrip("$").replace(",", ""))
    elif not price_text and canonical_symbol(name) in configured:
        close = configured[canonical_symbol(name)].previous_close
    else:
        raise ValueError("write NAME=PRICE, such as ACME=187.43")
    if not LOWEST_CLOSE <= close <= HIGHEST_CLOSE:
        raise ValueError(
            f"give a price from {format_price(LOWEST_CLOSE)} to {format_price(HIGHEST_CLOSE)}"
        )
    # Under $1, a round figure leaves nine ticks before the tick size changes.
    close -= close % (CENT if close >= DOLLAR else 10 * SUBPENNY)
    listing_market = None if market in ("", own) else market
    return SymbolSettings.model_validate(
        {"symbol": name, "previous_close": format_price(close), "listing_market": listing_market}
    )


def _convert(text: str, convert: Callable[[int], int]) -> str:
    """A text that is no price stays as it is, for the step's model to judge."""
    with suppress(ValueError):
        return format_price(convert(parse_price(text.strip())))
    return text
