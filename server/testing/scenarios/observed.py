"""What a scenario has seen, on a FIX session or a feed, in the words that it expects it by."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bumpex.initiator import FixMessage

MAX_UNREAD = 100_000
"""For each party and each feed. Beyond it the oldest can no longer be expected."""

_STATUSES = {
    "0": "new",
    "1": "partially_filled",
    "2": "filled",
    "3": "expired",
    "4": "cancelled",
    "5": "replaced",
    "6": "pending_cancel",
    "8": "rejected",
    "C": "self_trade_prevented",
    "D": "restated",
    "E": "pending_replace",
    "H": "busted",
    "M": "pending_modify",
}
_OTHER_MESSAGES = {
    "9": "cancel_rejected",
    "3": "session_rejected",
    "j": "business_rejected",
    "5": "logged_out",
}
_UPKEEP_MESSAGES = {
    "A": "logged_on",
    "0": "heartbeat",
    "1": "test_request",
    "2": "resend_request",
    "4": "sequence_reset",
}
UPKEEP = (*_UPKEEP_MESSAGES.values(), "disconnected", "garbled", "duplicate", "sequence_too_low")
"""What only keeps a session going. A step sees it only if it asks for it."""
STATUSES = (*_STATUSES.values(), *_OTHER_MESSAGES.values(), *UPKEEP)
REPORT_TAGS = {
    "last_qty": 32,
    "last_px": 31,
    "cum_qty": 14,
    "leaves_qty": 151,
    "avg_px": 6,
    "qty": 38,
    "price": 44,
    "order_id": 37,
    "cl_ord_id": 11,
    "orig_cl_ord_id": 41,
    "text": 58,
}


@dataclass(eq=False)
class Observed:
    time_ns: int
    values: Mapping[str, Any]
    order: str | None = None
    """The scenario's name for the order that a report is about."""
    message: FixMessage | None = None

    @property
    def is_upkeep(self) -> bool:
        return self.values["status"] in UPKEEP

    def __str__(self) -> str:
        shown = {"id": self.order} | dict(self.values)
        return words({key: value for key, value in shown.items() if value not in (None, [], "")})


def words(values: Mapping[str, Any]) -> str:
    """As a scenario would write them, with nothing that a terminal would act on."""
    return "{" + ", ".join(f"{key}: {word(value)}" for key, value in values.items()) + "}"


def word(value: Any) -> str:
    if isinstance(value, Mapping):
        return words(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(word, value)) + "]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    text = str(value)
    return text if re.fullmatch(r"[\w.@-]+", text) else repr(text)


def report_values(message: FixMessage, status: str | None = None) -> dict[str, Any]:
    values: dict[str, Any] = {"status": status or _status(message)}
    values |= {name: message.get(tag) for name, tag in REPORT_TAGS.items()}
    text = message.get(58, "")
    code, venue = re.match(r"R(\d{3}):", text), re.fullmatch(r"Routed to (\w+)", text)
    return values | {"reason": code and int(code[1]), "routed_to": venue and venue[1]}


def _status(message: FixMessage) -> str:
    """One word for what happened, the same in FIX 4.2 and 4.4."""
    if message[35] != "8":
        return (_OTHER_MESSAGES | _UPKEEP_MESSAGES).get(message[35], message[35])
    if message.get(20) == "1":
        return "busted"
    if message[150] == "F":
        return "filled" if message[151] == "0" else "partially_filled"
    code = message[39 if message[150] == "I" else 150]
    return _STATUSES.get(code, code)
