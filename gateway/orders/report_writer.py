"""What a dialect must be able to tell a session. Each method sends one message."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from bumpex.engine.engine import Engine
from bumpex.engine.order_events import Filled
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Auction
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState
from bumpex.gateway.orders.pillar.liquidity import LiquidityCodes
from bumpex.gateway.orders.recent_trades import FillRecord


@dataclass(slots=True)
class VenueInfo:
    """What reports say about the exchange."""

    mic: bytes
    time_ns: Callable[[], int]
    """The market clock."""
    engine: Engine
    market_id: int
    system_id: int
    """This and `market_id` are those of the proprietary feed."""
    liquidity_codes: LiquidityCodes
    last_auctions: dict[str, Auction] = field(default_factory=dict)
    """Each symbol's latest."""


class DropCopyFormat(NamedTuple):
    """How a drop copy's writer differs from that of the session that entered the order."""

    header: bytes
    """Empty to keep the original's."""
    translate: Callable[[bytes, int], bytes]
    """From an order's echoed fields and traits, to those fields in the writer's dialect."""


class ReportWriter(Protocol):
    def on_accepted(self, order: OrderState, exec_id: int) -> None: ...

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None: ...

    def on_filled(self, order: OrderState, exec_id: int, event: Filled) -> None: ...

    def on_busted(self, fill: FillRecord, exec_id: int, trade_id: int) -> None: ...

    def on_replenished(self, order: OrderState, exec_id: int) -> None: ...

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        """Self-trade prevention took some of its shares, or all of them."""

    def on_pending(
        self, order: OrderState, exec_id: int, request: CancelReplaceRequest
    ) -> None: ...

    def on_replaced(
        self, order: OrderState, exec_id: int, request: CancelReplaceRequest
    ) -> None: ...

    def on_cancelled(
        self, order: OrderState, exec_id: int, cause: Cause, request: CancelReplaceRequest | None
    ) -> None: ...

    def on_request_rejected(
        self, order: OrderState | None, request: CancelReplaceRequest, cause: Cause
    ) -> None: ...

    def on_bulk_cancel_accepted(self, request: CancelReplaceRequest, exec_id: int) -> None: ...


@lru_cache(maxsize=8192)
def encode_price(price: int) -> bytes:
    return format_price(price).encode() if price else b"0"
