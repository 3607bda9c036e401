"""The most recent ClOrdIDs that are no longer in use, of all members together."""

from collections import deque
from typing import Final

from bumpex.gateway.orders.order_state import OrderState, TradingMember

_SHARDS: Final = 256


class ClOrdIdAlias:
    """A past ClOrdID that is not a closed order's last: an earlier one, or a request's."""

    __slots__ = ("cl_ord_id", "member", "order", "window_seq")

    def __init__(
        self, member: TradingMember, cl_ord_id: bytes, order: OrderState | None, window_seq: int = 0
    ) -> None:
        self.member = member
        self.cl_ord_id = cl_ord_id
        self.order = order
        """The order that the ClOrdID refers to, or None if there is none."""
        self.window_seq = window_seq


class RecentClOrdIds:
    def __init__(self, window: int) -> None:
        self._window = window
        self.entries: deque[OrderState | ClOrdIdAlias] = deque()
        self._shards: list[dict[object, OrderState | ClOrdIdAlias]] = [{} for _ in range(_SHARDS)]
        """The index is sharded because a dict that churns is rebuilt now and then. One big dict
        would stall the run loop for milliseconds, and leave holes of megabytes in the heap."""

    def get(self, member: TradingMember, cl_ord_id: bytes) -> OrderState | ClOrdIdAlias | None:
        return self._shards[hash(cl_ord_id) % _SHARDS].get((member, cl_ord_id))

    def add(self, entry: OrderState | ClOrdIdAlias) -> OrderState | ClOrdIdAlias | None:
        """Adds an entry, and returns the one that it evicts from the window, if any."""
        self._shards[hash(entry.cl_ord_id) % _SHARDS][entry.member, entry.cl_ord_id] = entry
        self.entries.append(entry)
        if len(self.entries) <= self._window:
            return None
        oldest = self.entries.popleft()
        key: object = (oldest.member, oldest.cl_ord_id)
        shard = self._shards[hash(oldest.cl_ord_id) % _SHARDS]
        if (latest := shard.pop(key)) is not oldest:
            shard[key] = latest  # The ClOrdID has been used again.
        return oldest
