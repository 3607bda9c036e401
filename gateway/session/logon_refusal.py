"""A refused Logon: its cause, and what the client or the exchange's operator can do about it."""

from collections.abc import Container

from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable

UNKNOWN_TAG_REASONS = (
    SessionRejectReason.INVALID_TAG_NUMBER,
    SessionRejectReason.TAG_NOT_IN_MESSAGE,
)
IGNORE_UNKNOWN_TAGS = 'set unknown_tags = "ignore" for this session'


class LogonRejectedError(Exception):
    """The error's text is the cause and each remedy, safe for the log and for Text (58)."""

    def __init__(self, cause: str, *remedies: str) -> None:
        super().__init__(_join(cause, remedies))
        self.cause = cause
        self.remedies = remedies
        self.response: bytes | None = None
        """What to send before closing."""

    def short_text(self, max_chars: int) -> str:
        """The text with as many remedies as fit. The cause is cut if even the first does not."""
        for count in range(len(self.remedies), 0, -1):
            if len(text := _join(self.cause, self.remedies[:count])) <= max_chars:
                return text
        ending = _join("...", self.remedies[:1])
        return (self.cause[: max(0, max_chars - len(ending))] + ending)[:max_chars]


def _join(cause: str, remedies: tuple[str, ...]) -> str:
    return f"{cause}; {', or '.join(remedies)}"


def unknown_sender_error(
    message: ParsedMessage, comp_id: str, session_ids: Container[str]
) -> LogonRejectedError:
    sender = printable(message.fields.get(tags.SENDER_COMP_ID, b""))
    target = printable(message.fields.get(tags.TARGET_COMP_ID, b""))
    if not sender:
        return LogonRejectedError("SenderCompID (49) is missing", "send the session's name in it")
    cause = f"Unknown SenderCompID (49) '{sender}'"
    if target != sender and (sender == comp_id or target in session_ids):
        return LogonRejectedError(
            f"{cause}: the CompIDs are swapped", f"send 49={target} and 56={comp_id}"
        )
    if sender.upper() in session_ids:
        return LogonRejectedError(f"{cause}: letter case matters", f"send 49={sender.upper()}")
    options = f"--comp-id {sender}"
    if target and target != comp_id:
        options += f" --exchange-comp-id {target}"
    return LogonRejectedError(cause, f"start Bumpex with {options}", "use a configured session")


def violation_error(
    violation: Violation, message: ParsedMessage, comp_id: str
) -> LogonRejectedError:
    """The refusal of a Logon that fails validation or a check of its header."""
    remedies: tuple[str, ...]
    match violation.reason:
        case SessionRejectReason.COMP_ID_PROBLEM:
            target = printable(message.fields[tags.TARGET_COMP_ID])
            remedies = f"send 56={comp_id}", f"start Bumpex with --exchange-comp-id {target}"
        case SessionRejectReason.SENDING_TIME_ACCURACY:
            remedies = "send the real time in UTC", "raise fix.sending_time_tolerance_s"
        case reason if reason in UNKNOWN_TAG_REASONS:
            remedies = "leave it out", IGNORE_UNKNOWN_TAGS
        case SessionRejectReason.REQUIRED_TAG_MISSING:
            remedies = ("add it to the Logon",)
        case SessionRejectReason.TAG_REPEATED:
            remedies = ("send it once",)
        case SessionRejectReason.TAG_OUT_OF_ORDER | SessionRejectReason.GROUP_OUT_OF_ORDER:
            remedies = ("move it to its place",)
        case SessionRejectReason.NO_VALUE:
            remedies = "give it a value", "leave it out"
        case _:
            remedies = ("correct its value",)
    return LogonRejectedError(violation.text, *remedies)
