"""Turns recorded events into a member's requests, by keeping the book that was recorded.

An execution becomes an IOC from the other side, which names no order: the exchange has to pick
the recorded one. Where the record itself passed over the head of the price-time queue, an IOC
would hit another order, so the recorded one is reduced instead and the books stay alike.

A file holds only the events within its depth, so an order that is cancelled while it is deeper
never gets a row for that. Such an order is removed once an event shows that it has gone.
"""

from collections import Counter, OrderedDict
from collections.abc import Iterator, Mapping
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


class SkippedEvent(Enum):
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
    def __init__(
        self, last_lines: Mapping[int, int] | None = None, depth: int | None = None
    ) -> None:
        """`last_lines` and `depth` come from a FileScan, and serve `remove_gone_orders`."""
        self._last_lines, self._depth = last_lines or {}, depth
        self._halted = False
        self.orders: dict[int, RecordedOrder] = {}
        self._queues: dict[Side, SortedDict[int, OrderedDict[int, None]]] = {
            side: SortedDict() for side in SIDES
        }
        """Each side's queues of order ids, keyed by signed price so that the best is last."""
        self.skipped: Counter[SkippedEvent] = Counter()
        self.out_of_priority = 0
        """How many recorded executions were not of the order with price-time priority."""
        self.first_out_of_priority_line = 0
        self.removed = 0
        """How many orders were removed because the file implies that they are gone."""
        self.inconsistent = 0
        """How many events have another side or price than their order, or more shares."""
        self.first_inconsistent_line = 0

    def remove_gone_orders(self, event: LobsterEvent) -> Iterator[FlowRequest]:
        """Yields a cancel for each order that cannot be on the book when this event happens.

        Call it before `apply`. An order that a later row names is never removed.
        """
        if event.kind > LobsterEventType.EXECUTION or self._halted:
            return
        for side in SIDES:
            while (order_id := self._first_in_priority(side)) is not None:
                order = self.orders[order_id]
                is_named_again = self._last_lines.get(order_id, event.line) >= event.line
                if is_named_again or not self._is_ruled_out(order, event):
                    break
                self._remove(order_id)
                self.removed += 1
                yield FlowRequest(FlowAction.CANCEL, order_id, side, order.qty, order.price)

    def _is_ruled_out(self, order: RecordedOrder, event: LobsterEvent) -> bool:
        """Whether the event could not have happened with this order first on its side."""
        better_by = order.side * (order.price - event.price)
        if order.side is not event.side:
            return better_by >= 0  # The two would have traded.
        if event.kind is LobsterEventType.EXECUTION:
            # At one price, it is ahead of an order that the file added. Of others, it may not be.
            return better_by > 0 or (better_by == 0 and event.order_id in self.orders)
        return better_by > 0 and self._depth == 1  # Each event of that file is at the best price.

    def _first_in_priority(self, side: Side) -> int | None:
        queues = self._queues[side]
        return next(iter(queues.peekitem()[1])) if queues else None

    def _remove(self, order_id: int) -> None:
        order = self.orders.pop(order_id)
        queues, key = self._queues[order.side], order.side * order.price
        del queues[key][order_id]
        if not queues[key]:
            del queues[key]

    def apply(self, event: LobsterEvent) -> FlowRequest | None:
        """Returns the request that reproduces the event, or None for a halt or a skipped event."""
        order = self.orders.get(event.order_id)
        if event.kind is LobsterEventType.HALT:
            self._halted = event.price <= 0  # While only quoting has resumed, orders may cross.
            return None
        if event.kind > LobsterEventType.EXECUTION:
            self.skipped[
                SkippedEvent.CROSS if event.kind is LobsterEventType.CROSS else SkippedEvent.HIDDEN
            ] += 1
        elif (order is None) != (event.kind is LobsterEventType.NEW):
            self.skipped[
                SkippedEvent.UNKNOWN_ORDER if order is None else SkippedEvent.REPEATED_ID
            ] += 1
        else:
            return self._add(event) if order is None else self._reduce(order, event)
        return None

    def _add(self, event: LobsterEvent) -> FlowRequest:
        self.orders[event.order_id] = RecordedOrder(event.side, event.price, event.qty, event.qty)
        self._queues[event.side].setdefault(event.side * event.price, OrderedDict())[
            event.order_id
        ] = None
        return FlowRequest(FlowAction.ADD, event.order_id, event.side, event.qty, event.price)

    def _reduce(self, order: RecordedOrder, event: LobsterEvent) -> FlowRequest:
        order_id = event.order_id
        has_priority = self._first_in_priority(order.side) == order_id
        if (event.side, event.price) != (order.side, order.price) or event.qty > order.leaves:
            self.inconsistent += 1
            self.first_inconsistent_line = self.first_inconsistent_line or event.line
        qty = (
            order.leaves if event.kind is LobsterEventType.DELETE else min(event.qty, order.leaves)
        )
        order.leaves -= qty
        if not order.leaves:
            self._remove(order_id)
        if event.kind is LobsterEventType.EXECUTION:
            if has_priority:
                return FlowRequest(FlowAction.TAKE, order_id, order.side.contra, qty, order.price)
            self.out_of_priority += 1
            self.first_out_of_priority_line = self.first_out_of_priority_line or event.line
        order.qty -= qty
        action = FlowAction.REDUCE if order.leaves else FlowAction.CANCEL
        return FlowRequest(action, order_id, order.side, order.qty, order.price)
