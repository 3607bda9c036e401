"""What Pillar refuses in a well-formed request, though the standard dialect would take it."""

import re
from typing import Final

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.values import Fields, Refused, named, quoted

_MAX_TEXT: Final = 80
_has_banned: Final = re.compile(rb"""[^ -~]|[,;|@<>&'"]""").search
_FIRMS_OWN: Final = {
    11: Reason.INVALID_CLORDID,
    41: Reason.INVALID_CLORDID,
    1: Reason.INVALID_ACCOUNT,
    58: Reason.INVALID_TEXT,
    116: Reason.INVALID_DESK,
}
_OFFERED: Final = {
    59: (Reason.INVALID_TIME_IN_FORCE, b"0 2 3 7".split()),
    386: (Reason.INVALID_SESSION_COUNT, [b"1"]),
    528: (Reason.INVALID_CAPACITY, b"A P R".split()),
    20003: (Reason.INVALID_CANCEL_INSTEAD, b"0 1".split()),
}


def check_request(fields: Fields) -> None:
    """For every kind of request."""
    if 57 in fields:
        raise Refused(Reason.INVALID_TARGET_SUB_ID, f"{named(57)} is not used on this market")
    for tag, reason in _FIRMS_OWN.items():
        if tag in fields and (banned := _has_banned(fields[tag])):
            raise Refused(reason, f"{named(tag)} may not contain {quoted(banned[0])}")


def check_order(fields: Fields) -> None:
    for tag, (reason, offered) in _OFFERED.items():
        if tag in fields and fields[tag] not in offered:
            choices = b", ".join(offered).decode()
            detail = f"{named(tag)} {quoted(fields[tag])} is not offered; use one of {choices}"
            raise Refused(reason, detail)
    if len(fields.get(58, b"")) > _MAX_TEXT:
        raise Refused(Reason.INVALID_TEXT, f"{named(58)} has over {_MAX_TEXT} characters")
    if len(fields.get(44, b"").partition(b".")[2]) > 6:
        raise Refused(Reason.INVALID_PRICE, f"{named(44)} has more than 6 decimals")
    if fields.get(9478) == b"Q" and 50 not in fields:
        raise Refused(Reason.INVALID_MMID, f"a Q order needs an MMID in {named(50)}")
