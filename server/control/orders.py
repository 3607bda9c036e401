"""An operator's actions on members' orders."""

from pydantic import Field

from bumpex.config.field_types import Integer, StrictModel, suggest_choice
from bumpex.engine.reasons import REASONS_BY_CODE, Reason
from bumpex.gateway.orders.canceller import OPERATOR_CANCEL
from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.session.session import FixSession
from bumpex.server.control.operation import ActionSpec, Operation, OperationRefused
from bumpex.server.exchange.exchange import Exchange


def _require_trading_session(exchange: Exchange, comp_id: str) -> FixSession:
    trading_sessions = exchange.order_entry.registry.members.trading_sessions
    if comp_id not in trading_sessions:
        hint = suggest_choice(comp_id[:40], list(trading_sessions))
        raise OperationRefused(
            "session", f"{comp_id[:40]!r} is no session that enters orders; {hint}", 404
        )
    return trading_sessions[comp_id].session


class RejectNextOrder(Operation):
    """Rejects a session's next new orders, however sound they are."""

    session: str
    count: Integer = Field(default=1, ge=0, le=1_000_000, description="0 takes it back")
    reason: Integer = Field(default=Reason.UNAVAILABLE.code, description="A Pillar reason code")

    def _apply(self, exchange: Exchange) -> None:
        session = _require_trading_session(exchange, self.session)
        if self.reason not in REASONS_BY_CODE:
            codes = ", ".join(map(str, REASONS_BY_CODE))
            raise OperationRefused(
                "reason", f"{self.reason} is not one of the reason codes {codes}"
            )
        exchange.order_entry.handlers[session.comp_id].reject_next(
            self.count, REASONS_BY_CODE[self.reason]
        )


class OrderChoice(StrictModel):
    session: str | None = None
    cl_ord_id: str | None = Field(default=None, coerce_numbers_to_str=True)
    order_id: Integer | None = None

    def require_open_order(self, exchange: Exchange) -> OrderState:
        order = self._find_order(exchange)
        if order is None or order.final_status is not None:
            field = "cl_ord_id" if self.order_id is None else "order_id"
            raise OperationRefused(field, "no open order has this id", 404)
        return order

    def _find_order(self, exchange: Exchange) -> OrderState | None:
        registry = exchange.order_entry.registry
        session = None if self.session is None else _require_trading_session(exchange, self.session)
        if session is not None and self.cl_ord_id is not None and self.order_id is None:
            return registry.find_by_session(session, self.cl_ord_id.encode(errors="replace"))
        if self.order_id is None or self.cl_ord_id is not None:
            raise OperationRefused("cl_ord_id", "give either session and cl_ord_id, or order_id")
        found = (each for each in registry.by_ref.values() if each.order_id == self.order_id)
        return next((each for each in found if session in (None, each.session)), None)


class CancelOrder(OrderChoice, Operation):
    """Cancels one order unsolicited, even in a freeze. Give session and cl_ord_id, or order_id."""

    def _apply(self, exchange: Exchange) -> None:
        exchange.order_entry.canceller.cancel(self.require_open_order(exchange), OPERATOR_CANCEL)


class CancelAllOrders(Operation):
    """Cancels every open order of a session unsolicited. A large number goes in slices."""

    session: str

    def _apply(self, exchange: Exchange) -> None:
        exchange.order_entry.canceller.cancel_all(
            _require_trading_session(exchange, self.session).comp_id
        )

    def is_in_progress(self, exchange: Exchange) -> bool:
        this_request = (self.session, OPERATOR_CANCEL.detail)
        return any(
            (each.comp_id, each.detail) == this_request
            for each in exchange.order_entry.canceller.mass_cancels
        )


ACTIONS: tuple[ActionSpec, ...] = (
    ActionSpec("reject_next", "/api/sessions/{session}/reject-next", RejectNextOrder),
    ActionSpec("cancel_order", "/api/orders/cancel", CancelOrder),
    ActionSpec("cancel_all", "/api/sessions/{session}/cancel-orders", CancelAllOrders),
)
