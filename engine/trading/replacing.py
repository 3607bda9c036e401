"""Rule 7.36E: a replace keeps the order's place, or puts a successor at the back."""

from msgspec.structs import replace

from bumpex.engine.commands import Replace
from bumpex.engine.market import Market
from bumpex.engine.noting import note_admission, remark
from bumpex.engine.order import Order
from bumpex.engine.order_types.catalog import classify
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import (
    Replaced,
)
from bumpex.engine.terms import Terms
from bumpex.engine.trading.admission import refusal
from bumpex.engine.trading.arrival import BELOW_MINIMUM, arrive
from bumpex.engine.trading.directed import belongs_at_primary
from bumpex.engine.trading.leaving import cancel, withdraw
from bumpex.engine.trading.resting import resize

REDUCED_TO_NOTHING = Cause(Reason.REQUESTED, "the new size leaves no shares open")
REPLACED_IN_HALT = Cause(Reason.HALTED, "in this halt a replace only cancels (Rule 7.18E)")


def only_cancels(market: Market, order: Order) -> bool:
    """Rule 7.18E: a replace here, while a symbol listed elsewhere is halted."""
    return market.halt is not None and not market.listed and not belongs_at_primary(market, order)


def keeps_priority(order: Order, command: Replace) -> bool:
    """Rule 7.36E: a smaller size, or a change among the markings of a sale."""
    old, terms = order.instructions, command.terms
    return (
        not command.renews
        and terms.limit == order.limit
        and 0 < terms.qty <= order.executed + order.leaves
        and (terms.instructions is old or replace(terms.instructions, marking=old.marking) == old)
    )


def replacement_fault(market: Market, order: Order, command: Replace) -> Cause | None:
    if keeps_priority(order, command):
        return None
    successor, cause = _successor(order, command.terms)
    return cause or refusal(market, successor, command.terms)


def carry_out_replace(market: Market, order: Order, command: Replace) -> None:
    terms = command.terms
    if keeps_priority(order, command):
        if order.shown is not None:
            market.will_show(order)  # As it was marked until now.
        order.instructions = terms.instructions
        order.leaves = terms.qty - order.executed
        market.events.append(Replaced(order.ref, order.order_id, order.leaves))
        text = f"Changed to {order.leaves} open. It keeps its place, since it did not grow or move"
        remark(market, order.ref, "replaced", text, "7.36E")
        _shrink(market, order)
        return
    withdraw(market, order)
    market.traded.pop(order, None)  # An auction leaves these for later, when it will be gone.
    market.to_reprice.pop(order, None)
    successor, _ = _successor(order, terms)
    market.day.rules.auctioneer.receive(market, successor)
    successor.order_id = market.day.next_order_id()
    market.to_show[successor] = None
    if order in market.to_show and terms.instructions.attributed == order.instructions.attributed:
        # The feed's replace has no field for the firm, so a change of it is a delete and an add.
        market.to_show[successor], market.to_show[order] = market.to_show[order], None
    market.orders[order.ref] = successor
    market.events.append(Replaced(order.ref, successor.order_id, successor.leaves))
    note_admission(market, successor, replacement=True)
    market.refresh()
    arrive(market, successor)


def _successor(order: Order, terms: Terms) -> tuple[Order, Cause | None]:
    kind, cause = classify(terms.instructions)
    successor = Order(order.ref, terms, kind)
    successor.first_id, successor.executed = order.first_id, order.executed
    successor.leaves -= order.executed
    return successor, cause


def _shrink(market: Market, order: Order) -> None:
    if not order.here:
        withdraw(market, order)
    elif order.leaves < order.instructions.min_qty:
        cancel(market, order, BELOW_MINIMUM)
    elif order.entry is None and not order.following:
        arrive(market, order)
    else:
        resize(market, order)
        if market.halt is None:
            market.to_reprice[order] = None  # It may now be an odd lot, or marked short.
