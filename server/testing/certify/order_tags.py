"""An order step as FIX tags and in a trader's words, and how a received order differs from it."""

from collections.abc import Mapping

from bumpex.config.fix import SessionSettings
from bumpex.engine.order_terms import Instructions, OrderType
from bumpex.engine.symbology import canonical_symbol, split_symbol
from bumpex.gateway.orders.editions import LATEST_EDITION
from bumpex.gateway.orders.field_values import OrderRejectError
from bumpex.gateway.orders.instructions import parse_instructions
from bumpex.gateway.orders.standard.fix50_terms import to_older_tags
from bumpex.gateway.wire.tags import FIX50_TERM_TAGS
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.steps import DerivedFigure
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import mismatched_keys

HEADER_TAGS = frozenset({50, 57, 115, 116, 128})
_ORDER_TYPE_TAGS = (40, 18, 9416, 9478, 59, 9303, 111, 110, 9403, 211, 20002, 20003)
"""These tags define the order type, so sending one that was not asked for is a difference."""
_NUMERIC_TAGS = (38, 44, 110, 111, 211, 386, 9403)
_ZERO_BY_DEFAULT = (44, 59, 110, 111, 211, 9403, 20002, 20003)
FIGURE_DESCRIPTIONS: dict[DerivedFigure, str] = {
    "position": "your position: the shares bought in this case, less those sold",
    "open": "the shares still open in this case's orders",
    "unfilled": "the shares of this case's orders that were cancelled, rejected or expired",
    "copied_position": "your firm's position by the drop copy: the shares that it shows as"
    " bought in this case, less those sold",
    "last_fill": "the price of this case's latest fill",
    "average": "the average price of this case's fills",
}
_SIDE_WORDS = {"short": "sell short", "short_exempt": "sell short exempt"}
_ACRONYMS = ("mpl", "alo", "iso", "q", "moo", "loo", "moc", "loc", "ioc", "ats")
_MODIFIERS = {
    "display": "showing {}",
    "min_qty": "with a minimum of {}",
    "min_fill": "from each contra order",
    "offset": "with an offset of {}",
    "directed": "directed {}",
    "proactive": "proactive if locked",
    "non_display_remove": "with non-display remove",
    "self_trade": "with self-trade prevention: {}",
    "cancel_instead": "cancel instead of re-pricing {}",
    "sessions": "for the {} session",
    "account": "for the account {}",
}


def graded_tags(terms: OrderTerms) -> dict[int, str]:
    fields = terms.to_fix_fields()
    fields = dict.fromkeys((55, 54, 38, 40, 44)) | {59: 0} | fields | {21: None} | terms.tags
    return {
        tag: value.decode() if isinstance(value, bytes) else str(value)
        for tag, value in fields.items()
        if value is not None
    }


def dialect_tags(terms: OrderTerms, session: SessionSettings) -> dict[int, str]:
    """The extra tags that the dialect requires. Any value that the gateway accepts will do."""
    locate = {114: "N"} if terms.side in ("short", "short_exempt") else {}
    if session.dialect == "standard":
        return {21: "1", **locate}
    maker = {50: "MM1"} if 9478 in graded_tags(terms) else {}
    return {**mpid_tag(session), **maker, 528: "A", **locate, 386: "1", 336: "2"}


def mpid_tag(session: SessionSettings) -> dict[int, str]:
    return {115: session.firm[:4]} if session.dialect != "standard" else {}


def tag_differences(
    expected: Mapping[int, str | None], sent: Mapping[int, str]
) -> list[Difference]:
    mismatched = mismatched_keys(expected, sent)
    return [
        tag_difference(tag, value, sent.get(tag))
        for tag, value in expected.items()
        if (tag in mismatched if tag in _NUMERIC_TAGS else value != sent.get(tag))
    ]


def order_differences(terms: OrderTerms, sent: Mapping[int, str]) -> list[Difference]:
    """An equivalent encoding is not a difference, such as 40=P for 40=2 with 18=M."""
    asked = graded_tags(terms)
    sent = with_symbol_as(asked, sent if terms.tags.keys() & FIX50_TERM_TAGS else as_fix44(sent))
    absent = [44, 65, *_ORDER_TYPE_TAGS, *(tag for tag in terms.tags if tag not in asked)]
    expected: dict[int, str | None] = {**asked, **{tag: asked.get(tag) for tag in absent}}
    instructions = _parse_instructions(asked)
    is_equivalent = instructions is not None and instructions == _parse_instructions(sent)
    return [
        each
        for each in tag_differences(expected, sent)
        if not (is_equivalent and each.tag in _ORDER_TYPE_TAGS and each.tag not in terms.tags)
        and not (each.tag in _ZERO_BY_DEFAULT and _is_zero_or_absent(each))
    ]


def as_fix44(sent: Mapping[int, str]) -> Mapping[int, str]:
    """Respells FIX 5.0's order terms, such as DisplayQty (1138), as the gateway does."""
    if FIX50_TERM_TAGS.isdisjoint(sent):
        return sent
    fields = to_older_tags({tag: value.encode(errors="replace") for tag, value in sent.items()})
    return {tag: value.decode() for tag, value in fields.items()}


def with_symbol_as(asked: Mapping[int, str], sent: Mapping[int, str]) -> Mapping[int, str]:
    """Respells the sent Symbol (55) and SymbolSfx (65) as asked, if they name the same security."""
    first, second = (".".join(e[tag] for tag in (55, 65) if tag in e) for e in (asked, sent))
    if not split_symbol(first)[1] or canonical_symbol(first) != canonical_symbol(second):
        return sent
    others = {tag: value for tag, value in sent.items() if tag != 65}
    return others | {tag: asked[tag] for tag in (55, 65) if tag in asked}


def symbol_tags(terms: OrderTerms, session: SessionSettings) -> dict[int, str]:
    """Pillar has a suffix in SymbolSfx (65). The standard dialect takes the listed name whole."""
    tags = {tag: value for tag, value in graded_tags(terms).items() if tag in (55, 65)}
    root, suffix = split_symbol(tags.get(55, ""))
    if session.dialect == "pillar" and 65 not in tags and tags.get(55) == f"{root}.{suffix}":
        return {55: root, 65: suffix}
    return tags


def _is_zero_or_absent(difference: Difference) -> bool:
    values = (difference.expected, difference.actual)
    return None in values and all(each is None or not each.strip("0.") for each in values)


def _parse_instructions(tags: Mapping[int, str]) -> Instructions | None:
    """Parses the order type tags as the gateway does. Returns None if it would reject them."""
    fields = {tag: tags[tag].encode() for tag in _ORDER_TYPE_TAGS if tag in tags}
    try:
        side = tags.get(54, "1").encode()
        given = {40: b"", **fields, 54: side, 38: b"100"}
        return parse_instructions(given, "", LATEST_EDITION).build_terms(given, "").instructions
    except OrderRejectError:
        return None


def describe_order(terms: OrderTerms) -> str:
    """Returns a text such as "buy 300 ABCD at 10.00, limit, IOC"."""
    side = _SIDE_WORDS.get(terms.side or "", _to_words(terms.side or "trade"))
    price = "" if terms.price is None else f" at {terms.price}"
    order_type = terms.type or (OrderType.MARKET if terms.price is None else OrderType.LIMIT)
    parts = [f"{side} {terms.qty} {terms.symbol}{price}", _to_words(order_type)]
    if terms.tif not in (None, "day"):
        parts.append(_to_words(terms.tif))
    for name, words in _MODIFIERS.items():
        if value := getattr(terms, name):
            parts.append(words.format(_to_words(value)))
    return ", ".join(parts)


def _to_words(value: object) -> str:
    words = str(getattr(value, "value", value)).split("_")
    return " ".join(word.upper() if word in _ACRONYMS else word for word in words)
