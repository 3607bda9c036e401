"""A client's breach of FIX, as a session-level Reject reports it."""

from dataclasses import dataclass
from enum import Enum

from bumpex.gateway.dictionary.tag_names import describe_tag
from bumpex.gateway.dictionary.versions import FixVersion

_LAST_FIX42_CODE = 11


class SessionRejectReason(Enum):
    """SessionRejectReason (373), with FIX's words for it."""

    INVALID_TAG_NUMBER = 0, "Invalid tag number"
    REQUIRED_TAG_MISSING = 1, "Required tag missing"
    TAG_NOT_IN_MESSAGE = 2, "Tag not defined for this message type"
    NO_VALUE = 4, "Tag specified without a value"
    VALUE_INCORRECT = 5, "Value is incorrect (out of range) for this tag"
    INCORRECT_FORMAT = 6, "Incorrect data format for value"
    COMP_ID_PROBLEM = 9, "CompID problem"
    SENDING_TIME_ACCURACY = 10, "SendingTime accuracy problem"
    INVALID_MSG_TYPE = 11, "Invalid MsgType"
    TAG_REPEATED = 13, "Tag appears more than once"
    TAG_OUT_OF_ORDER = 14, "Tag specified out of required order"
    GROUP_OUT_OF_ORDER = 15, "Repeating group fields out of order"
    INCORRECT_GROUP_COUNT = 16, "Incorrect NumInGroup count for repeating group"
    UNSUPPORTED_APPL_VERSION = 18, "Invalid or unsupported application version"
    OTHER = 99, "Other"

    def __init__(self, code: int, label: str) -> None:
        self.code = code
        self.label = label

    def code_for(self, version: FixVersion) -> int | None:
        """The value for tag 373, or None if the version has none and only Text (58) can explain."""
        return None if version is FixVersion.FIX42 and self.code > _LAST_FIX42_CODE else self.code


@dataclass(frozen=True, slots=True)
class Violation:
    reason: SessionRejectReason
    tag: int | None
    detail: str = ""
    """Printable ASCII that follows the tag's name in `text`, such as "is 'X'"."""

    @property
    def text(self) -> str:
        # A tag that the session's version lacks is more likely a firm's own than one of FIX 5.0.
        is_defined = self.reason is not SessionRejectReason.INVALID_TAG_NUMBER
        subject = "" if self.tag is None else describe_tag(self.tag, with_fix50=is_defined)
        return f"{self.reason.label}: " + f"{subject} {self.detail}".strip()
