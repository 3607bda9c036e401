"""Which order type a combination of OrdType, ExecInst and Pillar's tags names."""

from bumpex.engine.reasons import Reason
from bumpex.engine.terms import OrderType
from bumpex.gateway.orders.reading import Fields, Refused, named, quoted

# OrdType (40), ExecInst (18), ExtendedExecInst (9416)
_TYPES: dict[tuple[bytes, bytes, bytes], OrderType] = {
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
}
_TAGS = (
    (40, Reason.INVALID_ORDER_TYPE),
    (18, Reason.INVALID_EXEC_INST),
    (9416, Reason.INVALID_EXTENDED_EXEC_INST),
)
_ROUTABLE = (OrderType.MARKET, OrderType.LIMIT, OrderType.INSIDE_LIMIT)
_CROSS_SIDES = (b"8", b"9", b"A")
_HELD_OR_NOT = (b"1", b"5")
"""These ExecInst values instruct a broker, and mean nothing to an exchange."""


def read_order_type(fields: Fields) -> OrderType:
    order_type = _base_type(fields)
    if fields[54] in _CROSS_SIDES:
        order_type = _variant(order_type, OrderType.CROSS, "a cross", Reason.INVALID_SIDE)
    if 9478 in fields:
        if fields[9478] != b"Q":
            detail = f"{named(9478)} {quoted(fields[9478])} is not offered; use Q"
            raise Refused(Reason.INVALID_INTEREST_TYPE, detail)
        order_type = _variant(order_type, OrderType.Q, "a Q order", Reason.INVALID_INTEREST_TYPE)
    routing = fields.get(9303)
    if routing == b"N" and order_type in _ROUTABLE:
        what = "a non-routable order"
        return _variant(order_type, OrderType.NON_ROUTABLE, what, Reason.INVALID_ROUTING)
    if routing == b"R" and order_type not in _ROUTABLE:
        raise Refused(Reason.INVALID_ROUTING, "this order type never routes")
    return order_type


def _base_type(fields: Fields) -> OrderType:
    exec_inst = b" ".join(v for v in fields.get(18, b"").split() if v not in _HELD_OR_NOT)
    key = (fields[40], exec_inst, fields.get(9416, b""))
    if key in _TYPES:
        return _TYPES[key]
    for position, (tag, reason) in enumerate(_TAGS):
        if all(known[position] != key[position] for known in _TYPES):
            raise Refused(reason, f"{named(tag)} {quoted(key[position])} is not offered")
    given = (f"{tag}={value.decode()}" for (tag, _), value in zip(_TAGS, key, strict=True) if value)
    raise Refused(Reason.UNSUPPORTED, f"{' with '.join(given)} names no order type")


def _variant(base: OrderType, variant: OrderType, what: str, reason: Reason) -> OrderType:
    if base is not OrderType.LIMIT:
        raise Refused(reason, f"{what} must be a plain limit order")
    return variant
