"""Takes a firm's own tags out of a message, for a session that ignores or echoes unknown tags.

A tag is the firm's own if the session's dictionary does not allow it on that MsgType. So is every
field of a repeating group whose count and first tag are the firm's own.
"""

from collections import defaultdict
from collections.abc import Sequence

from bumpex.gateway.dictionary.structure import MessageStructure
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import SECRET_TAGS
from bumpex.gateway.wire.tags import FIX50_TERM_TAGS, LENGTH_TAG_OF, UNSUPPORTED_TERM_TAGS

_TERM_TAGS = UNSUPPORTED_TERM_TAGS | FIX50_TERM_TAGS | {15, 167, 201, 202, 211, 460, 461}
"""Tags that say what is traded, or how. Order entry sees them whatever the dictionary allows."""
_HEADER_TAGS = frozenset(
    {8, 9, 10, 34, 35, 43, 49, 50, 52, 56, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145}
    | {347, 369, 370, 627, 628, 629, 630, 1128, 1129, 1156}
)
_NEVER_ECHOED_TAGS = _HEADER_TAGS | SECRET_TAGS | {*LENGTH_TAG_OF, *LENGTH_TAG_OF.values()}
_REPORT_TAGS = frozenset(
    {1, 6, 11, 14, 17, 19, 20, 30, 31, 32, 37, 38, 39, 40, 41, 44, 54, 55, 58, 59, 60, 65}
    | {102, 103, 110, 111, 150, 151, 378, 434, 790, 851, 9483, 9730, *range(20004, 20011)}
)
"""Tags that the exchange writes itself, so that an echo would repeat them."""


def remove_own_tags(message: ParsedMessage, structure: MessageStructure) -> frozenset[int]:
    """Moves the firm's own fields to `message.own_fields`, and returns their former indexes."""
    tags, values = message.tags, message.values
    own = {index for index, tag in enumerate(tags) if tag > 0 and not structure.has_tag(tag)}
    if not own:
        return frozenset()
    grouped = _own_group_indexes(tags, values, own)
    own |= grouped
    unechoed = _NEVER_ECHOED_TAGS | _tags_inside_standard_groups(tags, own, structure)
    message.own_fields = b"".join(
        b"%d=%b\x01" % (tags[index], values[index])
        for index in sorted(own)
        if values[index]
        and tags[index] not in unechoed
        and (index in grouped or tags[index] not in _REPORT_TAGS)
    )
    kept = [index for index in range(len(tags)) if index not in own]
    terms = [index for index in own - grouped if tags[index] in _TERM_TAGS and values[index]]
    message.fields = {tags[index]: values[index] for index in sorted(kept + terms, reverse=True)}
    message.tags = tuple(tags[index] for index in kept)
    message.values = [values[index] for index in kept]
    return frozenset(own)


def _own_group_indexes(tags: tuple[int, ...], values: Sequence[bytes], own: set[int]) -> set[int]:
    """Finds the firm's groups of two or more entries, which may hold standard tags too.

    Such a group is a count, then a tag that occurs that many times. Its last entry ends at the
    first tag that no earlier entry has.
    """
    positions: defaultdict[int, list[int]] = defaultdict(list)
    for index in sorted(own):
        positions[tags[index]].append(index)
    grouped: set[int] = set()
    for starts in positions.values():
        count_index, end = starts[0] - 1, starts[-1]
        if len(starts) < 2 or count_index not in own or starts[0] in grouped:
            continue
        if parse_unsigned(values[count_index]) != len(starts):
            continue
        entry_tags = set(tags[starts[0] : end])
        in_last_entry: set[int] = set()
        while tags[end] in entry_tags and (end in own or tags[end] not in in_last_entry):
            in_last_entry.add(tags[end])
            end += 1
            if end == len(tags):
                break
        grouped.update(range(count_index, end))
    return {index for index in grouped if tags[index] not in _HEADER_TAGS}


def _tags_inside_standard_groups(
    tags: tuple[int, ...], own: set[int], structure: MessageStructure
) -> set[int]:
    """The firm's tags between two fields of a standard group, which reports do not repeat."""
    inside: set[int] = set()
    run: list[int] = []
    follows_member = False
    for index, tag in enumerate(tags):
        if index in own:
            run.append(tag)
            continue
        is_member = structure.is_group_member(tag)
        if is_member and follows_member:
            inside.update(run)
        run, follows_member = [], is_member
    return inside
