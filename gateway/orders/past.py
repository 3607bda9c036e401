"""The most recent ClOrdIDs that are no longer in use, of all members together."""

from collections import deque
from typing import Final

from bumpex.gateway.orders.ticket import Member, Ticket

_SHELVES: Final = 256


class Alias:
    """A past ClOrdID that is not a closed order's last: an earlier one, or a request's."""

    __slots__ = ("cl_ord_id", "member", "place", "ticket")

    def __init__(
        self, member: Member, cl_ord_id: bytes, ticket: Ticket | None, place: int = 0
    ) -> None:
        self.member = member
        self.cl_ord_id = cl_ord_id
        self.ticket = ticket
        """None for a request that was refused."""
        self.place = place


class Past:
    def __init__(self, window: int) -> None:
        self._window = window
        self.oldest_first: deque[Ticket | Alias] = deque()
        self._shelves: list[dict[object, Ticket | Alias]] = [{} for _ in range(_SHELVES)]
        """A dict that churns is rebuilt now and then. One big one would hold the loop for
        milliseconds each time, and leave holes of megabytes in the heap."""

    def get(self, member: Member, cl_ord_id: bytes) -> Ticket | Alias | None:
        return self._shelves[hash(cl_ord_id) % _SHELVES].get((member, cl_ord_id))

    def add(self, named: Ticket | Alias) -> Ticket | Alias | None:
        """Gives what this pushes out of the window."""
        self._shelves[hash(named.cl_ord_id) % _SHELVES][named.member, named.cl_ord_id] = named
        self.oldest_first.append(named)
        if len(self.oldest_first) <= self._window:
            return None
        oldest = self.oldest_first.popleft()
        name: object = (oldest.member, oldest.cl_ord_id)
        shelf = self._shelves[hash(oldest.cl_ord_id) % _SHELVES]
        if (latest := shelf.pop(name)) is not oldest:
            shelf[name] = latest  # The ClOrdID has been used again.
        return oldest
