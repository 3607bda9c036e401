"""Which orders one of the gateway's own mass cancels takes."""

from msgspec import Struct

from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.field_values import SELL_SIDES
from bumpex.gateway.orders.order_state import OrderState


class MassCancelFilter(Struct, array_like=True, frozen=True):
    """The journal stores it until the last has gone."""

    comp_id: str
    reason: int
    detail: str
    last_ref: int
    """Later orders stay."""
    classes: int = order_flags.ALL_CLASSES
    exempt_classes: int = 0
    mpid: str = ""
    """If given, that firm's orders on every session. Otherwise the session's own."""
    cl_ord_id: bytes = b""
    side: bytes = b""
    symbol: str = ""
    mmid_field: bytes = b""
    """A header field that the order must have, being a Q order."""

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
