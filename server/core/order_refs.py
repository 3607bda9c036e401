"""Who owns an order, by its `ref`: the number that names it to the engine.

Each owner numbers its orders in a range of its own. Refs are stored, so the ranges belong to the
data directory's format.
"""

from collections.abc import Callable
from typing import Final

from bumpex.engine.order_events import OrderEvent

FIRST_MEMBER_REF: Final = 1
"""The gateway numbers members' orders upward from this. Any lower ref is the simulated market's."""
MAKER_REFS_BELOW: Final = 0
"""The default market maker numbers its orders downward from just below this."""
TRADER_REFS_BELOW: Final = -(10**12)
"""The simulated traders number theirs downward from just below this, clear of the maker's."""


def is_member_order(ref: int) -> bool:
    """Whether the order came from a member, through the gateway."""
    return ref >= FIRST_MEMBER_REF


def is_simulated_trader_order(ref: int) -> bool:
    return ref < TRADER_REFS_BELOW


class MemberEventFilter:
    """Passes on the events about members' orders."""

    def __init__(self, forward: Callable[[OrderEvent], None]) -> None:
        self.forward = forward

    def on_event(self, event: OrderEvent) -> None:
        if event.ref >= FIRST_MEMBER_REF:
            self.forward(event)
