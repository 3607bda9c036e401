"""Checks which tags a message has and in what order. It never sees a value."""

from dataclasses import dataclass

from bumpex.gateway.dictionary.model import Dictionary, Layout, Member, tags_in
from bumpex.gateway.dictionary.names import describe_tag
from bumpex.gateway.dictionary.violations import RejectReason, Violation

_HEADER, _BODY, _TRAILER = range(3)


@dataclass(frozen=True, slots=True)
class GroupCount:
    index: int
    """Where the count field is in the message."""
    entries: int
    """How many entries were found after it."""


class Structure:
    """The rules of one MsgType. Without a `body`, only the header and trailer are judged."""

    def __init__(
        self, dictionary: Dictionary, body: Layout | None, required_header: tuple[int, ...] = ()
    ) -> None:
        sections = {_HEADER: dictionary.header, _BODY: body or (), _TRAILER: dictionary.trailer}
        self._judges_body = body is not None
        self._defined_tags = dictionary.defined_tags
        self._places = {
            member.tag: (section, member)
            for section, layout in sections.items()
            for member in layout
        }
        self._required = [tag for tag, (_, member) in self._places.items() if member.required]
        self._required += required_header
        self._group_of = {
            inner: tag
            for tag, (_, member) in self._places.items()
            for inner in tags_in(member.group)
        }

    def judges(self, tag: int) -> bool:
        return tag in self._places or tag in self._group_of

    def check(self, tags: tuple[int, ...]) -> list[GroupCount] | Violation:
        """The first fault, or else the groups, whose counts are still to be compared."""
        counts: list[GroupCount] = []
        seen: set[int] = set()
        index, reached = 0, _HEADER
        while index < len(tags):
            tag = tags[index]
            section, member = self._places.get(tag, (_BODY, None))
            if member is None and self._judges_body:
                return self._stray(tag)
            if section < reached:
                return Violation(RejectReason.TAG_OUT_OF_ORDER, tag, _comes_after(reached))
            reached = section
            end = index + 1
            if member is not None:
                if member.group:
                    end = _read_group(member, tags, index, counts)
                if repeated := seen.intersection(tags[index:end]):
                    return Violation(RejectReason.TAG_REPEATED, min(repeated))
                seen.update(tags[index:end])
            index = end
        for tag in self._required:
            if tag not in seen:
                return Violation(RejectReason.REQUIRED_TAG_MISSING, tag)
        return counts

    def _stray(self, tag: int) -> Violation:
        if tag in self._group_of:
            detail = f"is out of its place in the group of {describe_tag(self._group_of[tag])}"
            return Violation(RejectReason.GROUP_OUT_OF_ORDER, tag, detail)
        if tag in self._defined_tags:
            return Violation(RejectReason.TAG_NOT_IN_MESSAGE, tag)
        return Violation(RejectReason.INVALID_TAG_NUMBER, tag)


def _read_group(
    counter: Member, tags: tuple[int, ...], start: int, counts: list[GroupCount]
) -> int:
    """Reads the entries after the count at `start`, and gives the index that follows them.

    An entry opens with the group's first tag and keeps the group's order. A tag that breaks
    that order ends the group, and is then found to belong nowhere else.
    """
    index, entries = start + 1, 0
    while index < len(tags) and tags[index] == counter.group[0].tag:
        entries += 1
        for member in counter.group:
            if index < len(tags) and tags[index] == member.tag:
                index = _read_group(member, tags, index, counts) if member.group else index + 1
    counts.append(GroupCount(start, entries))
    return index


def _comes_after(section: int) -> str:
    return "comes after the " + ("body" if section == _BODY else "trailer") + " has begun"
