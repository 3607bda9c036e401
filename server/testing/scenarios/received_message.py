"""A received FIX or feed message, with its values under the keys that `expect` steps use."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bumpex.initiator import FixMessage
from bumpex.vocabulary import ADMIN_STATUSES, classify

MAX_UNREAD = 100_000
"""The limit on unread messages per party and per feed. Beyond it, the oldest are dropped."""
MAX_STREAMED_WINDOW = 10_000
"""In a streamed scenario, the limit on unread messages, closed orders and stored messages."""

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


@dataclass(eq=False, slots=True)
class ReceivedMessage:
    time_ns: int
    values: Mapping[str, Any]
    order: str | None = None
    """The scenario's name for the order that a report is about."""
    message: FixMessage | None = None
    number: int = 0
    """Its place in the order of arrival."""

    @property
    def rejected_tag_note(self) -> str:
        """Names the RefTagID of a Reject, which its text may leave out."""
        return f" about tag {self.message[371]}" if self.message and 371 in self.message else ""

    @property
    def is_session_level(self) -> bool:
        return self.values["status"] in ADMIN_STATUSES

    @property
    def needs_expectation(self) -> bool:
        """Whether a strict scenario fails if no step expects this."""
        return self.values["status"] != "new" and not self.is_session_level

    def __str__(self) -> str:
        shown = {"id": self.order} | dict(self.values)
        return format_mapping(
            {key: value for key, value in shown.items() if value not in (None, [], "")}
        )


def format_mapping(values: Mapping[str, Any]) -> str:
    """Formats values in a scenario's inline YAML style, with control characters escaped."""
    return "{" + ", ".join(f"{key}: {format_value(value)}" for key, value in values.items()) + "}"


def format_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return format_mapping(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(format_value, value)) + "]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    text = str(value)
    return text if re.fullmatch(r"[\w.@-]+", text) else repr(text)


def report_values(message: FixMessage, status: str | None = None) -> dict[str, Any]:
    values: dict[str, Any] = {"status": status or classify(message).status}
    values |= {name: message.get(tag) for name, tag in REPORT_TAGS.items()}
    if message.get(35) in ("W", "X", "y"):
        values["entries"] = message.entries
    text = message.get(58, "")
    code, venue = re.match(r"R(\d{3}):", text), re.fullmatch(r"Routed to (\w+)", text)
    return values | {"reason": code and int(code[1]), "routed_to": venue and venue[1]}


def resolve_status(expected: str | None, message: FixMessage | None, shown: str) -> str:
    """The status to compare: `expected` if that word also names the message, otherwise `shown`."""
    if expected is None or message is None or shown in ADMIN_STATUSES:
        return shown
    return expected if classify(message).matches_status(expected) else shown
