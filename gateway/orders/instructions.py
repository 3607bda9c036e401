"""Turns FIX's and Pillar's order tags into the engine's terms."""

from typing import Final

from bumpex.engine.order_terms import (
    ALL_SESSIONS,
    CORE_ONLY,
    CancelInstead,
    Directed,
    Instructions,
    Marking,
    OrderType,
    SelfTrade,
    Terms,
)
from bumpex.engine.prices import Side
from bumpex.engine.reasons import Reason
from bumpex.engine.states import Phase
from bumpex.gateway.orders.editions import FIRST_EDITION, Edition
from bumpex.gateway.orders.field_values import (
    SIDES,
    Alternatives,
    InboundFields,
    OrderRejectError,
    not_offered_error,
    parse_decimal,
    parse_shares,
    tag_label,
)
from bumpex.gateway.orders.order_flags import flags_for
from bumpex.gateway.orders.order_types import ATTRIBUTED_DISPLAYS, parse_order_type
from bumpex.gateway.wire.bounded_cache import BoundedCache
from bumpex.gateway.wire.tags import UNSUPPORTED_TERM_TAGS

INSTRUCTION_TAGS = frozenset(
    {15, 18, 40, 54, 59, 110, 111, 114, 115, 116, 211, 336, 386}
    | {7928, 9140, 9303, 9355, 9403, 9416, 9478, 20001, 20002, 20003, 20013, 20052}
)
_CACHE_KEY_TAGS = INSTRUCTION_TAGS | UNSUPPORTED_TERM_TAGS
MAX_CACHED_BYTES = 256
_INVALID_QTY: Final = Reason.INVALID_QTY
_INVALID_PRICE: Final = Reason.INVALID_PRICE

TRADING_SESSIONS = {
    b"1": frozenset({Phase.EARLY}),
    b"2": CORE_ONLY,
    b"3": frozenset({Phase.LATE}),
    b"4": frozenset({Phase.EARLY, Phase.CORE}),
    b"5": frozenset({Phase.CORE, Phase.LATE}),
    b"6": ALL_SESSIONS,
}
SELF_TRADE = {
    b"0": None,
    b"T": None,
    b"N": SelfTrade.CANCEL_NEWEST,
    b"O": SelfTrade.CANCEL_OLDEST,
    b"D": SelfTrade.DECREMENT,
    b"C": SelfTrade.CANCEL_BOTH,
}
CANCEL_INSTEAD = {b"0": None, b"1": CancelInstead.AT_BANDS, b"3": CancelInstead.ALWAYS}
_BOOLEAN = {b"0": False, b"1": True}
_TIMES_IN_FORCE = dict.fromkeys((b"0", b"1", b"2", b"3", b"7"))
_AUCTION_TYPES = (
    OrderType.MOO,
    OrderType.LOO,
    OrderType.MOC,
    OrderType.LOC,
    OrderType.IMBALANCE_OFFSET,
    OrderType.IMBALANCE_ONLY,
)
_CORE_TYPES = (
    *_AUCTION_TYPES,
    OrderType.MIDPOINT_POST_ONLY,
    OrderType.SUPPLEMENTAL,
    OrderType.MARKET,
    OrderType.TRACKING,
    OrderType.MARKET_PEG,
    OrderType.PRIMARY_PEG,
    OrderType.DISCRETIONARY_PEG,
)


class ParsedInstructions:
    """An order's parsed terms, apart from its symbol, quantity and price."""

    def __init__(self, side: Side, instructions: Instructions) -> None:
        self.side = side
        self.instructions = instructions
        code = next(
            code for code, each in TRADING_SESSIONS.items() if each == instructions.sessions
        )
        self.flags = flags_for(instructions, int(code))

    def build_terms(self, fields: InboundFields, symbol: str) -> Terms:
        if 38 not in fields:
            raise OrderRejectError(Reason.INVALID_QTY, f"{tag_label(38)} is missing")
        qty = parse_shares(fields[38], 38, _INVALID_QTY)
        limit = parse_decimal(fields[44], 44, _INVALID_PRICE) if 44 in fields else None
        return Terms(symbol, self.side, qty, limit, self.instructions)


def parse_instructions(
    fields: InboundFields, firm: str, edition: Edition = FIRST_EDITION, client_id: str = ""
) -> ParsedInstructions:
    """Returns a cached result, which orders with the same instruction fields share."""
    tags = tuple([tag for tag in fields if tag in _CACHE_KEY_TAGS])
    return _CACHE[tags, tuple([fields[tag] for tag in tags]), firm, edition, client_id]


_CACHE = BoundedCache[
    tuple[tuple[int, ...], tuple[bytes, ...], str, Edition, str], ParsedInstructions
](
    lambda key: _parse_uncached(dict(zip(key[0], key[1], strict=True)), key[2], key[3], key[4]),
    4096,
    lambda key: sum(map(len, key[1])) < MAX_CACHED_BYTES,
)


def _parse_uncached(
    fields: InboundFields, firm: str, edition: Edition, client_id: str
) -> ParsedInstructions:
    side, marking = _parse_enum(fields, 54, SIDES, Reason.INVALID_SIDE, SIDES[b"1"])
    order_type = parse_order_type(fields, edition)
    is_continuous = (
        order_type not in _AUCTION_TYPES and order_type is not OrderType.CLOSING_EXTENDED
    )
    if order_type is not OrderType.CLOSING_EXTENDED:
        _parse_enum(fields, 59, _TIMES_IN_FORCE, Reason.INVALID_TIME_IN_FORCE, None)
    ioc = is_continuous and fields.get(59) == b"3"
    if unsupported := UNSUPPORTED_TERM_TAGS.intersection(fields):
        raise OrderRejectError(Reason.UNSUPPORTED, f"{tag_label(min(unsupported))} is not offered")
    if fields.get(15, b"USD") != b"USD":
        raise not_offered_error(Reason.UNSUPPORTED, 15, fields[15], [b"USD"])
    if marking is not Marking.LONG and fields.get(114) == b"Y":
        raise OrderRejectError(
            Reason.INVALID_LOCATE, "the exchange does not locate shares for a short sale"
        )
    if parse_shares(fields.get(386, b"1"), 386, Reason.INVALID_SESSION_COUNT) > 1:
        raise OrderRejectError(
            Reason.INVALID_SESSION_COUNT, f"name the sessions in one {tag_label(336)}"
        )

    directed = _parse_enum(fields, 9303, edition.routing, Reason.INVALID_ROUTING, None)
    core_only = order_type in _CORE_TYPES or directed in (Directed.PRIMARY_ONLY, Directed.ATS)
    sessions = CORE_ONLY if core_only else ALL_SESSIONS
    min_qty = _parse_optional_shares(fields, 110, Reason.INVALID_MIN_QTY)
    min_fill = fields.get(9303) == b"8"
    if min_fill and not min_qty:
        raise OrderRejectError(Reason.INVALID_MIN_QTY, f"a minimum fill needs {tag_label(110)}")
    if fields.get(111) is not None and not _parse_optional_shares(
        fields, 111, Reason.INVALID_MAX_FLOOR
    ):
        detail = f"{tag_label(111)} is 0, which does not hide an order here"
        raise OrderRejectError(Reason.INVALID_MAX_FLOOR, detail, Alternatives(111, 18, (b"N",)))
    is_firm_wide = _parse_enum(fields, 20013, _BOOLEAN, Reason.INVALID_SELF_TRADE, False)
    desk = b"/".join((fields.get(115, b""), b"" if is_firm_wide else fields.get(116, b"")))
    if edition.routing_strategies:
        _parse_choice(fields, 20052, edition.routing_strategies, Reason.INVALID_ROUTING)
    instructions = Instructions(
        firm=firm,
        order_type=order_type,
        sessions=_parse_enum(fields, 336, TRADING_SESSIONS, Reason.INVALID_SESSION, sessions),
        marking=marking,
        ioc=ioc,
        routable_ioc=ioc and fields.get(9303) == b"R",
        display_qty=_parse_optional_shares(fields, 111, Reason.INVALID_MAX_FLOOR),
        min_qty=min_qty,
        min_fill=min_fill,
        offset=_parse_offset(fields, side),
        trade_at_iso=b"y" in fields.get(18, b"").split(),
        directed=directed,
        proactive=_parse_choice(fields, 20002, edition.proactive_values, Reason.INVALID_PROACTIVE)
        == b"1",
        non_display_remove=fields.get(20002) == b"2",
        client_id=client_id,
        self_trade=_parse_enum(fields, 7928, SELF_TRADE, Reason.INVALID_SELF_TRADE, None),
        desk=desk.decode("latin-1"),
        cancel_instead=_parse_enum(
            fields, 20003, CANCEL_INSTEAD, Reason.INVALID_CANCEL_INSTEAD, None
        ),
        attributed=_parse_enum(fields, 20001, _BOOLEAN, Reason.INVALID_ATTRIBUTION, False)
        or fields.get(9140) in ATTRIBUTED_DISPLAYS
        or order_type is OrderType.MARKET_MAKER_PEG,
        good_till_cancelled=is_continuous and fields.get(59) == b"1",
    )
    return ParsedInstructions(side, instructions)


def _parse_enum[T](
    fields: InboundFields, tag: int, meanings: dict[bytes, T], reason: Reason, default: T
) -> T:
    value = fields.get(tag)
    if value is None:
        return default
    if value not in meanings:
        raise not_offered_error(reason, tag, value, meanings)
    return meanings[value]


def _parse_choice(
    fields: InboundFields, tag: int, choices: tuple[bytes, ...], reason: Reason
) -> bytes:
    return _parse_enum(fields, tag, {each: each for each in choices}, reason, b"")


def _parse_optional_shares(fields: InboundFields, tag: int, reason: Reason) -> int:
    return parse_shares(fields.get(tag, b"0"), tag, reason)


def _parse_offset(fields: InboundFields, side: Side) -> int:
    """OffsetPrice (9403) counts away from the quote, but PegDifference (211) is added to it."""
    if 211 not in fields:
        return parse_decimal(fields.get(9403, b"0"), 9403, Reason.INVALID_OFFSET)
    if 9403 in fields:
        raise OrderRejectError(
            Reason.INVALID_OFFSET, f"give {tag_label(9403)} or {tag_label(211)}, not both"
        )
    return -side * parse_decimal(fields[211], 211, Reason.INVALID_OFFSET)
