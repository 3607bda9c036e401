"""An operator's actions on members' orders."""

from pydantic import Field

from bumpex.config.fields import Whole, suggestion
from bumpex.engine.reasons import REASONS, Reason
from bumpex.gateway.orders.cancelling import BY_OPERATOR
from bumpex.gateway.orders.ticket import Ticket
from bumpex.gateway.session.session import Session
from bumpex.server.control.operation import Action, Operation, Refusal
from bumpex.server.exchange.exchange import Exchange


def _trading_session(exchange: Exchange, comp_id: str) -> Session:
    seats = exchange.orders.registry.roster.seats
    if comp_id not in seats:
        hint = suggestion(comp_id[:40], list(seats))
        raise Refusal("session", f"{comp_id[:40]!r} is no session that enters orders; {hint}", 404)
    return seats[comp_id].session


class RejectNextOrder(Operation):
    """Rejects a session's next new orders, however sound they are."""

    session: str
    count: Whole = Field(default=1, ge=0, le=1_000_000, description="0 takes it back")
    reason: Whole = Field(default=Reason.UNAVAILABLE.code, description="A Pillar reason code")

    def _act(self, exchange: Exchange) -> None:
        session = _trading_session(exchange, self.session)
        if self.reason not in REASONS:
            codes = ", ".join(map(str, REASONS))
            raise Refusal("reason", f"{self.reason} is not one of the reason codes {codes}")
        exchange.orders.readers[session.comp_id].reject_next(self.count, REASONS[self.reason])


class CancelOrder(Operation):
    """Cancels one order unsolicited, even in a freeze. Give session and cl_ord_id, or order_id."""

    session: str | None = None
    cl_ord_id: str | None = Field(default=None, coerce_numbers_to_str=True)
    order_id: Whole | None = None

    def _act(self, exchange: Exchange) -> None:
        ticket = self._find(exchange)
        if ticket is None or ticket.outcome is not None:
            field = "cl_ord_id" if self.order_id is None else "order_id"
            raise Refusal(field, "no open order has this id", 404)
        exchange.orders.canceller.cancel(ticket, BY_OPERATOR)

    def _find(self, exchange: Exchange) -> Ticket | None:
        registry = exchange.orders.registry
        session = None if self.session is None else _trading_session(exchange, self.session)
        if session is not None and self.cl_ord_id is not None and self.order_id is None:
            return registry.find(session, self.cl_ord_id.encode(errors="replace"))
        if self.order_id is None or self.cl_ord_id is not None:
            raise Refusal("cl_ord_id", "give either session and cl_ord_id, or order_id")
        found = (each for each in registry.by_ref.values() if each.order_id == self.order_id)
        return next((each for each in found if session in (None, each.session)), None)


class CancelAllOrders(Operation):
    """Cancels every open order of a session unsolicited. A large number goes in slices."""

    session: str

    def _act(self, exchange: Exchange) -> None:
        exchange.orders.canceller.cancel_all(_trading_session(exchange, self.session).comp_id)

    def is_under_way(self, exchange: Exchange) -> bool:
        mine = (self.session, BY_OPERATOR.detail)
        return any((each.comp_id, each.detail) == mine for each in exchange.orders.canceller.sweeps)


ACTIONS: tuple[Action, ...] = (
    Action("reject_next", "/api/sessions/{session}/reject-next", RejectNextOrder),
    Action("cancel_order", "/api/orders/cancel", CancelOrder),
    Action("cancel_all", "/api/sessions/{session}/cancel-orders", CancelAllOrders),
)
