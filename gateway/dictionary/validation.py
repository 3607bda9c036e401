"""Validates inbound messages: structure first, then values.

A client sends the same few layouts over and over, so each is worked out once, into a plan that
leaves only the values to look at.
"""

from dataclasses import dataclass
from functools import cache

from bumpex.gateway.dictionary.formats import Test, check_value, quick_test
from bumpex.gateway.dictionary.loading import pillar_dictionary, standard_dictionary
from bumpex.gateway.dictionary.model import Dictionary
from bumpex.gateway.dictionary.names import describe_tag
from bumpex.gateway.dictionary.structure import GroupCount, Structure
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.dictionary.violations import RejectReason, Violation
from bumpex.gateway.wire import msg_types
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.memo import Memo
from bumpex.gateway.wire.message import MAX_CACHED_LAYOUTS, Message, is_short_layout
from bumpex.gateway.wire.tags import LENGTH_TAG_OF
from bumpex.gateway.wire.text import printable

_PRIVATE_MSG_TYPE_PREFIX = b"U"
_CHECKED_BY_FRAMING = {8, 9, 10}


@dataclass(frozen=True, slots=True)
class _Plan:
    """What is left to check in a message whose layout is sound, by index into its values."""

    counts: list[GroupCount]
    tests: list[tuple[int, Test]]
    raw_data: list[int]
    max_lengths: list[tuple[int, int]]


class Validator:
    """Judges session messages and orders in full. Of any other type it reads header and trailer."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._structures = {
            msg_type: Structure(dictionary, message.body, message.required_header)
            for msg_type, message in dictionary.messages.items()
            if msg_type in msg_types.SESSION_LEVEL | msg_types.ORDER_ENTRY
        }
        self._any_body = Structure(dictionary, None)
        self._tests = {
            tag: test
            for tag, field in dictionary.fields.items()
            if tag not in _CHECKED_BY_FRAMING and (test := quick_test(field))
        }
        self._plans = Memo[tuple[Structure, tuple[int, ...]], _Plan | Violation](
            lambda key: self._plan(*key),
            MAX_CACHED_LAYOUTS,
            lambda key: is_short_layout(key[1]),
        )

    def check(self, message: Message) -> Violation | None:
        """The first fault in the message, if it has one."""
        tags, values = message.tags, message.values
        structure = self._structures.get(message.msg_type, self._any_body)
        if structure is self._any_body and not self._is_defined(message.msg_type):
            return Violation(
                RejectReason.INVALID_MSG_TYPE, None, f"'{printable(message.msg_type)}'"
            )
        plan = self._plans[structure, tags]
        if not isinstance(plan, _Plan):
            return plan
        if not all(values):
            return Violation(RejectReason.NO_VALUE, tags[values.index(b"")])
        for count in plan.counts:
            if violation := _check_count(tags[count.index], values[count.index], count.entries):
                return violation
        for index, most in plan.max_lengths:
            if len(values[index]) > most:
                detail = f"is longer than {most} characters"
                return Violation(RejectReason.VALUE_INCORRECT, tags[index], detail)
        for index, passes in plan.tests:
            if not passes(values[index]) and (violation := self._recheck(message, index)):
                return violation
        for index in plan.raw_data:
            if parse_unsigned(values[index - 1]) != len(values[index]):
                detail = f"is not the length of {describe_tag(tags[index])}"
                return Violation(RejectReason.VALUE_INCORRECT, tags[index - 1], detail)
        return None

    def quick_checks(self, tag: int) -> tuple[Test | None, int]:
        """A value is valid if it is not empty, passes this test and keeps to this length."""
        field = self._dictionary.fields.get(tag)
        return self._tests.get(tag), 0 if field is None else field.max_length

    def _is_defined(self, msg_type: bytes) -> bool:
        """An empty MsgType passes, to be reported as an empty value."""
        return (
            not msg_type
            or msg_type in self._dictionary.defined_msg_types
            or msg_type.startswith(_PRIVATE_MSG_TYPE_PREFIX)
        )

    def _recheck(self, message: Message, index: int) -> Violation | None:
        return check_value(self._dictionary.fields[message.tags[index]], message.values[index])

    def _plan(self, structure: Structure, tags: tuple[int, ...]) -> _Plan | Violation:
        counts = structure.check(tags)
        if isinstance(counts, Violation):
            return counts
        judged = [(index, tag) for index, tag in enumerate(tags) if structure.judges(tag)]
        raw_data = [index for index, tag in judged if tag in LENGTH_TAG_OF]
        for index in raw_data:
            length_tag = LENGTH_TAG_OF[tags[index]]
            if tags[index - 1] != length_tag:
                detail = f"must come right before {describe_tag(tags[index])}"
                misplaced = length_tag in tags
                reason = (
                    RejectReason.TAG_OUT_OF_ORDER
                    if misplaced
                    else RejectReason.REQUIRED_TAG_MISSING
                )
                return Violation(reason, length_tag, detail)
        tests = [(index, self._tests[tag]) for index, tag in judged if tag in self._tests]
        fields = self._dictionary.fields
        max_lengths = [
            (index, fields[tag].max_length)
            for index, tag in judged
            if tag not in _CHECKED_BY_FRAMING and fields[tag].max_length
        ]
        return _Plan(counts, tests, raw_data, max_lengths)


def _check_count(tag: int, value: bytes, entries: int) -> Violation | None:
    if parse_unsigned(value) == entries:
        return None
    if not value.isdigit():
        detail = f"is '{printable(value)}', which is no count"
        return Violation(RejectReason.INCORRECT_FORMAT, tag, detail)
    detail = f"is {printable(value)}, but the group has {entries}"
    return Violation(RejectReason.INCORRECT_GROUP_COUNT, tag, detail)


@cache
def validator_for(version: FixVersion) -> Validator:
    """The standard dialect's validator, shared by all sessions."""
    return Validator(standard_dictionary(version))


@cache
def pillar_validator() -> Validator:
    return Validator(pillar_dictionary())
