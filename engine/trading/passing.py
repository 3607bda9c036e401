"""Says why two orders whose prices met did not trade."""

from itertools import islice

from bumpex.engine.market import Market
from bumpex.engine.noting import remark
from bumpex.engine.order import Entry, Order
from bumpex.engine.prices import SIDES, format_price
from bumpex.engine.safeguards import cap_of

MAX_PEGS_TOLD = 100
"""For one incoming order, which would otherwise visit none of them."""


def note_not_taken(market: Market, incoming: Order, price: int) -> None:
    kind = incoming.kind
    text = f"Did not take at {format_price(price)}: {kind.name} orders take only at a better price"
    remark(market, incoming.ref, "passed", text, kind.rule)


def note_ineligible(market: Market, incoming: Order, resting: Entry, price: int) -> None:
    kind, away = resting.order.kind, market.away
    if not kind.can_trade(market):
        why, rule = "the PBBO is locked or crossed", kind.rule
    elif not kind.gives_to(market, resting, incoming):
        why, rule = "it may not go ahead of the order that it locks", kind.rule
    elif any(price == away[side].best for side in SIDES) and market.trade_at:
        why, rule = "an Away Market quotes that price, and the trade-at rule binds", "7.46E"
    else:
        why, rule = "that would trade through an away quote", "7.37E(a)"
    text = f"Passed over by an order that reached {format_price(price)}, because {why}"
    remark(market, resting.order.ref, "passed", text, rule)


def note_below_minimum(market: Market, order: Order, qty: int) -> None:
    least = order.instructions.min_qty
    text = f"Did not trade {qty} within its reach, because its minimum trade size is {least}"
    remark(market, order.ref, "passed", text, "7.31E(i)")


def note_withheld_discretion(market: Market, incoming: Order, reach: int) -> None:
    """Tells the Discretionary Pegs that would have reached an order but for an unstable quote."""
    side = incoming.side.contra
    middle = market.midpoint(side)
    if middle is None or side * reach > side * middle:
        return
    text = (
        f"Did not use its discretion for an order at {format_price(reach)},"
        f" because the {'bid' if side > 0 else 'offer'} is unstable"
    )
    for entry in islice(market.books[side].discretionary, MAX_PEGS_TOLD):
        if side * entry.working < side * reach <= side * cap_of(market, entry.order):
            remark(market, entry.order.ref, "passed", text, "7.31E(h)(3)(D)")
