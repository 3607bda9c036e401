"""Tracks each order as its member would, from the commands and order events alone.

It checks each event as it comes: shares are conserved, and every request is answered once.
"""

from dataclasses import dataclass

from bumpex.engine import commands, order_events
from bumpex.engine.order_terms import Terms


@dataclass
class LedgerOrder:
    terms: Terms
    leaves: int
    order_id: int | None = None
    filled: int = 0
    is_closed: bool = False
    pending_request: object = None
    """The cancel or replace that has had a pending answer, but no final one."""


class OrderLedger:
    def __init__(self):
        self.orders = {}
        self.current_request = None

    def begin(self, command, events):
        if isinstance(command, commands.Enter):
            self.orders[command.ref] = LedgerOrder(command.terms, command.terms.qty)
            assert isinstance(events[0], order_events.Accepted | order_events.Rejected)
            assert events[0].ref == command.ref
        elif isinstance(command, commands.Cancel | commands.Replace):
            answers = (
                order_events.Cancelled | order_events.RequestPending | order_events.RequestRejected
            )
            assert isinstance(events[0], answers | order_events.Replaced), "no answer comes first"
            assert events[0].ref == command.ref, "the first event is about another order"
            self.current_request = command

    def record(self, event):
        order = self.orders.get(event.ref)
        request, self.current_request = self.current_request, None
        if isinstance(event, order_events.RequestRejected):
            if request is None:
                assert order.pending_request, "a reject without a request"
                order.pending_request = None
            return
        assert not order.is_closed, f"{event} follows the order's last event"
        match event:
            case order_events.Accepted() | order_events.Replenished():
                order.order_id = event.order_id
            case order_events.Rejected() | order_events.Cancelled():
                assert not (request and order.pending_request), "one answer to two requests"
                order.leaves, order.pending_request = 0, None
            case order_events.RequestPending():
                assert request and not order.pending_request
                order.pending_request = request
            case order_events.Replaced():
                if request is None:
                    request, order.pending_request = order.pending_request, None
                assert isinstance(request, commands.Replace) and not order.pending_request
                order.terms, order.order_id = request.terms, event.order_id
                order.leaves = request.terms.qty - order.filled
                assert order.leaves > 0
            case order_events.Filled() | order_events.Decremented():
                assert 0 < event.qty <= order.leaves
                order.leaves -= event.qty
                order.filled += event.qty * isinstance(event, order_events.Filled)
        assert getattr(event, "leaves", order.leaves) == order.leaves
        order.is_closed = not order.leaves

    def open_orders(self):
        return {ref: order for ref, order in self.orders.items() if not order.is_closed}
