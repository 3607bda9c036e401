"""A scripted member: it sends FIX, and keeps what comes back until a step expects it."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

from bumpex.initiator import FixMessage, Initiator, timestamp
from bumpex.server.scenarios.observed import MAX_UNREAD, Observed, report_values
from bumpex.server.scenarios.orders import (
    AskStatus,
    CancelOrder,
    Fields,
    NewOrder,
    OrderTerms,
    ReplaceOrder,
)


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


class Party:
    def __init__(self, name: str, target: str, version: str) -> None:
        self.name = name
        self.orders: dict[str, KnownOrder] = {}
        """By every ClOrdID of each order's chain."""
        self.unread: deque[Observed] = deque(maxlen=MAX_UNREAD)
        self._initiator = Initiator(name, target, version)
        self._requests = 0

    def logon(self, now_ns: int) -> bytes:
        return self._initiator.encode("A", {98: 0, 108: 0, 141: "Y"}, now_ns)

    def order(self, step: NewOrder, now_ns: int) -> bytes:
        known = self.orders.setdefault(step.id, KnownOrder(step.id, step, step.id))
        known.reused_as = step
        return self._request("D", {11: step.id, **step.fields(), **step.tags}, now_ns)

    def replace(self, step: ReplaceOrder, now_ns: int) -> bytes:
        known = self.orders[step.id]
        previous, terms = known.latest()
        changes: dict[str, Any] = {name: getattr(step, name) for name in step.model_fields_set}
        terms = terms.model_copy(update=changes)
        cl_ord_id = self._request_id(known, step.new_id)
        known.asked[cl_ord_id] = terms
        return self._request(
            "G", {11: cl_ord_id, 41: previous, **terms.fields(), **terms.tags}, now_ns
        )

    def cancel(self, step: CancelOrder, now_ns: int) -> bytes:
        known = self.orders[step.id]
        previous, terms = known.latest()
        ids = {11: self._request_id(known, step.new_id), 41: previous}
        return self._request("F", {**ids, **_identity(terms), **step.tags}, now_ns)

    def status(self, step: AskStatus, now_ns: int) -> bytes:
        cl_ord_id, terms = self.orders[step.id].latest()
        return self._initiator.encode("H", {11: cl_ord_id, **_identity(terms)}, now_ns)

    def receive(self, data: bytes, now_ns: int) -> list[Observed]:
        seen = [
            self._observe(each, now_ns) for each in self._initiator.decode(data) if each[35] != "A"
        ]
        self.unread.extend(seen)
        return seen

    def _observe(self, message: FixMessage, now_ns: int) -> Observed:
        values, known = report_values(message), self.orders.get(message.get(11, ""))
        if known is not None:
            known.order_ids.add(message.get(37, ""))
            if values["status"] in ("partially_filled", "filled"):
                known.last_fill = message[17]
            elif values["status"] == "new" and known.reused_as is not None:
                known.cl_ord_id, known.terms, known.reused_as = message[11], known.reused_as, None
            elif values["status"] == "replaced":
                known.cl_ord_id, known.terms = (
                    message[11],
                    known.asked.pop(message[11], known.terms),
                )
            elif values["status"] == "cancel_rejected":
                known.asked.pop(message[11], None)
        return Observed(now_ns, values, known.name if known else None, message)

    def _request_id(self, known: KnownOrder, chosen: str | None) -> str:
        self._requests += 1
        cl_ord_id = chosen or f"{known.name}.{self._requests}"
        self.orders.setdefault(cl_ord_id, known)
        return cl_ord_id

    def _request(self, msg_type: str, fields: Fields, now_ns: int) -> bytes:
        return self._initiator.encode(msg_type, {60: timestamp(now_ns), **fields}, now_ns)


def _identity(terms: OrderTerms) -> Fields:
    fields = terms.fields()
    return {54: fields.get(54), 55: fields[55]}
