"""Turns FIX 5.0's tags for reserve size, pegs and self-trade prevention into the older ones."""

from typing import Final

from bumpex.engine.reasons import Reason
from bumpex.gateway.orders.field_values import (
    InboundFields,
    OrderRejectError,
    quote_value,
    tag_label,
)
from bumpex.gateway.orders.standard.unused_zeros import is_never_displayed, is_zero
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.tags import FIX50_TERM_TAGS

_PEG_EXEC_INSTS: Final = {b"2": b"M", b"4": b"P", b"5": b"R"}
"""ExecInst (18) for each PegPriceType (1094): midpoint, market and primary."""
_SELF_TRADE_TYPES: Final = {b"1": b"N", b"2": b"O", b"3": b"C"}
"""SelfTradeType (7928) for each SelfMatchPreventionInstruction (2964)."""
_USUAL_VALUES: Final = {1083: b"2", 1084: b"1", 1089: b"1"}
"""What every order does here: a reserve refills once used, to its first size, and any size trades.
"""
_UNDISCLOSED: Final = b"4"
_OLDER_TAGS: Final = {1138: 111, 2964: 7928}


def with_older_terms(message: ParsedMessage) -> ParsedMessage:
    """Returns the message itself, or else a copy that matches no pattern."""
    if FIX50_TERM_TAGS.isdisjoint(message.fields):
        return message
    fields = to_older_tags(message.fields)
    return ParsedMessage(
        message.msg_type, fields, message.raw, (), (), own_fields=message.own_fields
    )


def to_older_tags(given: InboundFields) -> InboundFields:
    """A FIX 5.0 term that has no older tag stays, for `check_fix50_terms` to reject."""
    fields = {
        tag: value
        for tag, value in given.items()
        if tag not in FIX50_TERM_TAGS or not _is_unused(tag, value, given)
    }
    if exec_inst := _PEG_EXEC_INSTS.get(fields.get(1094, b"").lstrip(b"0")):
        del fields[1094]
        _add_exec_inst(fields, exec_inst)
    if fields.get(1084) == _UNDISCLOSED and is_zero(fields.get(1138, b"0")):
        del fields[1084]
        fields.pop(1138, None)
        if not is_never_displayed(fields):
            _add_exec_inst(fields, b"N")
    if 1138 in fields:
        _move(fields, 1138, fields[1138])
    if mode := _SELF_TRADE_TYPES.get(fields.get(2964, b"").lstrip(b"0")):
        _move(fields, 2964, mode)
    return fields


def check_fix50_terms(fields: InboundFields) -> None:
    if FIX50_TERM_TAGS.isdisjoint(fields):
        return
    tag = min(FIX50_TERM_TAGS.intersection(fields))
    given = f"{tag_label(tag)} {quote_value(fields[tag])}"
    if (older := _OLDER_TAGS.get(tag, 0)) in fields:
        raise OrderRejectError(
            Reason.UNSUPPORTED, f"{given} disagrees with {tag_label(older)}; send one of them"
        )
    remedy = "use one of 2, 4, 5" if tag == 1094 else "leave it out"
    raise OrderRejectError(Reason.UNSUPPORTED, f"{given} is not offered; {remedy}")


def _is_unused(tag: int, value: bytes, fields: InboundFields) -> bool:
    if tag == 1138:  # Some systems send DisplayQty on every order, equal to OrderQty.
        return value == fields.get(38)
    return value == _USUAL_VALUES.get(tag) or is_zero(value)


def _add_exec_inst(fields: InboundFields, value: bytes) -> None:
    given = fields.get(18, b"").split()
    if value not in given:
        fields[18] = b" ".join([*given, value])


def _move(fields: InboundFields, tag: int, value: bytes) -> None:
    if fields.setdefault(_OLDER_TAGS[tag], value) == value:
        del fields[tag]
