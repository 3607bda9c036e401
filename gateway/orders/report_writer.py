"""The interface of each dialect's report writer, whose methods each send one message."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from bumpex.engine.engine import Engine
from bumpex.engine.order_events import Filled
from bumpex.engine.prices import format_price
from bumpex.engine.reasons import Cause
from bumpex.engine.states import Auction
from bumpex.gateway.orders.editions import FIRST_EDITION, Edition
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState
from bumpex.gateway.orders.pillar.liquidity import LiquidityCodes
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.gateway.session.session import FixSession

BodyFinisher = Callable[[bytes, bytes], bytes]
"""Takes a report's body and its request's `own_fields`, and returns the body to send."""


@dataclass(slots=True)
class VenueInfo:
    """What reports say about the exchange."""

    mic: bytes
    time_ns: Callable[[], int]
    """The market clock."""
    engine: Engine
    market_id: int
    system_id: int
    """`market_id` and `system_id` are the same as on the proprietary feed."""
    liquidity_codes: LiquidityCodes
    edition: Edition = FIRST_EDITION
    client_ids: dict[str, str] = field(default_factory=dict)
    """The ClientID of each session that has one, by CompID."""
    last_auctions: dict[str, Auction] = field(default_factory=dict)
    """The latest auction in each symbol."""


class DropCopyFormat(NamedTuple):
    """How a drop copy's writer differs from that of the session that entered the order."""

    header: bytes
    """The copy's encoded routing fields, or empty to keep the original report's."""
    translate: Callable[[bytes, int], bytes]
    """Takes an order's echoed fields and flags, and returns the fields in the writer's dialect."""
    finish_body: BodyFinisher | None = None


def body_finisher(session: FixSession, drop_copy: DropCopyFormat | None) -> BodyFinisher | None:
    """A writer's last step with each body, if it has one."""
    if drop_copy is not None and drop_copy.finish_body is not None:
        return drop_copy.finish_body
    return bytes.__add__ if session.spec.echoes_own_tags else None


class ReportWriter(Protocol):
    def on_accepted(self, order: OrderState, exec_id: int) -> None: ...

    def on_rejected(self, order: OrderState, exec_id: int, cause: Cause) -> None: ...

    def on_filled(self, order: OrderState, exec_id: int, event: Filled) -> None: ...

    def on_busted(self, fill: FillRecord, exec_id: int, trade_id: int) -> None: ...

    def on_corrected(self, before: FillRecord, fill: FillRecord) -> None:
        """`fill` has the new price and size, and the correction's own ExecID."""

    def on_replenished(self, order: OrderState, exec_id: int) -> None: ...

    def on_decremented(self, order: OrderState, exec_id: int, cause: Cause) -> None:
        """Reports that self-trade prevention took some or all of the order's shares."""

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
