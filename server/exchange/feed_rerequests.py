"""Serves ITCH's MoldUDP64 re-requests. A request goes through the delay, and so does its answer."""

from collections.abc import Callable
from functools import partial

from bumpex.config.field_types import NS_PER_S
from bumpex.feeds.itch.layouts import PACKET_HEADER
from bumpex.feeds.itch.rerequests import RerequestRefusal, answer
from bumpex.feeds.packet_history import PacketHistory
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.exchange.feed_counters import FeedCounters
from bumpex.server.exchange.feed_publishers import FeedPublishers

Reply = Callable[[bytes], None]
FollowFeeds = Callable[[Callable[[], None]], None]
"""Runs a callback after the delay, behind the packets that the feeds have already sent into it."""


class ItchRerequests:
    """The rate is limited, because an answer is large and goes to whatever source is claimed."""

    def __init__(
        self,
        publishers: FeedPublishers,
        history: PacketHistory,
        requests_per_s: int,
        counters: FeedCounters,
        delay: DelayLine,
        clock: RealTimeClock,
        follow_feeds: FollowFeeds,
    ) -> None:
        self._publishers = publishers
        self._history = history
        self._requests_per_s = requests_per_s
        self._counters = counters
        self._delay = delay
        self._now_ns = clock.now_ns
        self._path = PathMonitor("itch_requests", publishers.delay_ns)
        self._follow_feeds = follow_feeds
        self._second = self._requests_in_second = 0

    def receive(self, request: bytes, reply: Reply) -> None:
        now_ns = self._now_ns()
        if now_ns // NS_PER_S != self._second:
            self._second, self._requests_in_second = now_ns // NS_PER_S, 0
        self._requests_in_second += 1
        if self._requests_in_second > self._requests_per_s:
            self._counters.refusals["itch", "request_quota"] += 1
        else:
            self._delay.work_queue.enqueue(self._path, now_ns, self._handle, request, reply)

    def _handle(self, request: bytes, reply: Reply) -> None:
        itch = self._publishers.itch
        packet = answer(request, itch.session if itch else "", self._history)
        if isinstance(packet, RerequestRefusal):
            self._counters.refusals["itch", packet.value] += 1
            return
        self._counters.requests["itch", "retransmission"] += 1
        self._counters.resent["itch"] += PACKET_HEADER.unpack(packet)["MessageCount"]
        self._follow_feeds(partial(reply, packet))
