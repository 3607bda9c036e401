"""Ends a reject's text with the values that this venue would take in the same order."""

from bumpex.engine.order_terms import OrderType
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.reasons import Cause
from bumpex.engine.rules import VenueRules
from bumpex.gateway.orders.field_values import InboundFields, OrderRejectError
from bumpex.gateway.orders.instructions import parse_instructions


def cause_with_advice(error: OrderRejectError, fields: InboundFields, rules: VenueRules) -> Cause:
    cause, options = error.cause, error.alternatives
    if options is None:
        return cause
    rest = {tag: value for tag, value in fields.items() if tag != options.refused_tag}
    offered = [each for each in options.values if _is_offered(rest | {options.tag: each}, rules)]
    if not offered:
        return cause
    listed = b", ".join(offered).decode()
    if options.tag != options.refused_tag:
        listed = f"{options.tag}={listed}"
    elif len(offered) > 1:
        listed = f"one of {listed}"
    return Cause(cause.reason, f"{cause.detail}; use {listed}")


def _is_offered(fields: InboundFields, rules: VenueRules) -> bool:
    try:
        instructions = parse_instructions(fields, "").instructions
    except OrderRejectError:
        return False
    order_type = instructions.order_type
    may_outlive_day = rules.good_till_cancelled and order_type is OrderType.LIMIT
    return (
        order_type in rules.order_types
        and (may_outlive_day or not instructions.good_till_cancelled)
        and (instructions.ioc or order_type is not OrderType.CROSS)
        and resolve_order_type(instructions)[1] is None
    )
