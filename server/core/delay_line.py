"""Rule 7.29E(b)(1): the Delay Mechanism, and the paths that go through it.

A delayed message is a callback and its arguments. It waits in a heap, ordered by the real time at
which it is due: the start of its leg plus its path's delay. A leg starts at the message's arrival,
or at a time that the `Timeline` gives. The run loop releases the message when it is due or later,
never earlier, and the path's monitor records how late that was.

There are two queues. The work queue holds input for the gateway and the engine. The send queue
holds output, and is also released between commands, so that output does not wait behind a backlog
of work.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from heapq import heappop, heappush
from typing import Any, Final

from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.timeline import Timeline

NEVER: Final = (1 << 62) - 1
"""The due time of an empty queue: the largest integer that compiled code keeps in one word."""
MAX_RELEASE_BATCH: Final = 64
AWAY_LATENCY_NS: Final = 30_000
"""The live latency to an Away Market. It lets an acknowledgement leave before the venue acts."""


class DelayPath(Enum):
    FROM_MEMBER = "from_member"  # (A)
    TO_MEMBER = "to_member"  # (B)
    TO_AWAY_MARKET = "to_away_market"  # (C)
    FROM_AWAY_MARKET = "from_away_market"  # (D)
    TO_PROPRIETARY_FEED = "to_proprietary_feed"  # (E)
    TO_BOOK = "to_book"  # IEX Rule 11.510, from its router
    FROM_BOOK = "from_book"


_MEMBER_PATHS = (DelayPath.FROM_MEMBER, DelayPath.TO_MEMBER)
DELAYED_PATHS = {
    "behind_book": (
        *_MEMBER_PATHS,
        DelayPath.TO_AWAY_MARKET,
        DelayPath.FROM_AWAY_MARKET,
        DelayPath.TO_PROPRIETARY_FEED,
    ),
    "before_book": (
        *_MEMBER_PATHS,
        DelayPath.TO_BOOK,
        DelayPath.FROM_BOOK,
        DelayPath.TO_PROPRIETARY_FEED,
    ),
}
"""The paths that a venue delays, by the position of its router."""


DeliverCallback = Callable[..., None]


class DelayQueue:
    """Releases messages in order of due time, and first in, first out when times are equal."""

    def __init__(self, clock: RealTimeClock) -> None:
        self._now_ns = clock.now_ns
        self._heap: list[tuple[int, int, PathMonitor, DeliverCallback, tuple[Any, ...]]] = []
        self._last_seq = 0
        self._last_delivery: tuple[DeliverCallback, tuple[Any, ...]] | None = None
        self.due_ns = NEVER
        self.released_due_ns = 0
        """When the message that is being delivered was due."""

    def __len__(self) -> int:
        return len(self._heap)

    def enqueue(
        self, path: PathMonitor, from_ns: int, deliver: DeliverCallback, *args: Any
    ) -> None:
        self._last_seq += 1
        heappush(self._heap, (from_ns + path.target_ns, self._last_seq, path, deliver, args))
        self.due_ns = self._heap[0][0]

    def release_one(self) -> bool:
        """Delivers the first message if it is due, and returns whether it was."""
        now_ns = self._now_ns()
        if now_ns < self.due_ns:
            return False
        due_ns, _, path, deliver, args = heappop(self._heap)
        self.due_ns = self._heap[0][0] if self._heap else NEVER
        self._last_delivery, self.released_due_ns = (deliver, args), due_ns
        deliver(*args)
        path.record(now_ns - due_ns)
        return True

    def release_due(self) -> None:
        """Delivers the messages that are due, at most MAX_RELEASE_BATCH of them."""
        released = 0
        while self.due_ns != NEVER and released < MAX_RELEASE_BATCH and self.release_one():
            released += 1

    def can_batch_next(self, up_to_ns: int) -> bool:
        """Whether the next message is due by `up_to_ns` and has the last one's recipient."""
        if self.due_ns > up_to_ns or self._last_delivery is None:
            return False
        _, _, _, deliver, args = self._heap[0]
        return deliver == self._last_delivery[0] and args[:1] == self._last_delivery[1][:1]


class DelayLine:
    """The work queue and the send queue, with a monitor for each path."""

    def __init__(
        self,
        clock: RealTimeClock,
        delays_ns: Mapping[DelayPath, int],
        away_latency_ns: int,
        processing_ns: int = 0,
    ) -> None:
        self.timeline = Timeline(clock, processing_ns)
        self.paths = {path: PathMonitor(path.value, ns) for path, ns in delays_ns.items()}
        """The paths that this venue delays."""
        self.away_network = PathMonitor("away_network", away_latency_ns)
        """The natural latency of reaching an Away Market, which is no part of the delay."""
        self.to_sip = PathMonitor("to_sip", 0)
        """The SIP's data is not delayed, but it has a time to leave, and can miss it."""
        self.work_queue = DelayQueue(clock)
        self.send_queue = DelayQueue(clock)

    def monitor_for(self, path: DelayPath) -> PathMonitor:
        """A path that the venue does not delay gets a target of 0, and still keeps its order."""
        return self.paths.get(path) or PathMonitor(path.value, 0)

    @property
    def monitors(self) -> list[PathMonitor]:
        return [*self.paths.values(), self.to_sip]

    @property
    def due_ns(self) -> int:
        work, send = self.work_queue.due_ns, self.send_queue.due_ns
        return work if work < send else send
