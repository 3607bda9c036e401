"""Drops the zeros that many order systems write in the fields that an order does not use."""

from typing import Final

from bumpex.gateway.orders.field_values import InboundFields
from bumpex.gateway.wire.message import ParsedMessage

_NEVER_ZERO_TAGS: Final = (99, 152, 202, 211, 389, 516, 835, 836, 837, 9403)
"""Stop price, cash and percent quantity, strike, and the offsets and options of a peg."""
_DISPLAY_SIZE_TAGS: Final = (111, 210)
"""On a displayed order, venues disagree on whether a zero shows everything or nothing."""
_CANDIDATE_TAGS: Final = (*_NEVER_ZERO_TAGS, *_DISPLAY_SIZE_TAGS, 388)
_MARKET: Final = b"1"


def without_unused_zeros(message: ParsedMessage) -> ParsedMessage:
    """Returns the message itself, or else a copy that matches no pattern."""
    fields = message.fields
    is_market = fields.get(40) == _MARKET
    if not (is_market and 44 in fields) and fields.keys().isdisjoint(_CANDIDATE_TAGS):
        return message
    candidates: list[int] = list(_NEVER_ZERO_TAGS)
    if is_market:
        candidates.append(44)
    if is_never_displayed(fields):
        candidates += _DISPLAY_SIZE_TAGS
    if is_zero(fields.get(389, b"0")):
        candidates.append(388)  # DiscretionInst means nothing without an offset.
    if is_zero(fields.get(202, b"")):
        candidates.append(201)  # Nor does PutOrCall without a strike.
    unused = [tag for tag in candidates if is_zero(fields.get(tag, b""))]
    if not unused:
        return message
    kept = {tag: value for tag, value in fields.items() if tag not in unused}
    return ParsedMessage(message.msg_type, kept, message.raw, (), (), own_fields=message.own_fields)


def is_zero(value: bytes) -> bool:
    return b"0" in value and not value.strip(b"-0.")


def is_never_displayed(fields: InboundFields) -> bool:
    return (
        fields.get(40) in (_MARKET, b"P")
        or fields.get(59) in (b"2", b"3", b"7")
        or fields.get(18) in (b"N", b"M", b"d")
    )
