"""What an order is waiting for. Few wait for anything, so the rest share one record."""

from typing import Final

from msgspec import Struct

from bumpex.engine.commands import Cancel, Replace
from bumpex.engine.reasons import Cause


class PendingState(Struct, frozen=True, gc=False):
    route_ids: tuple[int, ...] = ()
    directed_route_id: int | None = None
    request: Cancel | Replace | None = None
    """A request that waits for routed shares."""
    queued_at: int = 0
    """When a request of its own last began to wait for an auction, as a working time."""
    cancel_cause: Cause | None = None
    """Why it will be cancelled as soon as its routed shares are settled."""
    slid_from_price: int | None = None
    """The away price that Rule 7.31E(a)(2)(C) moved it for. It routes once that changes."""


NOTHING_PENDING: Final = PendingState()
