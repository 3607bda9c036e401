"""Checks which tags a message has and in what order. It never sees a value."""

from dataclasses import dataclass

from bumpex.gateway.dictionary.model import DataDictionary, FieldRef, Layout, layout_tags
from bumpex.gateway.dictionary.tag_names import describe_tag
from bumpex.gateway.dictionary.violations import SessionRejectReason, Violation

_HEADER, _BODY, _TRAILER = range(3)
_ORD_TYPE = 40
_SYMBOL = 55


@dataclass(frozen=True, slots=True)
class GroupCount:
    index: int
    """Where the count field is in the message."""
    entries: int
    """How many entries were found after it."""


class MessageStructure:
    """The tag rules of one MsgType. Without a `body`, only the header and trailer are checked."""

    def __init__(
        self,
        dictionary: DataDictionary,
        body: Layout | None,
        required_header: tuple[int, ...] = (),
        orders_groups: bool = True,
    ) -> None:
        self._read_group = _read_group if orders_groups else _read_unordered_group
        sections = {_HEADER: dictionary.header, _BODY: body or (), _TRAILER: dictionary.trailer}
        self._checks_body = body is not None
        self._defined_tags = dictionary.defined_tags
        is_order = any(field_ref.tag == _ORD_TYPE for field_ref in body or ())
        self._later_tags = dictionary.later_tags if is_order else {}
        self._field_refs = {
            field_ref.tag: (section, field_ref)
            for section, layout in sections.items()
            for field_ref in layout
        }
        self._required = [
            tag for tag, (_, field_ref) in self._field_refs.items() if field_ref.required
        ]
        self._required += required_header
        if dictionary.is_fixt:  # FIX 5.0 itself does not require Symbol, so that is missed last.
            self._required.sort(key=lambda tag: tag == _SYMBOL)
        self._group_of = {
            inner: tag
            for tag, (_, field_ref) in self._field_refs.items()
            for inner in layout_tags(field_ref.group)
        }

    def has_tag(self, tag: int) -> bool:
        return tag in self._field_refs or tag in self._group_of

    def is_group_member(self, tag: int) -> bool:
        return tag in self._group_of

    def check(self, tags: tuple[int, ...]) -> list[GroupCount] | Violation:
        """Returns the first violation, or else the groups found, for a check of NumInGroup."""
        counts: list[GroupCount] = []
        seen: set[int] = set()
        index, reached = 0, _HEADER
        while index < len(tags):
            tag = tags[index]
            section, field_ref = self._field_refs.get(tag, (_BODY, None))
            if field_ref is None and self._checks_body:
                return self._unexpected_tag(tag)
            if section < reached:
                return Violation(
                    SessionRejectReason.TAG_OUT_OF_ORDER, tag, _out_of_order_detail(reached)
                )
            reached = section
            end = index + 1
            if field_ref is not None:
                if field_ref.group:
                    end = self._read_group(field_ref, tags, index, counts)
                if repeated := seen.intersection(tags[index:end]):
                    return Violation(SessionRejectReason.TAG_REPEATED, min(repeated))
                seen.update(tags[index:end])
            index = end
        for tag in self._required:
            if tag not in seen:
                return Violation(SessionRejectReason.REQUIRED_TAG_MISSING, tag)
        return counts

    def _unexpected_tag(self, tag: int) -> Violation:
        if tag in self._group_of:
            detail = f"is out of its place in the group of {describe_tag(self._group_of[tag])}"
            return Violation(SessionRejectReason.GROUP_OUT_OF_ORDER, tag, detail)
        profile = self._later_tags.get(tag)
        detail = "" if profile is None else f"needs --profile {profile}"
        if tag in self._defined_tags:
            return Violation(SessionRejectReason.TAG_NOT_IN_MESSAGE, tag, detail)
        return Violation(SessionRejectReason.INVALID_TAG_NUMBER, tag, detail)


def _read_group(
    counter: FieldRef, tags: tuple[int, ...], start: int, counts: list[GroupCount]
) -> int:
    """Reads the entries after the count at `start`, and returns the index that follows them.

    An entry opens with the group's first tag and keeps the group's order. A tag that breaks
    that order ends the group, and the caller then rejects it as out of place.
    """
    index, entries = start + 1, 0
    while index < len(tags) and tags[index] == counter.group[0].tag:
        entries += 1
        for field_ref in counter.group:
            if index < len(tags) and tags[index] == field_ref.tag:
                index = (
                    _read_group(field_ref, tags, index, counts) if field_ref.group else index + 1
                )
    counts.append(GroupCount(start, entries))
    return index


def _read_unordered_group(
    counter: FieldRef, tags: tuple[int, ...], start: int, counts: list[GroupCount]
) -> int:
    """As `_read_group`, but after its first tag an entry may be in any order, as in QuickFIX."""
    index, entries = start + 1, 0
    while index < len(tags) and tags[index] == counter.group[0].tag:
        entries += 1
        unseen = {field_ref.tag: field_ref for field_ref in counter.group}
        while index < len(tags) and (field_ref := unseen.pop(tags[index], None)):
            if field_ref.group:
                index = _read_unordered_group(field_ref, tags, index, counts)
            else:
                index += 1
    counts.append(GroupCount(start, entries))
    return index


def _out_of_order_detail(section: int) -> str:
    return "comes after the " + ("body" if section == _BODY else "trailer") + " has begun"
