"""Which order type a combination of OrdType, ExecInst and Pillar's tags names."""

from bumpex.engine.order_terms import OrderType
from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.editions import Edition, TypeTags
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    not_offered_error,
    quote_value,
    tag_label,
)

_ORDER_TYPES: dict[TypeTags, OrderType] = {
    (b"1", b"", b""): OrderType.MARKET,
    (b"2", b"", b""): OrderType.LIMIT,
    (b"7", b"", b""): OrderType.INSIDE_LIMIT,
    (b"2", b"N", b""): OrderType.NON_DISPLAYED,
    (b"2", b"M", b""): OrderType.MPL,
    (b"P", b"M", b""): OrderType.MPL,
    (b"2", b"d", b""): OrderType.TRACKING,
    (b"2", b"f", b""): OrderType.ISO,
    (b"2", b"y", b""): OrderType.ISO,
    (b"2", b"", b"A"): OrderType.ALO,
    (b"2", b"6", b""): OrderType.ALO,
    (b"P", b"P", b""): OrderType.MARKET_PEG,
    (b"P", b"R", b""): OrderType.PRIMARY_PEG,
    (b"P", b"R", b"D"): OrderType.PRIMARY_PEG,
    (b"P", b"", b"D"): OrderType.PRIMARY_PEG,
    (b"P", b"R", b"9"): OrderType.DISCRETIONARY_PEG,
    (b"P", b"", b"9"): OrderType.DISCRETIONARY_PEG,
    (b"2", b"", b"8"): OrderType.IMBALANCE_OFFSET,
    (b"P", b"Q", b""): OrderType.MARKET_MAKER_PEG,
}
# Nasdaq's Display (9140). Y and A only say whether the order is attributed.
_DISPLAY_TYPES = {
    b"P": OrderType.POST_ONLY,
    b"L": OrderType.POST_ONLY,
    b"W": OrderType.MIDPOINT_POST_ONLY,
    b"M": OrderType.MPL,
    b"N": OrderType.NON_DISPLAYED,
    b"I": OrderType.IMBALANCE_ONLY,
}
ATTRIBUTED_DISPLAYS = (b"A", b"L")
_OPENING_TYPES = {OrderType.MARKET: OrderType.MOO, OrderType.LIMIT: OrderType.LOO}
_OPENING_TYPES[OrderType.IMBALANCE_OFFSET] = OrderType.IMBALANCE_OFFSET
_CLOSING_TYPES = {OrderType.MARKET: OrderType.MOC, OrderType.LIMIT: OrderType.LOC}
_CLOSING_TYPES[OrderType.IMBALANCE_ONLY] = OrderType.IMBALANCE_ONLY
_UNDISPLAYED_TYPES = (
    OrderType.MARKET,
    OrderType.NON_DISPLAYED,
    OrderType.MPL,
    OrderType.MARKET_PEG,
    OrderType.PRIMARY_PEG,
)
EXTENDED_HOURS_TIFS = (b"1", b"5", b"A")
"""With Nasdaq's closing cross flag (9355=C), these TimeInForce values last beyond the cross."""
_TYPE_TAGS = (
    (40, Reason.INVALID_ORDER_TYPE),
    (18, Reason.INVALID_EXEC_INST),
    (9416, Reason.INVALID_EXTENDED_EXEC_INST),
)
_ROUTABLE_TYPES = (OrderType.MARKET, OrderType.LIMIT, OrderType.INSIDE_LIMIT)
_CROSS_SIDES = (b"8", b"9", b"A")
_IGNORED_EXEC_INSTS = (b"1", b"5")
"""These ExecInst values instruct a broker, and mean nothing to an exchange."""


def parse_order_type(fields: InboundFields, edition: Edition) -> OrderType:
    order_type = _apply_auction_flags(
        fields, _apply_nasdaq_tags(fields, _base_type(fields, edition))
    )
    if fields[54] in _CROSS_SIDES:
        order_type = _limit_variant(order_type, OrderType.CROSS, "a cross", Reason.INVALID_SIDE)
    if 9478 in fields:
        if fields[9478] != b"Q":
            raise not_offered_error(Reason.INVALID_INTEREST_TYPE, 9478, fields[9478], [b"Q"])
        order_type = _limit_variant(
            order_type, OrderType.Q, "a Q order", Reason.INVALID_INTEREST_TYPE
        )
    routing = fields.get(9303)
    if routing == b"N" and order_type in _ROUTABLE_TYPES:
        what = "a non-routable order"
        return _limit_variant(order_type, OrderType.NON_ROUTABLE, what, Reason.INVALID_ROUTING)
    if routing == b"R" and order_type not in _ROUTABLE_TYPES:
        raise OrderRejectError(Reason.INVALID_ROUTING, "this order type never routes")
    return order_type


def _apply_nasdaq_tags(fields: InboundFields, order_type: OrderType) -> OrderType:
    display, cross = fields.get(9140, b"Y"), fields.get(9355, b"N")
    for tag, value, known in (
        (9140, display, (*_DISPLAY_TYPES, b"Y", b"A")),
        (9355, cross, (b"N", b"S", b"C", b"O", b"H")),
    ):
        if value not in known:
            raise OrderRejectError(
                Reason.UNSUPPORTED, f"{tag_label(tag)} {quote_value(value)} is not offered"
            )
    if display in (b"W", b"M") and order_type is OrderType.MPL:
        order_type = _DISPLAY_TYPES[display]
    elif display in _DISPLAY_TYPES and not (
        display == b"N" and _is_undisplayed(fields, order_type)
    ):
        what = f"an order with 9140={display.decode()}"
        order_type = _limit_variant(order_type, _DISPLAY_TYPES[display], what, Reason.UNSUPPORTED)
    if cross == b"S":
        what = "a Supplemental order"
        return _limit_variant(order_type, OrderType.SUPPLEMENTAL, what, Reason.UNSUPPORTED)
    return order_type


def _is_undisplayed(fields: InboundFields, order_type: OrderType) -> bool:
    """Whether other tags already imply 9140=N. FIX Lite sends Display (9140) on every order."""
    time_in_force = fields.get(59)
    if time_in_force in EXTENDED_HOURS_TIFS:
        return False
    never_rests = time_in_force in (b"2", b"3", b"7")
    return order_type in _UNDISPLAYED_TYPES or never_rests or fields.get(9355, b"N") != b"N"


def _apply_auction_flags(fields: InboundFields, order_type: OrderType) -> OrderType:
    time_in_force, cross = fields.get(59), fields.get(9355)
    closing = time_in_force == b"7" or cross == b"C"
    opening = time_in_force == b"2" or cross in (b"O", b"H")
    if not closing and not opening:
        if order_type is OrderType.IMBALANCE_ONLY:
            raise OrderRejectError(
                Reason.INVALID_TIME_IN_FORCE, "an Imbalance Only order is for the close"
            )
        return order_type
    types = {} if closing and opening else _CLOSING_TYPES if closing else _OPENING_TYPES
    if order_type not in types:
        what = order_type.value.replace("_", " ")
        raise OrderRejectError(
            Reason.INVALID_TIME_IN_FORCE, f"this {what} order cannot be flagged for that auction"
        )
    if time_in_force not in EXTENDED_HOURS_TIFS:
        return types[order_type]
    if types[order_type] is not OrderType.LOC:
        raise OrderRejectError(
            Reason.INVALID_TIME_IN_FORCE, "only an LOC order can last beyond its cross"
        )
    return OrderType.CLOSING_EXTENDED


def _base_type(fields: InboundFields, edition: Edition) -> OrderType:
    exec_inst = b" ".join(v for v in fields.get(18, b"").split() if v not in _IGNORED_EXEC_INSTS)
    extended = fields.get(9416, b"")
    key = (fields[40], exec_inst, b"" if extended in edition.extended_marks else extended)
    if order_type := _ORDER_TYPES.get(key) or edition.order_types.get(key):
        return order_type
    for position, (tag, reason) in enumerate(_TYPE_TAGS):
        if all(known[position] != key[position] for known in _ORDER_TYPES):
            raise OrderRejectError(
                reason, f"{tag_label(tag)} {quote_value(key[position])} is not offered"
            )
    given = (
        f"{tag}={value.decode()}" for (tag, _), value in zip(_TYPE_TAGS, key, strict=True) if value
    )
    raise OrderRejectError(Reason.UNSUPPORTED, f"{' with '.join(given)} names no order type")


def _limit_variant(base: OrderType, variant: OrderType, what: str, reason: Reason) -> OrderType:
    if base is not OrderType.LIMIT:
        raise OrderRejectError(reason, f"{what} must be a plain limit order")
    return variant
