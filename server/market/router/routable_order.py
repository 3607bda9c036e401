"""A routable order as the router knows it, which is what its sender has been told."""

from dataclasses import dataclass
from typing import Any, Self

from bumpex.engine.commands import Cancel, Command, Replace
from bumpex.engine.order_terms import Terms
from bumpex.engine.reasons import Cause
from bumpex.engine.trading.arrival import IOC_REMAINDER
from bumpex.engine.trading.order_requests import CANCEL_REQUESTED
from bumpex.server.core.persistent_callbacks import dump_value, load_value


@dataclass(slots=True, eq=False)
class RoutableOrder:
    ref: int
    terms: Terms
    route_id: int
    """Under this one id the book holds all the shares that the router has away."""
    leaves: int
    cum_qty: int = 0
    qty_to_cancel: int = 0
    """The part of `leaves` that came back from an Away Market only to be cancelled."""
    request: Cancel | Replace | None = None
    """The request that has not had its last answer."""

    @property
    def cancel_cause(self) -> Cause | None:
        """Why the order is to be cancelled once its shares are back."""
        if self.terms.instructions.ioc:
            return IOC_REMAINDER
        return CANCEL_REQUESTED if isinstance(self.request, Cancel) else None

    def dump(self) -> object:
        counts = self.route_id, self.leaves, self.cum_qty, self.qty_to_cancel
        return self.ref, self.terms, dump_value(self.request), *counts

    @classmethod
    def load(cls, stored: Any) -> Self:
        ref, terms, request, *counts = stored
        order = cls(ref, load_value(terms, Terms), *counts)
        order.request = request and load_value(request, Command)
        return order
