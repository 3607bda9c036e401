"""The checks on a standard header that depend on the session and the clock.

A field that is missing or malformed passes here if validation is going to report it.
"""

from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import NS_PER_S, format_timestamp, parse_timestamp

NO_SEQ_NUM_TEXT = "MsgSeqNum (34) is missing, or is not a whole number of up to 18 digits"


def seq_too_low_text(expected: int, received: int) -> str:
    # Some engines read the expected number out of exactly this wording.
    return f"MsgSeqNum too low, expecting {expected} but received {received}"


def check_comp_id(message: ParsedMessage, tag: int, expected: bytes) -> Violation | None:
    value = message.fields.get(tag)
    if not value or value == expected:
        return None
    detail = f"is '{printable(value)}', not '{printable(expected)}'"
    return Violation(SessionRejectReason.COMP_ID_PROBLEM, tag, detail)


def check_sending_time(message: ParsedMessage, wall_ns: int, tolerance_s: int) -> Violation | None:
    value = message.fields.get(tags.SENDING_TIME, b"")
    sent_ns = parse_timestamp(value)
    if sent_ns is None or abs(sent_ns - wall_ns) <= tolerance_s * NS_PER_S:
        return None
    now = format_timestamp(wall_ns).decode()
    detail = f"is {value.decode()}, over {tolerance_s} s from {now} UTC"
    return Violation(SessionRejectReason.SENDING_TIME_ACCURACY, tags.SENDING_TIME, detail)


def is_poss_dup(message: ParsedMessage) -> bool:
    return message.fields.get(tags.POSS_DUP_FLAG) == b"Y"


def check_orig_sending_time(message: ParsedMessage) -> Violation | None:
    """With PossDupFlag=Y, OrigSendingTime is required and must not be after SendingTime."""
    # A gap fill has no original, and engines differ on its OrigSendingTime.
    if not is_poss_dup(message) or message.msg_type == msg_types.SEQUENCE_RESET:
        return None
    tag = tags.ORIG_SENDING_TIME
    if tag not in message.fields:
        return Violation(SessionRejectReason.REQUIRED_TAG_MISSING, tag, "must come with 43=Y")
    first_sent_ns = parse_timestamp(message.fields[tag])
    sent_ns = parse_timestamp(message.fields.get(tags.SENDING_TIME, b""))
    if first_sent_ns is None or sent_ns is None or first_sent_ns <= sent_ns:
        return None
    return Violation(
        SessionRejectReason.SENDING_TIME_ACCURACY, tag, "is later than SendingTime (52)"
    )
