"""Ends a reject's text with the values that this venue would take, or the profile that has one."""

from bumpex.engine.order_terms import OrderType
from bumpex.engine.order_types.catalog import resolve_order_type
from bumpex.engine.reasons import Cause
from bumpex.engine.rules import VenueRules
from bumpex.gateway.orders.editions import LATEST_EDITION, Edition
from bumpex.gateway.orders.field_values import InboundFields, OrderRejectError
from bumpex.gateway.orders.instructions import parse_instructions


def cause_with_advice(
    error: OrderRejectError, fields: InboundFields, rules: VenueRules, edition: Edition
) -> Cause:
    cause = _with_alternatives(error, fields, rules, edition)
    if rules.successor and (error.is_outdated or _parses_only_later(error, fields, edition)):
        return rules.point_to_successor(cause)
    return cause


def _parses_only_later(error: OrderRejectError, fields: InboundFields, edition: Edition) -> bool:
    return (
        40 in fields
        and _parse_failure(fields, edition) == error.cause
        and _parse_failure(fields, LATEST_EDITION) is None
    )


def _parse_failure(fields: InboundFields, edition: Edition) -> Cause | None:
    try:
        parse_instructions(fields, "", edition)
    except OrderRejectError as error:
        return error.cause
    return None


def _with_alternatives(
    error: OrderRejectError, fields: InboundFields, rules: VenueRules, edition: Edition
) -> Cause:
    cause, options = error.cause, error.alternatives
    if options is None:
        return cause
    rest = {tag: value for tag, value in fields.items() if tag != options.refused_tag}
    offered = [
        each for each in options.values if _is_offered(rest | {options.tag: each}, rules, edition)
    ]
    if not offered:
        return cause
    listed = b", ".join(offered).decode()
    if options.tag != options.refused_tag:
        listed = f"{options.tag}={listed}"
    elif len(offered) > 1:
        listed = f"one of {listed}"
    return Cause(cause.reason, f"{cause.detail}; use {listed}")


def _is_offered(fields: InboundFields, rules: VenueRules, edition: Edition) -> bool:
    try:
        instructions = parse_instructions(fields, "", edition).instructions
    except OrderRejectError:
        return False
    order_type = instructions.order_type
    may_outlive_day = rules.good_till_cancelled and order_type is OrderType.LIMIT
    return (
        order_type in rules.order_types
        and (may_outlive_day or not instructions.good_till_cancelled)
        and (instructions.ioc or order_type is not OrderType.CROSS)
        and resolve_order_type(instructions, rules.min_qty_types)[1] is None
    )
