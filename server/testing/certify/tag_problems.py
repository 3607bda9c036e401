"""Says what is wrong with the tag that a Reject or a refused Logon names."""

from bumpex.gateway.dictionary.violations import SessionRejectReason
from bumpex.server.testing.reports.results import Difference, tag_difference

_UNKNOWN_TAG = (SessionRejectReason.INVALID_TAG_NUMBER, SessionRejectReason.TAG_NOT_IN_MESSAGE)
_EXPECTED_AND_ACTUAL = {
    SessionRejectReason.TAG_REPEATED: ("once", "more than once"),
    SessionRejectReason.TAG_OUT_OF_ORDER: (
        "in its place: header tags first, then the body, then the trailer",
        "out of place",
    ),
    SessionRejectReason.GROUP_OUT_OF_ORDER: ("in its place in its repeating group", "out of place"),
}
_EXPECTED = {
    **dict.fromkeys(_UNKNOWN_TAG),
    SessionRejectReason.REQUIRED_TAG_MISSING: "present",
    SessionRejectReason.NO_VALUE: "a value, or no such tag",
    SessionRejectReason.INCORRECT_GROUP_COUNT: "the number of the group's entries",
}
UNKNOWN_TAG_REMEDY = (
    'If the tag is your own, give the session unknown_tags = "ignore", or name it with --comp-id'
)


def reject_reason(text: str, code: str | None = None) -> SessionRejectReason | None:
    """FIX 4.2 has no code for a repeated or misplaced tag, so the text is read first."""
    named = (each for each in SessionRejectReason if f"{each.label}: " in text)
    coded = (each for each in SessionRejectReason if str(each.code) == code)
    return next(named, None) or next(coded, None)


def is_unknown_tag(reason: SessionRejectReason | None) -> bool:
    return reason in _UNKNOWN_TAG


def tag_problem(reason: SessionRejectReason | None, tag: int, value: str | None) -> Difference:
    if reason in _EXPECTED_AND_ACTUAL:
        return tag_difference(tag, *_EXPECTED_AND_ACTUAL[reason])
    if reason in _EXPECTED:
        return tag_difference(tag, _EXPECTED[reason], value)
    return tag_difference(tag, "a valid value", value)
