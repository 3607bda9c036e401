"""Parses a MarketDataRequest (V), or says why it is refused."""

from typing import NamedTuple

from bumpex.engine.prices import BUY, SELL
from bumpex.gateway.market_data.displayed_book import BookView
from bumpex.gateway.orders.field_values import OrderRejectError, quote_value
from bumpex.gateway.reference_data.securities import (
    INSTRUMENT_TAGS,
    NamedSecurity,
    SecurityDirectory,
)
from bumpex.gateway.session.responder import group_entries
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage

UNKNOWN_SYMBOL, DUPLICATE_ID, INSUFFICIENT_BANDWIDTH = b"0", b"1", b"2"
UNSUPPORTED_DEPTH, UNSUPPORTED_ENTRY_TYPE, UNSUPPORTED_SCOPE = b"5", b"8", b"A"
"""Values of MDReqRejReason (281)."""

ENTRY_TYPES = {BUY: b"0", SELL: b"1"}
TRADE = b"2"
_LOCAL_SCOPE = b"1"


class MarketDataRejectError(Exception):
    def __init__(self, reason: bytes | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class MarketDataTerms(NamedTuple):
    securities: list[NamedSecurity]
    view: BookView
    wants_trades: bool
    is_full_refresh: bool


def parse_market_data_request(
    message: ParsedMessage, directory: SecurityDirectory
) -> MarketDataTerms:
    fields = message.fields
    depth = parse_unsigned(fields[264])
    if depth is None:
        text = "MarketDepth (264) is 0 for the whole book, or else the number of price levels"
        raise MarketDataRejectError(UNSUPPORTED_DEPTH, text)
    if fields.get(546, _LOCAL_SCOPE) != _LOCAL_SCOPE:
        text = "Scope (546) must be 1, this market; the national quote is on the SIP feed"
        raise MarketDataRejectError(UNSUPPORTED_SCOPE, text)
    types = {entry[269] for entry in group_entries(message, 269, ())}
    if (others := types - {*ENTRY_TYPES.values(), TRADE}) or not types:
        cause = f"{quote_value(min(others))} is not offered" if others else "is missing"
        text = f"MDEntryType (269) {cause}; use 0 for bids, 1 for offers and 2 for trades"
        raise MarketDataRejectError(UNSUPPORTED_ENTRY_TYPE, text)
    try:
        named = [directory.find(each) for each in group_entries(message, 55, INSTRUMENT_TAGS)]
    except OrderRejectError as error:
        raise MarketDataRejectError(UNKNOWN_SYMBOL, error.cause.detail) from None
    if not named:
        text = "NoRelatedSym (146) names no symbol; list each one that is wanted"
        raise MarketDataRejectError(UNKNOWN_SYMBOL, text)
    sides = tuple(side for side, code in ENTRY_TYPES.items() if code in types)
    return MarketDataTerms(
        list({each.symbol: each for each in named}.values()),
        BookView(sides, depth, by_order=fields.get(266) == b"N"),
        wants_trades=TRADE in types,
        is_full_refresh=parse_unsigned(fields.get(265, b"1")) == 0,
    )
