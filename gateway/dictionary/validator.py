"""Validates inbound messages: structure first, then values.

A client sends the same few layouts (sequences of tags) over and over. So each layout's structure is
checked once, and cached as a plan of the value checks that remain.
"""

from dataclasses import dataclass
from functools import cache

from bumpex.gateway.dictionary.formats import ValueCheck, check_value, fast_check_for
from bumpex.gateway.dictionary.loader import (
    FIRST_EDITION_NAME,
    pillar_dictionary,
    standard_dictionary_of,
)
from bumpex.gateway.dictionary.model import DataDictionary
from bumpex.gateway.dictionary.own_tags import remove_own_tags
from bumpex.gateway.dictionary.structure import GroupCount, MessageStructure
from bumpex.gateway.dictionary.tag_names import describe_tag
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation
from bumpex.gateway.wire import msg_types
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import MAX_CACHED_LAYOUTS, ParsedMessage, is_cacheable_layout
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.tags import LENGTH_TAG_OF

_PRIVATE_MSG_TYPE_PREFIX = b"U"
_CHECKED_BY_FRAMING = {8, 9, 10}


@dataclass(frozen=True, slots=True)
class _ValidationPlan:
    """The checks that remain for a message with a valid layout, by index into its values."""

    counts: list[GroupCount]
    value_checks: list[tuple[int, ValueCheck]]
    raw_data: list[int]
    max_lengths: list[tuple[int, int]]


class MessageValidator:
    """Validates the messages that are served in full, and only the header and trailer of others."""

    def __init__(self, dictionary: DataDictionary) -> None:
        self._dictionary = dictionary
        # FIXT.1.1 has a dictionary of its own, in which an application's tags are undefined.
        admin = dictionary.select_messages(is_admin=True) if dictionary.is_fixt else dictionary
        self._structures = {
            msg_type: MessageStructure(
                admin if msg_type in msg_types.SESSION_LEVEL else dictionary,
                message.body,
                message.required_header,
                orders_groups=msg_type not in msg_types.REQUEST_ID_TAGS,
            )
            for msg_type, message in dictionary.messages.items()
            if msg_type in msg_types.SESSION_LEVEL | msg_types.APPLICATION
        }
        self._header_only = MessageStructure(dictionary, None)
        self._value_checks = {
            tag: check
            for tag, field in dictionary.fields.items()
            if tag not in _CHECKED_BY_FRAMING and (check := fast_check_for(field))
        }
        self._plans = BoundedCache[
            tuple[MessageStructure, tuple[int, ...]], _ValidationPlan | Violation
        ](
            lambda key: self._build_plan(*key),
            MAX_CACHED_LAYOUTS,
            lambda key: is_cacheable_layout(key[1]),
        )

    def validate(self, message: ParsedMessage) -> Violation | None:
        """Returns the first violation in the message, if it has one."""
        tags, values = message.tags, message.values
        structure = self._structures.get(message.msg_type, self._header_only)
        if structure is self._header_only and not self._is_defined(message.msg_type):
            return Violation(
                SessionRejectReason.INVALID_MSG_TYPE, None, f"'{printable(message.msg_type)}'"
            )
        plan = self._plans[structure, tags]
        if not isinstance(plan, _ValidationPlan):
            return plan
        if not all(values):
            return Violation(SessionRejectReason.NO_VALUE, tags[values.index(b"")])
        for count in plan.counts:
            if violation := _check_group_count(
                tags[count.index], values[count.index], count.entries
            ):
                return violation
        for index, max_length in plan.max_lengths:
            if len(values[index]) > max_length:
                detail = f"is longer than {max_length} characters"
                return Violation(SessionRejectReason.VALUE_INCORRECT, tags[index], detail)
        for index, is_valid in plan.value_checks:
            if not is_valid(values[index]) and (
                violation := self._check_value_fully(message, index)
            ):
                return violation
        for index in plan.raw_data:
            if parse_unsigned(values[index - 1]) != len(values[index]):
                detail = f"is not the length of {describe_tag(tags[index])}"
                return Violation(SessionRejectReason.VALUE_INCORRECT, tags[index - 1], detail)
        return None

    def remove_own_tags(self, message: ParsedMessage) -> frozenset[int]:
        """Takes out the tags that the MsgType does not allow, and returns their indexes."""
        structure = self._structures.get(message.msg_type)
        return frozenset() if structure is None else remove_own_tags(message, structure)

    def fast_checks_for(self, tag: int) -> tuple[ValueCheck | None, int]:
        """A tag's quick check and maximum length. A non-empty value that meets both is valid."""
        field = self._dictionary.fields.get(tag)
        return self._value_checks.get(tag), 0 if field is None else field.max_length

    def _is_defined(self, msg_type: bytes) -> bool:
        """An empty MsgType passes, to be reported as an empty value."""
        return (
            not msg_type
            or msg_type in self._dictionary.defined_msg_types
            or msg_type.startswith(_PRIVATE_MSG_TYPE_PREFIX)
        )

    def _check_value_fully(self, message: ParsedMessage, index: int) -> Violation | None:
        return check_value(self._dictionary.fields[message.tags[index]], message.values[index])

    def _build_plan(
        self, structure: MessageStructure, tags: tuple[int, ...]
    ) -> _ValidationPlan | Violation:
        counts = structure.check(tags)
        if isinstance(counts, Violation):
            return counts
        checked = [(index, tag) for index, tag in enumerate(tags) if structure.has_tag(tag)]
        raw_data = [index for index, tag in checked if tag in LENGTH_TAG_OF]
        for index in raw_data:
            length_tag = LENGTH_TAG_OF[tags[index]]
            if tags[index - 1] != length_tag:
                detail = f"must come right before {describe_tag(tags[index])}"
                misplaced = length_tag in tags
                reason = (
                    SessionRejectReason.TAG_OUT_OF_ORDER
                    if misplaced
                    else SessionRejectReason.REQUIRED_TAG_MISSING
                )
                return Violation(reason, length_tag, detail)
        value_checks = [
            (index, self._value_checks[tag]) for index, tag in checked if tag in self._value_checks
        ]
        fields = self._dictionary.fields
        max_lengths = [
            (index, fields[tag].max_length)
            for index, tag in checked
            if tag not in _CHECKED_BY_FRAMING and fields[tag].max_length
        ]
        return _ValidationPlan(counts, value_checks, raw_data, max_lengths)


def _check_group_count(tag: int, value: bytes, entries: int) -> Violation | None:
    if parse_unsigned(value) == entries:
        return None
    if not value.isdigit():
        detail = f"is '{printable(value)}', which is no count"
        return Violation(SessionRejectReason.INCORRECT_FORMAT, tag, detail)
    detail = f"is {printable(value)}, but the group has {entries}"
    return Violation(SessionRejectReason.INCORRECT_GROUP_COUNT, tag, detail)


@cache
def standard_validator(version: FixVersion, edition: str = FIRST_EDITION_NAME) -> MessageValidator:
    """The standard dialect's validator, shared by all sessions."""
    return MessageValidator(standard_dictionary_of(version, edition))


@cache
def pillar_validator(edition: str = FIRST_EDITION_NAME) -> MessageValidator:
    return MessageValidator(pillar_dictionary(edition))
