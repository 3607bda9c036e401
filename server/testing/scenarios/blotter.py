"""Tracks one party's orders: builds each step's FIX request and applies the execution reports."""

from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from bumpex.binary_translator import TranslatedMessage
from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import (
    SIDE_CODES,
    CancelOrderStep,
    NewOrderStep,
    OrderStatusStep,
    OrderTerms,
    ReplaceOrderStep,
    TagValues,
)
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.dialect_fields import adapt_order_fields, mpid_fields
from bumpex.vocabulary import FILL_EVENTS

OrderStep = NewOrderStep | ReplaceOrderStep | CancelOrderStep | OrderStatusStep

_REPEATED_TAGS = (115, 50)
"""OnBehalfOfCompID and SenderSubID, which a cancel must repeat from its order."""
_CLOSED_ORD_STATUSES = ("2", "3", "4", "8", "C")


@dataclass(eq=False, slots=True)
class TrackedOrder:
    name: str
    terms: OrderTerms
    cl_ord_id: str
    """The latest ClOrdID that the exchange has confirmed."""
    order_ids: set[str] = field(default_factory=set)
    last_fill: dict[str, object] | None = None
    """The key and value by which an operator's action names the order's latest trade."""
    pending_new_terms: OrderTerms | None = None
    """The terms of the latest new order with this name. They replace `terms` once accepted."""
    pending_replaces: dict[str, OrderTerms] = field(default_factory=dict)
    """The terms of each replace that awaits its final response, by ClOrdID."""
    cl_ord_ids: list[str] = field(default_factory=list)

    def latest_request(self) -> tuple[str, OrderTerms]:
        """The ClOrdID and terms to chain from. FIX assumes that pending replaces will succeed."""
        return next(reversed(self.pending_replaces.items()), (self.cl_ord_id, self.terms))


def trade_reference(fill: FixMessage) -> dict[str, object]:
    """A binary fill has no ExecID, but the upper half of its DealID is the TradeID."""
    if isinstance(fill, TranslatedMessage):
        return {"trade_id": fill.binary["DealID"] >> 32}
    return {"exec_id": fill[17]}


class PartyBlotter:
    def __init__(self, session: SessionView, max_closed: int | None) -> None:
        """Beyond `max_closed` closed orders, the oldest is forgotten."""
        self.orders: dict[str, TrackedOrder] = {}
        """Each order, under every ClOrdID in its chain."""
        self._session = session
        self._request_count = 0
        self._max_closed = max_closed
        self._closed: OrderedDict[TrackedOrder, None] = OrderedDict()

    def add_cl_ord_id(self, cl_ord_id: str, order: TrackedOrder) -> TrackedOrder:
        """Files the order under a ClOrdID, unless another has it. Returns the one that has it."""
        if cl_ord_id not in self.orders:
            self.orders[cl_ord_id] = order
            order.cl_ord_ids.append(cl_ord_id)
        return self.orders[cl_ord_id]

    def build_request(self, step: OrderStep) -> TagValues:
        """Builds the FIX fields for a step, without timestamps."""
        if isinstance(step, NewOrderStep):
            order = self.add_cl_ord_id(step.id, TrackedOrder(step.id, step, step.id))
            order.pending_new_terms = step
            self._closed.pop(order, None)
            return {35: "D", 11: step.id, **self._order_fields(step)}
        order = self.orders[step.id]
        previous, terms = order.latest_request()
        if isinstance(step, OrderStatusStep):
            return {35: "H", 11: previous, **self._identity_fields(terms)}
        ids = {11: self._next_cl_ord_id(order, step.new_id), 41: previous}
        if isinstance(step, CancelOrderStep):
            return {35: "F", **ids, **self._identity_fields(terms), **step.tags}
        changes: dict[str, Any] = {name: getattr(step, name) for name in step.model_fields_set}
        order.pending_replaces[ids[11]] = terms = terms.model_copy(update=changes)
        return {35: "G", **ids, **self._order_fields(terms)}

    def track_raw_order(self, message: FixMessage) -> None:
        """Lets later steps name an order that was sent as raw FIX, by its ClOrdID."""
        name = message.get(11)
        if name is None or name in self.orders:
            return
        if message.get(41) in self.orders:
            self.add_cl_ord_id(name, self.orders[message[41]])
            return
        side = next((word for word, code in SIDE_CODES.items() if code == message.get(54)), None)
        plain: dict[str, Any] = {"symbol": message.get(55), "side": side, "qty": message.get(38)}
        tags = {tag: message[tag] for tag in _REPEATED_TAGS if tag in message}
        terms = OrderTerms.model_construct(**plain, price=message.get(44), tags=tags)
        self.add_cl_ord_id(name, TrackedOrder(name, terms, name))

    def apply_report(self, message: FixMessage, status: str) -> TrackedOrder | None:
        order = self.orders.get(message.get(11, ""))
        if order is None:
            return None
        if status == "cancelled":  # In a bulk cancel's report, only tag 41 names the order.
            order = self.orders.get(message.get(41, ""), order)
        order.order_ids.add(message.get(37, ""))
        if status in (*FILL_EVENTS, "corrected"):
            order.last_fill = trade_reference(message)
        elif status == "new" and order.pending_new_terms is not None:
            order.cl_ord_id, order.terms = message[11], order.pending_new_terms
            order.pending_new_terms = None
        elif status == "replaced":
            order.cl_ord_id = message[11]
            order.terms = order.pending_replaces.pop(message[11], order.terms)
        elif status == "cancel_rejected":
            order.pending_replaces.pop(message[11], None)
        if self._max_closed is not None and message[35] == "8":
            # A last fill has a pending OrdStatus if a cancel or replace is waiting.
            is_closed = message.get(39) in _CLOSED_ORD_STATUSES or status == "filled"
            self._note_order_status(order, is_closed, self._max_closed)
        return order

    def _note_order_status(self, order: TrackedOrder, is_closed: bool, max_closed: int) -> None:
        if not is_closed:
            self._closed.pop(order, None)
            return
        self._closed[order] = None
        if len(self._closed) > max_closed:
            for cl_ord_id in self._closed.popitem(last=False)[0].cl_ord_ids:
                self.orders.pop(cl_ord_id, None)

    def _order_fields(self, terms: OrderTerms) -> TagValues:
        return {**adapt_order_fields(self._session, terms.to_fix_fields()), **terms.tags}

    def _identity_fields(self, terms: OrderTerms) -> TagValues:
        fields = self._order_fields(terms)
        repeated = {tag: fields[tag] for tag in _REPEATED_TAGS if tag in fields}
        return {
            **mpid_fields(self._session),
            **repeated,
            54: terms.to_fix_fields().get(54),
            55: terms.symbol,
        }

    def _next_cl_ord_id(self, order: TrackedOrder, chosen: str | None) -> str:
        self._request_count += 1
        cl_ord_id = chosen or f"{order.name}.{self._request_count}"
        self.add_cl_ord_id(cl_ord_id, order)
        return cl_ord_id
