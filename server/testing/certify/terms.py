"""The tags that an order step asks for, and how an order that arrives differs from them."""

from collections.abc import Mapping

from bumpex.config.fix import SessionSettings
from bumpex.engine.terms import Instructions
from bumpex.gateway.orders.translation import read_manner
from bumpex.gateway.orders.values import Refused
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparing import differences

HEADER_TAGS = frozenset({50, 57, 115, 116, 128})
_SPELLING_TAGS = (40, 18, 9416, 9478, 59, 9303, 111, 110, 9403, 211, 20002, 20003)
"""They make the order what it is, so one that was not asked for counts too."""
_NUMBER_TAGS = (38, 44, 110, 111, 211, 386, 9403)
_ZERO_BY_DEFAULT = (59, 110, 9403, 20002, 20003)


def graded_tags(terms: OrderTerms) -> dict[int, str]:
    fields = terms.fields()
    fields = dict.fromkeys((55, 54, 38, 40, 44)) | {59: 0} | fields | {21: None} | terms.tags
    return {
        tag: value.decode() if isinstance(value, bytes) else str(value)
        for tag, value in fields.items()
        if value is not None
    }


def usual_tags(terms: OrderTerms, session: SessionSettings) -> dict[int, str]:
    """What the dialect needs besides. Any value that the gateway accepts will do."""
    locate = {114: "N"} if terms.side in ("short", "short_exempt") else {}
    if session.dialect != "pillar":
        return {21: "1", **locate}
    maker = {50: "MM1"} if 9478 in graded_tags(terms) else {}
    return {**firm_tag(session), **maker, 528: "A", **locate, 386: "1", 336: "2"}


def firm_tag(session: SessionSettings) -> dict[int, str]:
    return {115: session.firm[:4]} if session.dialect == "pillar" else {}


def differing(wanted: Mapping[int, str | None], sent: Mapping[int, str]) -> list[Difference]:
    unlike = differences(wanted, sent)
    return [
        tag_difference(tag, value, sent.get(tag))
        for tag, value in wanted.items()
        if (tag in unlike if tag in _NUMBER_TAGS else value != sent.get(tag))
    ]


def order_differences(terms: OrderTerms, sent: Mapping[int, str]) -> list[Difference]:
    """Another spelling of the same order is no difference, such as 40=P for 40=2 with 18=M."""
    asked = graded_tags(terms)
    absent = [44, 65, *_SPELLING_TAGS, *(tag for tag in terms.tags if tag not in asked)]
    wanted: dict[int, str | None] = {**asked, **{tag: asked.get(tag) for tag in absent}}
    meaning = _meaning(asked)
    respelt = meaning is not None and meaning == _meaning(sent)
    return [
        each
        for each in differing(wanted, sent)
        if not (respelt and each.tag in _SPELLING_TAGS and each.tag not in terms.tags)
        and not (each.tag in _ZERO_BY_DEFAULT and {each.expected, each.actual} == {None, "0"})
    ]


def _meaning(tags: Mapping[int, str]) -> Instructions | None:
    """What the gateway makes of the tags that spell an order, or None if it refuses them."""
    fields = {tag: tags[tag].encode() for tag in _SPELLING_TAGS if tag in tags}
    try:
        side = tags.get(54, "1").encode()
        given = {40: b"", **fields, 54: side, 38: b"100"}
        return read_manner(given, "").terms(given, "").instructions
    except Refused:
        return None
