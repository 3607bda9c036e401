"""Which orders one of the gateway's own mass cancels takes."""

from msgspec import Struct

from bumpex.gateway.orders import traits
from bumpex.gateway.orders.ticket import Ticket
from bumpex.gateway.orders.values import SALES


class Sweep(Struct, array_like=True, frozen=True):
    """The journal stores it until the last has gone."""

    comp_id: str
    reason: int
    detail: str
    last_ref: int
    """Later orders stay."""
    classes: int = traits.EVERY_CLASS
    spared: int = 0
    mpid: str = ""
    """If given, that firm's orders on every session. Otherwise the session's own."""
    cl_ord_id: bytes = b""
    side: bytes = b""
    symbol: str = ""
    market_maker: bytes = b""
    """A header field that the order must have, being a Q order."""

    def takes(self, ticket: Ticket) -> bool:
        bits = ticket.traits
        if ticket.ref > self.last_ref or not bits & self.classes or bits & self.spared:
            return False
        if self.market_maker and not (bits & traits.Q and self.market_maker in ticket.header):
            return False
        side = b"2" if ticket.side in SALES else ticket.side
        return self.side in (b"", side) and self.symbol in ("", ticket.symbol)
