"""The words that name a FIX message, for the client, scenarios, recordings and certification.

Each kind of message has two names: the `event` that `Report.event` shows, and the `status` that a
scenario shows. Both `wait_for` and a scenario accept either name, or a synonym.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

Event = Literal[
    "accepted",
    "rejected",
    "partially_filled",
    "filled",
    "cancelled",
    "replaced",
    "expired",
    "pending_cancel",
    "pending_replace",
    "cancel_rejected",
    "reduced",
    "refilled",
    "busted",
    "corrected",
    "status",
    "other",
]
ReportWord = Literal[
    Event,
    "new",
    "self_trade_prevented",
    "restated",
    "pending_modify",
    "canceled",
    "partial",
    "done_for_day",
]
"""What `wait_for` takes, for a type checker."""


class MessageKind(NamedTuple):
    status: str
    event: Event = "other"
    is_refill: bool = False
    """True for a Reserve order's refill, which Pillar sends as an acknowledgement."""

    def matches_event(self, word: str) -> bool:
        """Whether `wait_for(word)` matches. A word that is an event and a status is the event."""
        return self._has_event(word) if word in EVENTS else word == self.status

    def matches_status(self, word: str) -> bool:
        """Whether `status: word` matches. A word that is an event and a status is the status."""
        return word == self.status if word in STATUSES else self._has_event(word)

    def _has_event(self, event: str) -> bool:
        return event == self.event or (event == "refilled" and self.is_refill)


_BY_EXEC_TYPE = {
    "0": MessageKind("new", "accepted"),
    "1": MessageKind("partially_filled", "partially_filled"),
    "2": MessageKind("filled", "filled"),
    "3": MessageKind("expired", "expired"),
    "4": MessageKind("cancelled", "cancelled"),
    "5": MessageKind("replaced", "replaced"),
    "6": MessageKind("pending_cancel", "pending_cancel"),
    "8": MessageKind("rejected", "rejected"),
    "C": MessageKind("self_trade_prevented", "reduced"),
    "D": MessageKind("restated", "reduced"),
    "E": MessageKind("pending_replace", "pending_replace"),
    "G": MessageKind("corrected", "corrected"),
    "H": MessageKind("busted", "busted"),
    "M": MessageKind("pending_modify", "pending_replace"),
}
_STANDARD_REFILL = MessageKind("restated", "refilled", is_refill=True)
_PILLAR_REFILL = MessageKind("new", "accepted", is_refill=True)
_DATA_BY_MSG_TYPE = {
    "W": MessageKind("market_data_snapshot"),
    "X": MessageKind("market_data_update"),
    "Y": MessageKind("market_data_rejected"),
    "y": MessageKind("security_list"),
    "d": MessageKind("security_definition"),
    "f": MessageKind("security_status"),
    "h": MessageKind("trading_session_status"),
}
_BY_MSG_TYPE = _DATA_BY_MSG_TYPE | {
    "r": MessageKind("mass_cancel_report"),
    "9": MessageKind("cancel_rejected", "cancel_rejected"),
    "3": MessageKind("session_rejected"),
    "j": MessageKind("business_rejected"),
    "5": MessageKind("logged_out"),
    "A": MessageKind("logged_on"),
    "0": MessageKind("heartbeat"),
    "1": MessageKind("test_request"),
    "2": MessageKind("resend_request"),
    "4": MessageKind("sequence_reset"),
}

ADMIN_STATUSES = (
    *(_BY_MSG_TYPE[msg_type].status for msg_type in "A0124"),
    *("disconnected", "garbled", "duplicate", "sequence_too_low"),
)
"""The statuses that concern only the session layer."""
DATA_STATUSES = tuple(kind.status for kind in _DATA_BY_MSG_TYPE.values())
"""The statuses of market data and reference data, which concern no order."""
_KINDS = (*_BY_EXEC_TYPE.values(), *_BY_MSG_TYPE.values())
STATUSES = tuple(dict.fromkeys([*(kind.status for kind in _KINDS), *ADMIN_STATUSES]))
EVENTS: tuple[str, ...] = get_args(Event)
WORDS = tuple(dict.fromkeys([*STATUSES, *EVENTS]))
REPORT_WORDS = tuple(dict.fromkeys([*EVENTS, *(kind.status for kind in _BY_EXEC_TYPE.values())]))
"""The words that can name an ExecutionReport or an OrderCancelReject."""
SYNONYMS = {
    "canceled": "cancelled",
    "partial": "partially_filled",
    "done_for_day": "expired",
    "logon": "logged_on",
    "logout": "logged_out",
    "disconnect": "disconnected",
}
FILL_EVENTS = ("partially_filled", "filled")
REFUSALS = ("rejected", "cancel_rejected")


def classify(message: Mapping[int, str]) -> MessageKind:
    """Names a message of either dialect, in any version. An unknown code is its own status."""
    msg_type, exec_type = message.get(35, ""), message.get(150, "")
    if msg_type != "8":
        return _BY_MSG_TYPE.get(msg_type, MessageKind(msg_type))
    if message.get(20) == "1":  # FIX 4.2 marks a bust and a correction by ExecTransType.
        exec_type = "H"
    elif message.get(20) == "2":
        exec_type = "G"
    elif exec_type == "F":  # FIX 4.4 and later have one ExecType for every fill.
        exec_type = "2" if message.get(151) == "0" else "1"
    if exec_type == "I" or (message.get(20) == "3" and exec_type != "H"):
        # The answer to a status request takes its status from the order.
        code = message.get(39, "") if exec_type == "I" else exec_type
        return MessageKind(_BY_EXEC_TYPE.get(code, MessageKind(code)).status, "status")
    if exec_type == "D" and message.get(378) == "4":  # ExecRestatementReason is Broker option.
        return _STANDARD_REFILL
    if exec_type == "0" and message.get(20007) == "2":  # UnsolicitedAckType is a replenishment.
        return _PILLAR_REFILL
    return _BY_EXEC_TYPE.get(exec_type, MessageKind(exec_type))


def report_word(written: str) -> str:
    """Resolves a synonym. Raises ValueError, with the known words, if no report has this name."""
    word = SYNONYMS.get(written, written)
    if word not in REPORT_WORDS:
        raise ValueError(f"event {written!r} is not one of {', '.join(REPORT_WORDS)}")
    return word
