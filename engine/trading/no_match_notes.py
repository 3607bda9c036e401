"""Writes the audit notes that say why two orders at matching prices did not trade."""

from itertools import islice

from bumpex.engine.audit_writer import audit_text
from bumpex.engine.order import BookEntry, Order
from bumpex.engine.price_controls import price_cap_of
from bumpex.engine.prices import SIDES, format_price
from bumpex.engine.symbol_book import SymbolBook

MAX_PEGS_AUDITED = 100
"""The most pegs that get a note per incoming order, which bounds the cost of the notes."""


def audit_not_taken(market: SymbolBook, incoming: Order, price: int) -> None:
    type_rules = incoming.type_rules
    text = (
        f"Did not take at {format_price(price)}:"
        f" {type_rules.name} orders take only at a better price"
    )
    audit_text(market, incoming.ref, "passed", text, type_rules.rule)


def audit_ineligible(market: SymbolBook, incoming: Order, resting: BookEntry, price: int) -> None:
    type_rules, away = resting.order.type_rules, market.away
    if not type_rules.can_trade(market):
        why, rule = "the PBBO is locked or crossed", type_rules.rule
    elif not type_rules.can_provide_to(market, resting, incoming):
        why, rule = "it may not go ahead of the order that it locks", type_rules.rule
    elif any(price == away[side].best for side in SIDES) and market.trade_at_applies:
        why, rule = "an Away Market quotes that price, and the trade-at rule binds", "7.46E"
    else:
        why, rule = "that would trade through an away quote", "7.37E(a)"
    text = f"Passed over by an order that reached {format_price(price)}, because {why}"
    audit_text(market, resting.order.ref, "passed", text, rule)


def audit_below_min_qty(market: SymbolBook, order: Order, qty: int) -> None:
    min_qty = order.instructions.min_qty
    text = f"Did not trade {qty} within its reach, because its minimum trade size is {min_qty}"
    audit_text(market, order.ref, "passed", text, "7.31E(i)")


def audit_withheld_discretion(market: SymbolBook, incoming: Order, take_limit: int) -> None:
    """Writes a note for each Discretionary Peg that an unstable quote kept from trading."""
    side = incoming.side.contra
    midpoint = market.midpoint(side)
    if midpoint is None or side * take_limit > side * midpoint:
        return
    text = (
        f"Did not use its discretion for an order at {format_price(take_limit)},"
        f" because the {'bid' if side > 0 else 'offer'} is unstable"
    )
    for entry in islice(market.books[side].discretionary, MAX_PEGS_AUDITED):
        if (
            side * entry.working_price
            < side * take_limit
            <= side * price_cap_of(market, entry.order)
        ):
            audit_text(market, entry.order.ref, "passed", text, "7.31E(h)(3)(D)")
