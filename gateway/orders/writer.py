"""What a dialect must be able to tell a session. Each method sends one message."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from bumpex.engine.engine import Engine
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause
from bumpex.engine.reports import Filled
from bumpex.engine.states import Auction
from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.pillar.liquidity import Codes
from bumpex.gateway.orders.ticket import Request, Ticket


@dataclass(slots=True)
class Venue:
    """What reports say about the exchange."""

    mic: bytes
    time_ns: Callable[[], int]
    """The market clock."""
    engine: Engine
    market_id: int
    system_id: int
    """This and `market_id` are those of the proprietary feed."""
    liquidity_codes: Codes
    auctions: dict[str, Auction] = field(default_factory=dict)
    """Each symbol's latest."""


class Copying(NamedTuple):
    """How a drop copy's writer differs from that of the session that entered the order."""

    header: bytes
    """Empty to keep the original's."""
    translate: Callable[[bytes, int], bytes]
    """From an order's echoed fields and traits, to those fields in the writer's dialect."""


class Writer(Protocol):
    def accepted(self, ticket: Ticket, exec_id: int) -> None: ...

    def rejected(self, ticket: Ticket, exec_id: int, cause: Cause) -> None: ...

    def filled(self, ticket: Ticket, exec_id: int, event: Filled) -> None: ...

    def busted(self, fill: Fill, exec_id: int, trade_id: int) -> None: ...

    def replenished(self, ticket: Ticket, exec_id: int) -> None: ...

    def decremented(self, ticket: Ticket, exec_id: int, cause: Cause) -> None:
        """Self-trade prevention took some of its shares, or all of them."""

    def pending(self, ticket: Ticket, exec_id: int, request: Request) -> None: ...

    def replaced(self, ticket: Ticket, exec_id: int, request: Request) -> None: ...

    def cancelled(
        self, ticket: Ticket, exec_id: int, cause: Cause, request: Request | None
    ) -> None: ...

    def request_rejected(self, ticket: Ticket | None, request: Request, cause: Cause) -> None: ...

    def bulk_accepted(self, request: Request, exec_id: int) -> None: ...


@lru_cache(maxsize=8192)
def price_text(price: int) -> bytes:
    return format_price(price).encode() if price else b"0"
