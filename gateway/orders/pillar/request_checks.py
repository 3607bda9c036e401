"""What Pillar refuses in a well-formed request, though the standard dialect would take it."""

import re
from typing import Final

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.editions import LATEST_EDITION, Edition
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    not_offered_error,
    quote_value,
    tag_label,
)

_MAX_TEXT_CHARS: Final = 80
find_banned_char: Final = re.compile(rb"""[^ -~]|[,;|@<>&'"]""").search
_FREE_TEXT_TAGS: Final = {
    11: Reason.INVALID_CLORDID,
    41: Reason.INVALID_CLORDID,
    1: Reason.INVALID_ACCOUNT,
    58: Reason.INVALID_TEXT,
    116: Reason.INVALID_DESK,
}
_SHORT_SIDES: Final = (b"5", b"6")


def check_request(fields: InboundFields, edition: Edition) -> None:
    """Runs the checks that apply to every MsgType."""
    if 57 in fields and fields[57] not in edition.target_sub_ids:
        detail = f"{tag_label(57)} {quote_value(fields[57])} is not used on this market"
        error = OrderRejectError(Reason.INVALID_TARGET_SUB_ID, detail)
        error.is_outdated = fields[57] in LATEST_EDITION.target_sub_ids
        raise error
    for tag, reason in _FREE_TEXT_TAGS.items():
        if tag in fields and (banned := find_banned_char(fields[tag])):
            raise OrderRejectError(
                reason, f"{tag_label(tag)} may not contain {quote_value(banned[0])}"
            )


def check_order(fields: InboundFields, edition: Edition) -> None:
    for tag, (reason, allowed) in edition.pillar_values.items():
        if tag in fields and fields[tag] not in allowed:
            error = not_offered_error(reason, tag, fields[tag], allowed)
            error.is_outdated = tag not in LATEST_EDITION.pillar_values
            raise error
    if edition.requires_locate and 114 not in fields and fields[54] in _SHORT_SIDES:
        raise OrderRejectError(Reason.INVALID_LOCATE, f"a short sale needs {tag_label(114)}, as N")
    if len(fields.get(58, b"")) > _MAX_TEXT_CHARS:
        raise OrderRejectError(
            Reason.INVALID_TEXT, f"{tag_label(58)} has over {_MAX_TEXT_CHARS} characters"
        )
    if len(fields.get(44, b"").partition(b".")[2]) > 6:
        raise OrderRejectError(Reason.INVALID_PRICE, f"{tag_label(44)} has more than 6 decimals")
    if fields.get(9478) == b"Q" and 50 not in fields:
        raise OrderRejectError(Reason.INVALID_MMID, f"a Q order needs an MMID in {tag_label(50)}")
