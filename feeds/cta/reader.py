"""Translates the messages that CQS and CTS have in common into plain form."""

from collections.abc import Callable

from bumpex.engine.prices import format_price
from bumpex.feeds import plain
from bumpex.feeds.cta import layouts
from bumpex.feeds.layout import DecodedMessage, DecodedPacket, Fields, WireLayout
from bumpex.feeds.plain import PlainFields, Reading
from bumpex.feeds.venues import MICS

Translation = tuple[str, PlainFields]
"""A message's plain type and values."""

_CONTROLS: dict[WireLayout | None, str] = {
    layouts.START_OF_DAY: "start_of_day",
    layouts.END_OF_DAY: "end_of_day",
    layouts.LINE_INTEGRITY: "heartbeat",
    layouts.RESET: "reset",
    layouts.RECOVERY_SITE: "recovery_site",
    layouts.START_OF_TEST_CYCLE: "start_of_test_cycle",
    layouts.END_OF_TEST_CYCLE: "end_of_test_cycle",
    layouts.FINRA_OPEN: "finra_open",
    layouts.FINRA_CLOSE: "finra_close",
}

COMMON_KEYS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_CONTROLS.values(), ()),
    "reference": ("symbol", "listing_market", "previous_close", "round_lot", "luld_tier"),
    "status": ("symbol", "venue", "status", "reason", "short_sale"),
    "bands": ("symbol", "lower", "upper"),
    "auction_status": ("symbol", "reference", "lower_collar", "upper_collar", "extensions"),
    "circuit_breaker": ("level",),
    "circuit_breaker_levels": ("level_1", "level_2", "level_3"),
    "unknown": ("code",),
}


def read_block(
    block: DecodedPacket, translate: Callable[[DecodedMessage], Translation]
) -> list[Reading]:
    """A message with no time of its own, like the SIP's before 2020, takes its block's."""
    header, messages = block
    readings = []
    for message in messages:
        name, values = translate(message)
        fields = message.fields
        time_ns = fields["Timestamp1"] or header["SIPBlockTimestamp"]
        readings.append(Reading(name, message.seq, time_ns, fields, values, header))
    return readings


def translate_common(message: DecodedMessage) -> Translation:
    _, layout, fields = message
    if layout in _CONTROLS:
        return _CONTROLS[layout], {}
    if layout is layouts.SYMBOL_REFERENCE:
        return "reference", {
            "symbol": symbol(fields),
            "listing_market": venue(fields["PrimaryListingMarket"]),
            "previous_close": price(fields["PrimaryPreviousClose"]),
            "round_lot": fields["RoundLotSize"],
            "luld_tier": plain.digit(fields["LULDTier"]),
        }
    if layout in (layouts.QUOTE_AUCTION_STATUS, layouts.TRADE_AUCTION_STATUS):
        return "auction_status", {
            "symbol": symbol(fields),
            "reference": price(fields["CollarReferencePrice"]),
            "lower_collar": price(fields["CollarLowerPrice"]),
            "upper_collar": price(fields["CollarUpperPrice"]),
            "extensions": fields["NumberOfExtensions"],
        }
    if layout is layouts.BREAKER_STATUS:
        return "circuit_breaker", {"level": plain.digit(fields["Level"])}
    if layout is layouts.BREAKER_LEVELS:
        return "circuit_breaker_levels", {f"level_{n}": price(fields[f"Level{n}"]) for n in "123"}
    return "unknown", {"code": f"{fields['Category']}/{fields['Type']}"}


def translate_status(fields: Fields, status_name: str | None, reason: str) -> Translation:
    return "status", {
        "symbol": symbol(fields),
        "venue": venue(fields["ParticipantID"]),
        "status": status_name,
        "reason": plain.code_name(plain.HALT_REASONS, reason),
        "short_sale": short_sale(fields),
    }


def translate_bands(fields: Fields, lower: int, upper: int) -> Translation:
    return "bands", {"symbol": symbol(fields), "lower": price(lower), "upper": price(upper)}


def symbol(fields: Fields) -> str:
    return str(fields["Symbol"]).rstrip(" ")


def venue(participant: str) -> str | None:
    return None if participant == layouts.SIP else plain.code_name(MICS, participant)


def price(millionths: int) -> str | None:
    return format_price(millionths) if millionths else None


def short_sale(fields: Fields) -> str | None:
    """The short sale restriction. Short-form messages omit it, and are used only if it is off."""
    return plain.code_name(plain.SHORT_SALE_STATES, fields.get("ShortSaleRestriction", " "))
