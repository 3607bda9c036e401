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
from bumpex.server.tools.flow.lobster import LobsterEvent, LobsterEventType


class FlowAction(Enum):
    ADD = "add"
    REDUCE = "reduce"
    CANCEL = "cancel"
    TAKE = "take"


class FlowRequest(NamedTuple):
    action: FlowAction
    order_id: int
    """The recorded order. For TAKE, the one that the IOC should hit."""
    side: Side
    qty: int
    """For REDUCE, the new OrderQty, which in FIX includes the shares that have traded."""
    price: int


class SkipReason(Enum):
    UNKNOWN_ORDER = "name an order that the file never added"
    REPEATED_ID = "add an order that is already open"
    HIDDEN = "are executions of hidden orders"
    CROSS = "are auction trades"


@dataclass(slots=True)
class RecordedOrder:
    side: Side
    price: int
    qty: int
    leaves: int


class RecordedBook:
    def __init__(self) -> None:
        self.orders: dict[int, RecordedOrder] = {}
        self._queues: dict[Side, SortedDict[int, dict[int, None]]] = {
            side: SortedDict() for side in SIDES
        }
        """Each side's queues of order ids, keyed by signed price so that the best is last."""
        self.skipped: Counter[SkipReason] = Counter()
        self.out_of_priority = 0
        """How many recorded executions were not of the order with price-time priority."""
        self.first_out_of_priority_line = 0

    def apply(self, event: LobsterEvent) -> FlowRequest | None:
        """Returns the request that reproduces the event, or None for a halt or a skipped event."""
        order = self.orders.get(event.order_id)
        if event.kind is LobsterEventType.HALT:
            return None
        if event.kind > LobsterEventType.EXECUTION:
            self.skipped[
                SkipReason.CROSS if event.kind is LobsterEventType.CROSS else SkipReason.HIDDEN
            ] += 1
        elif (order is None) != (event.kind is LobsterEventType.NEW):
            self.skipped[SkipReason.UNKNOWN_ORDER if order is None else SkipReason.REPEATED_ID] += 1
        else:
            return self._add(event) if order is None else self._reduce(order, event)
        return None

    def _add(self, event: LobsterEvent) -> FlowRequest:
        self.orders[event.order_id] = RecordedOrder(event.side, event.price, event.qty, event.qty)
        self._queues[event.side].setdefault(event.side * event.price, {})[event.order_id] = None
        return FlowRequest(FlowAction.ADD, event.order_id, event.side, event.qty, event.price)

    def _reduce(self, order: RecordedOrder, event: LobsterEvent) -> FlowRequest:
        order_id, queues = event.order_id, self._queues[order.side]
        has_priority = next(iter(queues.peekitem()[1])) == order_id
        qty = (
            order.leaves if event.kind is LobsterEventType.DELETE else min(event.qty, order.leaves)
        )
        order.leaves -= qty
        if not order.leaves:
            del self.orders[order_id], queues[order.side * order.price][order_id]
            if not queues[order.side * order.price]:
                del queues[order.side * order.price]
        if event.kind is LobsterEventType.EXECUTION:
            if has_priority:
                return FlowRequest(FlowAction.TAKE, order_id, order.side.contra, qty, order.price)
            self.out_of_priority += 1
            self.first_out_of_priority_line = self.first_out_of_priority_line or event.line
        order.qty -= qty
        action = FlowAction.REDUCE if order.leaves else FlowAction.CANCEL
        return FlowRequest(action, order_id, order.side, order.qty, order.price)
