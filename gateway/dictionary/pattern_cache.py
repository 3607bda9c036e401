"""A fast path that parses and validates a request by matching it to the client's earlier ones.

One request differs from the next in a few variable fields, such as ClOrdID and Price. The other,
fixed fields of a valid request form a pattern. If a frame matches a pattern, only its variable
fields need checking. Any other frame is parsed and validated in full, so the fast path never
reports a violation.
"""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Final

from bumpex.gateway.dictionary.validator import MessageValidator
from bumpex.gateway.dictionary.violations import Violation
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.bounded_cache import MAX_CACHED_VALUE_BYTES
from bumpex.gateway.wire.framer import GarbledFrame
from bumpex.gateway.wire.message import ParsedMessage, parse_message

MAX_PATTERNS: Final = 128
MAX_PATTERN_BYTES: Final = 1024
_MAX_MISSES: Final = 16 * MAX_PATTERNS
"""The cache is cleared only after this many misses, since relearning slows a client that never
repeats a pattern."""
_MAX_GROUPS: Final = 8
"""The limit on groups with the same number of fields, which are tried one by one."""
_EQUALS: Final = ord("=")
_OWN_TAG: Final = 0
"""Stands in a layout for any of a firm's own tags, which makes that field a fixed one."""

VARIABLE_TAGS: Final = {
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
"""The tags that may vary within a pattern, each with how many of its valid values to cache."""

_NON_KEY_TAGS: Final = frozenset({*VARIABLE_TAGS, tags.BODY_LENGTH, tags.CHECK_SUM})


class VariableField:
    """Parses and checks the values of one variable tag."""

    def __init__(self, tag: int, validator: MessageValidator) -> None:
        self.tag = tag
        self.cache: dict[bytes, bytes] = {}
        """Maps each recent valid b"tag=value" to its value."""
        self._max_cached = VARIABLE_TAGS[tag]
        self._prefix = b"%d=" % tag
        self._is_valid, self._max_length = validator.fast_checks_for(tag)

    def parse(self, field: bytes) -> bytes:
        """Returns the value, or b"" if the field has another tag or may be invalid or secret."""
        value = field.removeprefix(self._prefix)
        if value == field or _EQUALS in value or (self._is_valid and not self._is_valid(value)):
            return b""
        if self._max_length and len(value) > self._max_length:
            return b""
        if self._max_cached and len(value) <= MAX_CACHED_VALUE_BYTES:
            if len(self.cache) >= self._max_cached:
                self.cache.clear()
            self.cache[field] = value
        return value


class MessagePattern:
    def __init__(self, message: ParsedMessage) -> None:
        self.msg_type = message.msg_type
        self.own_fields = message.own_fields
        self.fields = message.fields.copy()
        del self.fields[tags.BODY_LENGTH], self.fields[tags.CHECK_SUM]


class PatternGroup:
    """The patterns that have the same tags in the same order."""

    def __init__(self, ordered_tags: tuple[int, ...], variables: dict[int, VariableField]) -> None:
        self.tags = ordered_tags
        self.patterns: dict[object, MessagePattern] = {}
        """The patterns, keyed by their fixed b"tag=value" fields."""
        fixed = [index for index, tag in enumerate(ordered_tags) if tag not in _NON_KEY_TAGS]
        self.get_key: Callable[[list[bytes]], object] = itemgetter(*fixed)
        self._variables = [
            (index, variables[tag]) for index, tag in enumerate(ordered_tags) if tag in variables
        ]

    def parse(self, frame: bytes, parts: list[bytes]) -> ParsedMessage | None:
        pattern = self.patterns.get(self.get_key(parts))
        if pattern is None:
            return None
        fields = pattern.fields.copy()
        for index, variable in self._variables:
            value = (variable.cache and variable.cache.get(parts[index])) or variable.parse(
                parts[index]
            )
            if not value:
                return None
            fields[variable.tag] = value
        return ParsedMessage(
            pattern.msg_type, fields, frame, (), (), True, pattern, pattern.own_fields
        )


class PatternCache:
    """One connection's patterns. A full cache adds no more until enough misses clear it."""

    def __init__(self, validator: MessageValidator, accepts_own_tags: bool = False) -> None:
        self._validator = validator
        self._accepts_own_tags = accepts_own_tags
        self._variables = _variable_fields(validator)
        self._groups: dict[int, list[PatternGroup]] = {}
        """The groups, keyed by the number of parts that their frames split into at SOH."""
        self._count = self._misses = 0

    def parse(self, frame: bytes) -> ParsedMessage | GarbledFrame:
        parts = frame.split(b"\x01")
        if groups := self._groups.get(len(parts)):
            for group in groups:
                if (message := group.parse(frame, parts)) is not None:
                    return message
        return parse_message(frame)

    def validate(self, message: ParsedMessage) -> Violation | None:
        """Returns the first violation in a message that has passed the header checks."""
        if message.pattern is not None:
            return None
        layout = message.tags
        if self._accepts_own_tags and (own := self._validator.remove_own_tags(message)):
            layout = tuple([_OWN_TAG if index in own else tag for index, tag in enumerate(layout)])
        violation = self._validator.validate(message)
        if violation is None and message.msg_type in msg_types.ORDER_ENTRY:
            self._misses += 1
            if self._misses > _MAX_MISSES:
                self._groups, self._count, self._misses = {}, 0, 0
            if self._count < MAX_PATTERNS and _is_cacheable(message):
                self._add_pattern(message, layout)
        return violation

    def _add_pattern(self, message: ParsedMessage, layout: tuple[int, ...]) -> None:
        parts = message.raw.split(b"\x01")
        groups = self._groups.setdefault(len(parts), [])
        group = next((each for each in groups if each.tags == layout), None)
        if group is None:
            group = PatternGroup(layout, self._variables)
            groups.append(group)
            del groups[:-_MAX_GROUPS]
        self._count += 1
        message.pattern = group.patterns[group.get_key(parts)] = MessagePattern(message)


def _is_cacheable(message: ParsedMessage) -> bool:
    if not message.is_plain or len(message.raw) > MAX_PATTERN_BYTES:
        return False
    # A repeating group can repeat a tag, and then only the first occurrence is the message's own.
    non_key_tags = [tag for tag in message.tags if tag in _NON_KEY_TAGS]
    return len(set(non_key_tags)) == len(non_key_tags)


@cache
def _variable_fields(validator: MessageValidator) -> dict[int, VariableField]:
    return {tag: VariableField(tag, validator) for tag in VARIABLE_TAGS}
