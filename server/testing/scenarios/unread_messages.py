"""The messages that no step has taken yet, indexed so that a step visits only those it may take."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from heapq import merge
from itertools import takewhile
from operator import attrgetter

from bumpex.server.testing.scenarios.received_message import MAX_UNREAD, ReceivedMessage

_ALL = "all"
_by_number = attrgetter("number")


class UnreadMessages:
    """Each message is in the groups that `groups_of` names. The first is its broadest group."""

    def __init__(
        self, groups_of: Callable[[ReceivedMessage], list[Hashable]], limit: int = MAX_UNREAD
    ) -> None:
        self.limit = limit
        self.count = 0
        """How many messages have ever been added. Each one's `number` is its place among them."""
        self.last_dropped: dict[Hashable, ReceivedMessage] = {}
        """For each broadest group, the latest message that was dropped because of the limit."""
        self.on_drop: Callable[[ReceivedMessage], object] = bool
        self._groups_of = groups_of
        self._groups: dict[Hashable, OrderedDict[ReceivedMessage, None]] = {}

    def __iter__(self) -> Iterator[ReceivedMessage]:
        return self.select([_ALL])

    def __bool__(self) -> bool:
        return bool(self._groups)

    def add(self, received: ReceivedMessage) -> None:
        self.count = received.number = self.count + 1
        for key in (_ALL, *self._groups_of(received)):
            self._groups.setdefault(key, OrderedDict())[received] = None
        if len(self._groups[_ALL]) > self.limit:
            oldest = next(iter(self._groups[_ALL]))
            self.remove(oldest)
            self.last_dropped[self._groups_of(oldest)[0]] = oldest
            self.on_drop(oldest)

    def remove(self, received: ReceivedMessage) -> None:
        self._leave(received, [_ALL, *self._groups_of(received)])

    def assign_order(self, received: ReceivedMessage, order: str) -> None:
        """Changes which order a message is about, and with that its groups."""
        before = set(self._groups_of(received))
        received.order = order
        after = set(self._groups_of(received))
        self._leave(received, before - after)
        for key in after - before:
            members = sorted([*self._groups.get(key, ()), received], key=_by_number)
            self._groups[key] = OrderedDict.fromkeys(members)

    def select(self, keys: Sequence[Hashable], after: int = 0) -> Iterator[ReceivedMessage]:
        """The messages of these groups whose number is above `after`, oldest first."""
        if after:
            recent = takewhile(lambda each: each.number > after, self.newest_first(keys))
            return reversed(list(recent))
        groups = [self._groups[key] for key in keys if key in self._groups]
        return iter(groups[0]) if len(groups) == 1 else merge(*groups, key=_by_number)

    def newest_first(self, keys: Sequence[Hashable]) -> Iterator[ReceivedMessage]:
        groups = [reversed(self._groups[key]) for key in keys if key in self._groups]
        return merge(*groups, key=_by_number, reverse=True)

    def _leave(self, received: ReceivedMessage, keys: Iterable[Hashable]) -> None:
        for key in keys:
            del self._groups[key][received]
            if not self._groups[key]:
                del self._groups[key]
