"""The filter that selects the orders of a mass cancel."""

from msgspec import Struct

from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.field_values import SELL_SIDES
from bumpex.gateway.orders.order_state import OrderState


class MassCancelFilter(Struct, array_like=True, frozen=True):
    """The journal stores the filter until its mass cancel has finished."""

    comp_id: str
    reason: int
    detail: str
    last_ref: int
    """Orders entered after this one are not cancelled."""
    classes: int = order_flags.ALL_CLASSES
    exempt_classes: int = 0
    mpid: str = ""
    """If set, selects this MPID's orders on every session, and not just those of `comp_id`."""
    cl_ord_id: bytes = b""
    side: bytes = b""
    symbol: str = ""
    mmid_field: bytes = b""
    """If set, selects only the Q orders whose header has this encoded MMID field."""

    def matches(self, order: OrderState) -> bool:
        flags = order.flags
        if order.ref > self.last_ref or not flags & self.classes or flags & self.exempt_classes:
            return False
        if self.mmid_field and not (
            flags & order_flags.Q_ORDER and self.mmid_field in order.header
        ):
            return False
        side = b"2" if order.side in SELL_SIDES else order.side
        return self.side in (b"", side) and self.symbol in ("", order.symbol)
