"""Turns recorded events into a member's requests, by keeping the book that was recorded.

An execution becomes an IOC from the other side, which names no order: the exchange has to pick
the recorded one. Where the record itself passed over the head of the price-time queue, an IOC
would hit another order, so the recorded one is reduced instead and the books stay alike.
"""

from collections import Counter
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from sortedcontainers import SortedDict

from bumpex.engine.prices import SIDES, Side
from bumpex.server.tools.flow.lobster import Event, Kind


class Action(Enum):
    ADD = "add"
    REDUCE = "reduce"
    CANCEL = "cancel"
    TAKE = "take"


class Request(NamedTuple):
    action: Action
    order_id: int
    """The recorded order. For TAKE, the one that the IOC should hit."""
    side: Side
    qty: int
    """For REDUCE, the new size with the shares that have traded, as FIX counts it."""
    price: int


class Skip(Enum):
    UNKNOWN_ORDER = "name an order that the file never added"
    REPEATED_ID = "add an order that is already open"
    HIDDEN = "are executions of hidden orders"
    CROSS = "are auction trades"


@dataclass(slots=True)
class Recorded:
    side: Side
    price: int
    qty: int
    leaves: int


class RecordedBook:
    def __init__(self) -> None:
        self.orders: dict[int, Recorded] = {}
        self._queues: dict[Side, SortedDict[int, dict[int, None]]] = {
            side: SortedDict() for side in SIDES
        }
        """By signed price, so that the best is last."""
        self.skipped: Counter[Skip] = Counter()
        self.out_of_priority = 0
        self.first_out_of_priority = 0
        """Its line."""

    def request(self, event: Event) -> Request | None:
        """None for a halt, which is no member's doing, and for an event that is skipped."""
        order = self.orders.get(event.order_id)
        if event.kind is Kind.HALT:
            return None
        if event.kind > Kind.EXECUTION:
            self.skipped[Skip.CROSS if event.kind is Kind.CROSS else Skip.HIDDEN] += 1
        elif (order is None) != (event.kind is Kind.NEW):
            self.skipped[Skip.UNKNOWN_ORDER if order is None else Skip.REPEATED_ID] += 1
        else:
            return self._add(event) if order is None else self._take_from(order, event)
        return None

    def _add(self, event: Event) -> Request:
        self.orders[event.order_id] = Recorded(event.side, event.price, event.qty, event.qty)
        self._queues[event.side].setdefault(event.side * event.price, {})[event.order_id] = None
        return Request(Action.ADD, event.order_id, event.side, event.qty, event.price)

    def _take_from(self, order: Recorded, event: Event) -> Request:
        order_id, queues = event.order_id, self._queues[order.side]
        at_the_head = next(iter(queues.peekitem()[1])) == order_id
        qty = order.leaves if event.kind is Kind.DELETE else min(event.qty, order.leaves)
        order.leaves -= qty
        if not order.leaves:
            del self.orders[order_id], queues[order.side * order.price][order_id]
            if not queues[order.side * order.price]:
                del queues[order.side * order.price]
        if event.kind is Kind.EXECUTION:
            if at_the_head:
                return Request(Action.TAKE, order_id, order.side.contra, qty, order.price)
            self.out_of_priority += 1
            self.first_out_of_priority = self.first_out_of_priority or event.line
        order.qty -= qty
        action = Action.REDUCE if order.leaves else Action.CANCEL
        return Request(action, order_id, order.side, order.qty, order.price)
