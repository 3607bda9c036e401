"""Reads and validates a client's requests by their likeness to its earlier ones.

One request differs from the next in a few fields, such as its id and its price. A valid request
with those left blank is a pattern. In a frame that fits one, only the blanks need looking at.
Any other frame is parsed and validated in full, so no fault is ever reported from here.
"""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Final

from bumpex.gateway.dictionary.validation import Validator
from bumpex.gateway.dictionary.violations import Violation
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.framing import Garbled
from bumpex.gateway.wire.memo import MAX_VALUE_BYTES
from bumpex.gateway.wire.message import Message, parse_message

MAX_PATTERNS: Final = 128
MAX_PATTERN_BYTES: Final = 1024
_AFRESH_AFTER: Final = 16 * MAX_PATTERNS
"""Requests that fit no pattern. Learning each would only slow a client that never repeats one."""
_MAX_LAYOUTS: Final = 8
"""Of frames with the same number of fields, since they are tried in turn."""
_EQUALS: Final = ord("=")

BLANK_TAGS: Final = {
    1: 4096,  # Account
    11: 0,  # ClOrdID
    34: 0,  # MsgSeqNum
    37: 0,  # OrderID
    38: 4096,  # OrderQty
    41: 0,  # OrigClOrdID
    44: 8192,  # Price
    52: 64,  # SendingTime
    55: 32_768,  # Symbol
    58: 0,  # Text
    60: 64,  # TransactTime
    122: 0,  # OrigSendingTime
    369: 0,  # LastMsgSeqNumProcessed
    376: 0,  # ComplianceID
    526: 0,  # SecondaryClOrdID
}
"""Each with the number of its valid values that are worth remembering."""

_UNFIXED_TAGS: Final = frozenset({*BLANK_TAGS, tags.BODY_LENGTH, tags.CHECK_SUM})


class Blank:
    """Reads the fields of one tag."""

    def __init__(self, tag: int, validator: Validator) -> None:
        self.tag = tag
        self.known: dict[bytes, bytes] = {}
        """The value of each recent valid field."""
        self._most_known = BLANK_TAGS[tag]
        self._prefix = b"%d=" % tag
        self._passes, self._max_length = validator.quick_checks(tag)

    def read(self, field: bytes) -> bytes:
        """Its value. Nothing if it has another tag, may be invalid, or may hide a secret."""
        value = field.removeprefix(self._prefix)
        if value == field or _EQUALS in value or (self._passes and not self._passes(value)):
            return b""
        if self._max_length and len(value) > self._max_length:
            return b""
        if self._most_known and len(value) <= MAX_VALUE_BYTES:
            if len(self.known) >= self._most_known:
                self.known.clear()
            self.known[field] = value
        return value


class Pattern:
    def __init__(self, message: Message) -> None:
        self.msg_type = message.msg_type
        self.fields = message.fields.copy()
        del self.fields[tags.BODY_LENGTH], self.fields[tags.CHECK_SUM]


class Layout:
    """The patterns that have the same tags in the same order."""

    def __init__(self, in_order: tuple[int, ...], blanks: dict[int, Blank]) -> None:
        self.tags = in_order
        self.patterns: dict[object, Pattern] = {}
        """By the fields that they fix, each with its tag."""
        fixed = [at for at, tag in enumerate(in_order) if tag not in _UNFIXED_TAGS]
        self.pick_fixed: Callable[[list[bytes]], object] = itemgetter(*fixed)
        self._blanks = [(at, blanks[tag]) for at, tag in enumerate(in_order) if tag in blanks]

    def read(self, frame: bytes, parts: list[bytes]) -> Message | None:
        pattern = self.patterns.get(self.pick_fixed(parts))
        if pattern is None:
            return None
        fields = pattern.fields.copy()
        for at, blank in self._blanks:
            value = (blank.known and blank.known.get(parts[at])) or blank.read(parts[at])
            if not value:
                return None
            fields[blank.tag] = value
        return Message(pattern.msg_type, fields, frame, (), (), True, pattern)


class Patterns:
    """Those of one connection. When it is full it learns no more, and in time starts afresh."""

    def __init__(self, validator: Validator) -> None:
        self._validator = validator
        self._blanks = _blanks_of(validator)
        self._layouts: dict[int, list[Layout]] = {}
        """By the number of parts that their frames split into."""
        self._count = self._unmatched = 0

    def parse(self, frame: bytes) -> Message | Garbled:
        parts = frame.split(b"\x01")
        if layouts := self._layouts.get(len(parts)):
            for layout in layouts:
                if (message := layout.read(frame, parts)) is not None:
                    return message
        return parse_message(frame)

    def check(self, message: Message) -> Violation | None:
        """The first fault in a message whose header has passed."""
        if message.pattern is not None:
            return None
        violation = self._validator.check(message)
        if violation is None and message.msg_type in msg_types.ORDER_ENTRY:
            self._unmatched += 1
            if self._unmatched > _AFRESH_AFTER:
                self._layouts, self._count, self._unmatched = {}, 0, 0
            if self._count < MAX_PATTERNS and _can_be_a_pattern(message):
                self._learn(message)
        return violation

    def _learn(self, message: Message) -> None:
        parts = message.raw.split(b"\x01")
        layouts = self._layouts.setdefault(len(parts), [])
        layout = next((each for each in layouts if each.tags == message.tags), None)
        if layout is None:
            layout = Layout(message.tags, self._blanks)
            layouts.append(layout)
            del layouts[:-_MAX_LAYOUTS]
        self._count += 1
        message.pattern = layout.patterns[layout.pick_fixed(parts)] = Pattern(message)


def _can_be_a_pattern(message: Message) -> bool:
    if not message.is_plain or len(message.raw) > MAX_PATTERN_BYTES:
        return False
    # A repeating group can give a tag twice, and then only the first is the message's own.
    unfixed = [tag for tag in message.tags if tag in _UNFIXED_TAGS]
    return len(set(unfixed)) == len(unfixed)


@cache
def _blanks_of(validator: Validator) -> dict[int, Blank]:
    return {tag: Blank(tag, validator) for tag in BLANK_TAGS}
