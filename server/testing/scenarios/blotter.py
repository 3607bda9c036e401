"""One party's orders: the requests that steps make of them, and what reports say of them."""

from dataclasses import dataclass, field
from typing import Any

from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import (
    SIDES,
    AskStatus,
    CancelOrder,
    Fields,
    NewOrder,
    OrderTerms,
    ReplaceOrder,
)
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.dialects import firm_fields, order_fields

Request = NewOrder | ReplaceOrder | CancelOrder | AskStatus

_REPEATED_TAGS = (115, 50)
"""A cancel must repeat these from its order."""


@dataclass
class KnownOrder:
    name: str
    terms: OrderTerms
    cl_ord_id: str
    """The latest that the exchange has confirmed."""
    order_ids: set[str] = field(default_factory=set)
    last_fill: str | None = None
    reused_as: OrderTerms | None = None
    """The latest new order under this name, which takes the name over once it is accepted."""
    asked: dict[str, OrderTerms] = field(default_factory=dict)
    """The terms of each replace that has had no last answer, by its ClOrdID."""

    def latest(self) -> tuple[str, OrderTerms]:
        """FIX has a client chain its requests in the hope that each will be accepted."""
        return next(reversed(self.asked.items()), (self.cl_ord_id, self.terms))


class Blotter:
    def __init__(self, seat: SessionView) -> None:
        self.orders: dict[str, KnownOrder] = {}
        """By every ClOrdID of each order's chain."""
        self._seat = seat
        self._requests = 0

    def request(self, step: Request) -> Fields:
        """The message for a step, but for its times."""
        if isinstance(step, NewOrder):
            known = self.orders.setdefault(step.id, KnownOrder(step.id, step, step.id))
            known.reused_as = step
            return {35: "D", 11: step.id, **self._terms(step)}
        known = self.orders[step.id]
        previous, terms = known.latest()
        if isinstance(step, AskStatus):
            return {35: "H", 11: previous, **self._identity(terms)}
        ids = {11: self._request_id(known, step.new_id), 41: previous}
        if isinstance(step, CancelOrder):
            return {35: "F", **ids, **self._identity(terms), **step.tags}
        changes: dict[str, Any] = {name: getattr(step, name) for name in step.model_fields_set}
        known.asked[ids[11]] = terms = terms.model_copy(update=changes)
        return {35: "G", **ids, **self._terms(terms)}

    def adopt(self, message: FixMessage) -> None:
        """Lets later steps name an order that was sent as raw FIX, by its ClOrdID."""
        name = message.get(11)
        if name is None or name in self.orders:
            return
        if message.get(41) in self.orders:
            self.orders[name] = self.orders[message[41]]
            return
        side = next((word for word, code in SIDES.items() if code == message.get(54)), None)
        plain: dict[str, Any] = {"symbol": message.get(55), "side": side, "qty": message.get(38)}
        tags = {tag: message[tag] for tag in _REPEATED_TAGS if tag in message}
        terms = OrderTerms.model_construct(**plain, price=message.get(44), tags=tags)
        self.orders[name] = KnownOrder(name, terms, name)

    def note(self, message: FixMessage, status: str) -> KnownOrder | None:
        known = self.orders.get(message.get(11, ""))
        if known is None:
            return None
        if status == "cancelled":  # A bulk cancel's reports carry its ClOrdID, and the order's.
            known = self.orders.get(message.get(41, ""), known)
        known.order_ids.add(message.get(37, ""))
        if status in ("partially_filled", "filled"):
            known.last_fill = message[17]
        elif status == "new" and known.reused_as is not None:
            known.cl_ord_id, known.terms, known.reused_as = message[11], known.reused_as, None
        elif status == "replaced":
            known.cl_ord_id, known.terms = message[11], known.asked.pop(message[11], known.terms)
        elif status == "cancel_rejected":
            known.asked.pop(message[11], None)
        return known

    def _terms(self, terms: OrderTerms) -> Fields:
        return {**order_fields(self._seat, terms.fields()), **terms.tags}

    def _identity(self, terms: OrderTerms) -> Fields:
        fields = self._terms(terms)
        repeated = {tag: fields[tag] for tag in _REPEATED_TAGS if tag in fields}
        return {**firm_fields(self._seat), **repeated, 54: terms.fields().get(54), 55: terms.symbol}

    def _request_id(self, known: KnownOrder, chosen: str | None) -> str:
        self._requests += 1
        cl_ord_id = chosen or f"{known.name}.{self._requests}"
        self.orders.setdefault(cl_ord_id, known)
        return cl_ord_id
