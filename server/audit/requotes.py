"""The latest changes in each PBBO, kept until the pages that need them have been stored."""

from bisect import bisect_left, bisect_right
from operator import attrgetter
from typing import Final

from bumpex.server.audit.facts import Prices, Requote
from bumpex.server.audit.shorthand import Instant, Jotting, Slice

MAX_HELD: Final = 16_384
NONE_BORROWED: Final = (0, 0)

_NOW_AND_THEN: Final = 256
_when: Final = attrgetter("now_ns")


class Requotes:
    def __init__(self) -> None:
        self.latest: dict[str, Prices] = {}
        self.count = 0
        self._trail: list[Requote] = []
        self._forgotten_ns = -1
        self._filed_from = self._filed_to = 0
        """The numbers of the latest unbroken run of them in the file that is being written."""

    def add(self, symbol: str, old: Prices | None, new: Prices, now_ns: int) -> None:
        self._trail.append(Requote(self.count, now_ns, symbol, old or (None, None), new))
        self.latest[symbol] = new
        self.count += 1
        if not self.count % _NOW_AND_THEN and len(self._trail) > MAX_HELD:
            self._forget(len(self._trail) - MAX_HELD)

    def forget_before(self, time_ns: int) -> None:
        if stale := bisect_left(self._trail, time_ns, key=_when):
            self._forget(stale)

    def since(self, start_ns: int) -> list[Requote] | None:
        """None if some are gone."""
        if start_ns <= self._forgotten_ns:
            return None
        return self._trail[bisect_left(self._trail, start_ns, key=_when) :]

    def begin_file(self) -> None:
        self._filed_from = self._filed_to = 0

    def to_file(
        self, jottings: list[Jotting], cut_ns: int
    ) -> tuple[list[Requote] | None, tuple[int, int]]:
        """A page's `requotes` and `borrowed`. In a flood many pages need each, and one holds it."""
        start_ns = first_ns(jottings)
        if start_ns <= self._forgotten_ns:
            return None, NONE_BORROWED
        first, end = self._numbers(start_ns, max(cut_ns, _last_ns(jottings)))
        borrowed = NONE_BORROWED
        if self._filed_from <= first < self._filed_to:
            borrowed = first, min(end, self._filed_to)
        if end - max(first, borrowed[1]) <= len(jottings):
            return self._file(first, end), borrowed
        # The market is far busier than the members, so most of them concern no message.
        own: list[Requote] = []
        for start_ns, end_ns in sorted(_spans(jottings)):
            first, end = self._numbers(start_ns, end_ns)
            own += self._file(first, end)
        return own, borrowed

    def _numbers(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        trail = self._trail
        base = self.count - len(trail)
        first = bisect_left(trail, start_ns, key=_when)
        return base + first, base + bisect_right(trail, end_ns, first, key=_when)

    def _file(self, first: int, end: int) -> list[Requote]:
        """Those of a range that the file lacks."""
        if not self._filed_from <= first <= self._filed_to:
            self._filed_from = self._filed_to = first
        base = self.count - len(self._trail)
        lacking = self._trail[self._filed_to - base : end - base]
        self._filed_to += len(lacking)
        return lacking

    def _forget(self, count: int) -> None:
        self._forgotten_ns = self._trail[count - 1].now_ns
        del self._trail[:count]


def first_ns(jottings: list[Jotting]) -> int:
    """Messages leave the delay in the order that they came, so the first one is the earliest."""
    first = jottings[1]
    assert isinstance(first, Instant)
    for each in jottings:
        if type(each) is Instant and each.heard is not None:
            return min(first.now_ns, each.heard[2])
    return first.now_ns


def _last_ns(jottings: list[Jotting]) -> int:
    """Output leaves in order too."""
    for each in reversed(jottings):
        if type(each) is Slice and (each.dispatch.left_ns or each.departure.proprietary_ns):
            return each.done_ns
    return 0


def _spans(jottings: list[Jotting]) -> list[tuple[int, int]]:
    """When something of theirs was in the delay."""
    spans: list[tuple[int, int]] = []
    done_ns = 0
    for each in jottings:
        if type(each) is Slice:
            done_ns = each.done_ns
        elif type(each) is Instant:
            start_ns = each.now_ns if each.heard is None else each.heard[2]
            spans.append((start_ns, max(each.now_ns, done_ns)))
    return spans
