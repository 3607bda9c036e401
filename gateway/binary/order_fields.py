"""Translates a binary request to the pillar dialect's tags, whose rules then judge it."""

from typing import Final, NamedTuple

from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import PRICE_FACTOR, SELF_TRADE_TYPES
from bumpex.gateway.binary.layout import strip_padding, type_of
from bumpex.gateway.orders.field_values import InboundFields, quote_value
from bumpex.gateway.orders.pillar.echoed_fields import PLACEHOLDERS
from bumpex.gateway.orders.pillar.request_checks import find_banned_char
from bumpex.gateway.wire.bounded_cache import BoundedCache


class _BitField(NamedTuple):
    name: str
    shift: int
    width: int
    tag: int
    values: dict[int, bytes]
    """Each number that NYSE American has, with the tag's value, or b"" to leave the tag out."""
    reason: Reason


def _bit_field(
    name: str, shift: int, width: int, tag: int, values: str, reason: Reason
) -> _BitField:
    """`values` has the tag's value for 0, 1, 2 and so on: - leaves the tag out, and ! refuses."""
    by_number = {
        number: value.strip("-").encode()
        for number, value in enumerate(values.split())
        if value != "!"
    }
    return _BitField(name, shift, width, tag, by_number, reason)


_SELF_TRADE_VALUES: Final = "- " + b" ".join(SELF_TRADE_TYPES.values()).decode()
_SIDE: Final = _bit_field("Side", 60, 4, 54, "! 1 2 5 6 8 9 A", Reason.INVALID_SIDE)
_LOCATE: Final = _bit_field("LocateReqd", 17, 1, 114, "N Y", Reason.INVALID_LOCATE)
_INSTRUCTIONS: Final = (
    _SIDE,
    _bit_field("OrdType", 56, 4, 40, "! 1 2 7 P", Reason.INVALID_ORDER_TYPE),
    _bit_field("ExecInst", 52, 4, 18, "- ! ! d f R P M N y", Reason.INVALID_EXEC_INST),
    _bit_field(
        "ExtendedExecInst", 48, 4, 9416, "- A ! 2 ! ! ! ! 8 9 D", Reason.INVALID_EXTENDED_EXEC_INST
    ),
    _bit_field("RoutingInst", 44, 4, 9303, "- N R D S 1 2 3 8 ! A", Reason.INVALID_ROUTING),
    _bit_field("CancelInsteadOfReprice", 40, 4, 20003, "- 1 ! 3", Reason.INVALID_CANCEL_INSTEAD),
    _bit_field("SelfTradeType", 37, 3, 7928, _SELF_TRADE_VALUES, Reason.INVALID_SELF_TRADE),
    _bit_field("ProactiveIfLocked", 34, 3, 20002, "- 1 2", Reason.INVALID_PROACTIVE),
    _bit_field("TimeInForce", 31, 3, 59, "! 0 3 2 7", Reason.INVALID_TIME_IN_FORCE),
    _bit_field("TradingSessionID", 28, 3, 336, "! 1 2 3 4 5 6", Reason.INVALID_SESSION),
    _bit_field("InterestType", 25, 3, 9478, "- ! ! ! Q", Reason.INVALID_INTEREST_TYPE),
    _bit_field("OrderCapacity", 22, 3, 528, "! A P R", Reason.INVALID_CAPACITY),
    _bit_field("AttributedQuote", 19, 3, 20001, "- 1", Reason.INVALID_ATTRIBUTION),
    _bit_field("RetailIndicator", 18, 1, 57, "- RET", Reason.INVALID_RETAIL),
    _LOCATE,
    _bit_field("SpecialOrdType", 13, 4, 9202, "-", Reason.INVALID_SPECIAL_ORDER_TYPE),
    _bit_field("SubIDIndicator", 12, 1, 20013, "- 1", Reason.INVALID_SELF_TRADE),
    _bit_field("Reserved", 0, 12, 0, "-", Reason.UNSUPPORTED),
)
SIDE_NUMBERS: Final = {value: number for number, value in _SIDE.values.items()}
_MODIFY_SIDES: Final = (2, 3, 4)
_BULK_SIDES: Final = (1, 2)


class TranslatedRequest:
    """A request's tags. A value that no tag can carry is left out, and becomes the `fault`."""

    def __init__(self) -> None:
        self.fields: InboundFields = {}
        self.fault: Cause | None = None

    def refuse(self, reason: Reason, detail: str) -> None:
        self.fault = self.fault or Cause(reason, detail)

    def set_text(self, tag: int, name: str, value: bytes, reason: Reason) -> None:
        if banned := find_banned_char(text := value.rstrip(b"\0")):
            self.refuse(reason, f"{name} may not contain {quote_value(banned[0])}")
        elif text := strip_padding(text):
            self.fields[tag] = text

    def set_number(self, tag: int, number: int) -> None:
        """On the binary gateway, 0 is how a firm leaves a field out."""
        if number:
            self.fields[tag] = b"%d" % number

    def set_price(self, tag: int, name: str, price: int, reason: Reason) -> None:
        if price % PRICE_FACTOR:
            self.refuse(reason, f"{name} has more than 6 decimals")
        elif price:
            self.fields[tag] = format_price(price // PRICE_FACTOR).encode()

    def add_order(self, message: bytes) -> None:
        _, _, mmid, desk, cl_ord_id, orig, bits, price, qty, min_qty, user_data = (
            layouts.ORDER.unpack(message)
        )
        instructions = _INSTRUCTION_CACHE[bits]
        self._set_ids(cl_ord_id, orig if orig else None)
        self.fields |= instructions.fields
        self.fault = self.fault or instructions.fault
        self.fields[38] = b"%d" % qty
        self.set_price(44, "Price", price, Reason.INVALID_PRICE)
        self.set_number(110, min_qty)
        self.set_number(50, mmid)
        self.set_text(116, "MPSubID", desk, Reason.INVALID_DESK)
        self.set_text(1, "UserData", user_data, Reason.INVALID_USER_DATA)
        if len(message) > layouts.ORDER.size:
            self._add_add_on(message[layouts.ORDER.size :])

    def add_cancel(self, message: bytes) -> None:
        _, _, cl_ord_id, orig = layouts.CANCEL.unpack(message)
        self._set_ids(cl_ord_id, orig)

    def add_modify(self, message: bytes) -> None:
        """Lays the changes over the order's tags, which the caller has added."""
        _, _, cl_ord_id, orig, qty, side, locate = layouts.MODIFY.unpack(message)
        self._set_ids(cl_ord_id, orig)
        self.fields[38] = b"%d" % qty
        if side in _MODIFY_SIDES:
            self.fields[54] = _SIDE.values[side]
        elif side:
            self.refuse(Reason.INVALID_SIDE, f"a modify's Side is 0, 2, 3 or 4, not {side}")
        self.set_bit_field(_LOCATE, locate)

    def add_bulk_cancel(self, message: bytes) -> None:
        _, _, mmid, cl_ord_id, _, code, side = layouts.BULK_CANCEL.unpack(message)
        self._set_ids(cl_ord_id, None)
        self.fields[37] = b"%d" % code
        self.set_number(50, mmid)
        if side in _BULK_SIDES:
            self.set_number(54, side)
        elif side:
            self.refuse(Reason.INVALID_SIDE, f"a bulk cancel's Side is 0, 1 or 2, not {side}")

    def set_bit_field(self, field: _BitField, number: int) -> None:
        value = field.values.get(number)
        if value is None:
            self.refuse(field.reason, f"{field.name} {number} is not offered")
            value = PLACEHOLDERS.get(field.tag)
        if value:
            self.fields[field.tag] = value

    def _set_ids(self, cl_ord_id: int, orig_cl_ord_id: int | None) -> None:
        self.fields[11] = b"%d" % cl_ord_id
        if orig_cl_ord_id is not None:
            self.fields[41] = b"%d" % orig_cl_ord_id
        if not cl_ord_id:
            self.refuse(Reason.INVALID_CLORDID, "ClOrdID is 0, which no replace could name")

    def _add_add_on(self, add_on: bytes) -> None:
        if type_of(add_on) == layouts.ORDER_ADD_ON.msg_type:
            _, max_floor, lender, offset, _ = layouts.ORDER_ADD_ON.unpack(add_on)
            self.set_number(111, max_floor)
            self.set_text(5700, "LocateBroker", lender, Reason.INVALID_LOCATE)
            self.set_price(9403, "OffsetPrice", offset, Reason.INVALID_OFFSET)
        elif type_of(add_on) == layouts.ROUTING_ADD_ON.msg_type:
            self.set_number(20052, layouts.ROUTING_ADD_ON.unpack(add_on)[0])
        else:
            self.refuse(Reason.UNSUPPORTED, "the add-on 0x0246 is for NYSE Texas")


def split_instructions(bits: int) -> dict[str, int]:
    return {each.name: bits >> each.shift & (1 << each.width) - 1 for each in _INSTRUCTIONS}


def _translate_instructions(bits: int) -> TranslatedRequest:
    request, numbers = TranslatedRequest(), split_instructions(bits)
    for each in _INSTRUCTIONS:
        request.set_bit_field(each, numbers[each.name])
    return request


_INSTRUCTION_CACHE: Final = BoundedCache(_translate_instructions, 4096, bool)
