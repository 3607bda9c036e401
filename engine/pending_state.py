"""What an order is waiting for. Most orders wait for nothing, and share NOTHING_PENDING."""

from typing import Final

from msgspec import Struct

from bumpex.engine.commands import Cancel, Replace
from bumpex.engine.reasons import Cause


class PendingState(Struct, frozen=True, gc=False):
    route_ids: tuple[int, ...] = ()
    directed_route_id: int | None = None
    request: Cancel | Replace | None = None
    """A cancel or replace that waits for the replies about routed shares."""
    queued_at: int = 0
    """The working time at which an auction last queued a cancel or replace of the order."""
    cancel_cause: Cause | None = None
    """Why the order will be cancelled once all its routed shares are filled or returned."""
    slid_from_price: int | None = None
    """Rule 7.31E(a)(2)(C): the away price that the order slid behind. It routes if that changes."""


NOTHING_PENDING: Final = PendingState()
