"""Serves the feeds' side channels, a few packets at a time, and the requests for them.

A request waits in the delay, and so does all that answers it, behind the packets of the feed
itself. Recovery thus never shows anything sooner than the feed does.
"""

from collections import Counter, deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Protocol, cast

from bumpex.config.feeds import FeedSettings
from bumpex.config.fields import NS_PER_S
from bumpex.engine.publications import DayStarted
from bumpex.feeds.cta import retransmission as sip
from bumpex.feeds.cta.layouts import BLOCK_HEADER
from bumpex.feeds.history import CTA_NUMBERING, XDP_NUMBERING, History
from bumpex.feeds.xdp.layouts import PACKET_HEADER, Delivery
from bumpex.feeds.xdp.request_server import Limits, RequestServer
from bumpex.feeds.xdp.requests import SIP_CHANNELS, Status
from bumpex.feeds.xdp.side_channels import SideChannels
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.monitor import PathMonitor
from bumpex.server.exchange.publishers import Outgoing, Publishers

PACKETS_A_SLICE = 2
SLICE_EVERY_NS = 1_000_000
"""With the above, each side channel's pace: one that a receiver's socket buffer can bear."""
MOST_SLICES_AT_ONCE = 8
"""A slice that waited behind orders makes up for it, so that a refresh ends under load too."""
MAX_WAITING = 2000
"""Requests that wait for one channel."""
SUMMARY_EVERY_NS = 60 * NS_PER_S


class Link(Hashable, Protocol):
    """A client's connection."""

    def send(self, data: bytes | None) -> None:
        """None closes it."""

    def consumed(self) -> None:
        """What it last read has been dealt with."""


@dataclass
class Counts:
    requests: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Those accepted, by feed and kind."""
    resent: Counter[str] = field(default_factory=Counter)
    """Messages, by feed."""
    refusals: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By feed and reason."""
    faults: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Packets, by line and fault."""


class FeedRecovery:
    def __init__(
        self,
        feeds: FeedSettings,
        publishers: Publishers,
        bus: EventBus,
        delay: DelayLine,
        clock: Clock,
    ) -> None:
        self._publishers = publishers
        self._bus = bus
        self._delay = delay
        self._now_ns = clock.now_ns
        self._on = {name for name, addresses in feeds.channels().items() if addresses}
        self._talk = PathMonitor("feed_requests", publishers.delay_ns)
        self._pace = PathMonitor("feed_recovery", SLICE_EVERY_NS)
        self._jobs: dict[str, deque[Iterator[bytes]]] = {}
        self._slice_due = False
        self._minute = bus.time_ns // SUMMARY_EVERY_NS
        self.counts = Counts()
        self.outgoing: Outgoing = []
        limit_bytes = feeds.history_mb << 20
        self.histories = {
            feed: History(XDP_NUMBERING if feed == "xdp" else CTA_NUMBERING, limit_bytes)
            for feed in ("xdp", *SIP_CHANNELS)
            if f"{feed}_retransmission" in self._on
        }
        channels = {ids: feed for feed, ids in SIP_CHANNELS.items()}
        self._xdp: SideChannels | None = None
        if publishers.xdp:
            channels[publishers.xdp.product_and_channel] = "xdp"
            history = self.histories.get("xdp") or History(XDP_NUMBERING, 0)
            self._xdp = SideChannels(publishers.xdp, history, self.send_time_ns)
        limits = Limits(**dict(feeds.limits))
        self.server = RequestServer(channels, feeds.source_ids, limits, self, self._reply)
        bus.listen(DayStarted, self._start_day)

    def connect(self, link: Link) -> None:
        self.server.connect(link, self._now_ns() / NS_PER_S)

    def receive(self, link: Link, data: bytes) -> None:
        self._delay.to_work.hold(self._talk, self._now_ns(), self._receive, link, data)

    def disconnect(self, link: Link) -> None:
        self._delay.to_work.hold(self._talk, self._now_ns(), self.server.close, link)

    def keep_alive(self) -> None:
        """The driver that has the request server's socket calls this once a second."""
        self._delay.to_work.hold(self._pace, self._now_ns(), self._keep_alive)

    def summarize_if_due(self) -> None:
        minute, figures = self._bus.time_ns // SUMMARY_EVERY_NS, self._publishers.sip
        if minute != self._minute and "xdp_summary" not in self._jobs:
            self._minute = minute
            if self._xdp and figures and not figures.ended:
                self._queue("xdp_summary", self._xdp.summaries(figures.our_figures))

    def close(self) -> None:
        self._jobs.clear()
        for link in self.server.connections:
            cast(Link, link).send(None)
        self.server.connections.clear()

    def send_time_ns(self) -> int:
        return self._bus.time_ns + self._publishers.delay_ns

    def refused(self, feed: str, reason: str) -> None:
        self.counts.refusals[feed, reason] += 1

    def retransmit(self, feed: str, first: int, last: int) -> Status:
        if (history := self.histories.get(feed)) is None:
            return Status.BAD_CHANNEL
        if max(first, 1) < history.oldest:
            return Status.TOO_OLD
        if feed == "xdp" and self._xdp:
            packets = self._xdp.retransmit(first, last)
        else:
            packets = sip.retransmit(history, first, last)
        job = self._counting(feed, packets)
        return self._accept(feed, "retransmission", f"{feed}_retransmission", job)

    def refresh(self, index: int) -> Status:
        if self._xdp is None or not self._xdp.knows(index):
            return Status.BAD_MESSAGE
        return self._accept("xdp", "refresh", "xdp_refresh", self._xdp.refresh(index))

    def send_mappings(self, index: int) -> Status:
        if self._xdp is None or not self._xdp.knows(index):
            return Status.BAD_MESSAGE
        return self._accept("xdp", "mapping", "xdp_refresh", self._xdp.mappings(index))

    def _counting(self, feed: str, packets: Iterator[bytes]) -> Iterator[bytes]:
        for packet in packets:
            if feed != "xdp":
                self.counts.resent[feed] += BLOCK_HEADER.unpack(packet)["MessagesInBlock"]
            elif (header := PACKET_HEADER.unpack(packet))["DeliveryFlag"] != Delivery.UNAVAILABLE:
                self.counts.resent[feed] += header["NumberMsgs"]
            yield packet

    def _accept(self, feed: str, kind: str, channel: str, job: Iterator[bytes]) -> Status:
        if channel not in self._on:
            return Status.BAD_CHANNEL
        if len(self._jobs.get(channel, ())) >= MAX_WAITING:
            return Status.REFRESH_QUOTA if kind == "refresh" else Status.REQUEST_QUOTA
        self.counts.requests[feed, kind] += 1
        self._queue(channel, job)
        return Status.ACCEPTED

    def _queue(self, channel: str, job: Iterator[bytes]) -> None:
        if channel in self._on:
            self._jobs.setdefault(channel, deque()).append(job)
            if not self._slice_due:
                self._slice()

    def _slice(self, held_ns: int | None = None) -> None:
        """Another follows whenever this one had work, so a run of short jobs keeps the pace too."""
        self._slice_due = bool(self._jobs)
        slices = 1 if held_ns is None else (self._now_ns() - held_ns) // SLICE_EVERY_NS
        for channel, jobs in list(self._jobs.items()):
            room = PACKETS_A_SLICE * min(slices, MOST_SLICES_AT_ONCE)
            while jobs and room:
                if packet := next(jobs[0], None):
                    self.outgoing.append((channel, packet))
                else:
                    jobs.popleft()
                room -= 1
            if not jobs:
                del self._jobs[channel]
        if self._slice_due:
            now_ns = self._now_ns()
            self._delay.to_work.hold(self._pace, now_ns, self._slice, now_ns)

    def _receive(self, link: Link, data: bytes) -> None:
        self.server.receive(link, data, self._now_ns() / NS_PER_S)
        link.consumed()

    def _reply(self, link: Hashable, data: bytes | None) -> None:
        self._delay.to_send.hold(self._talk, self._now_ns(), cast(Link, link).send, data)

    def _keep_alive(self) -> None:
        self.server.tick(self._now_ns() / NS_PER_S)
        for channel in ("xdp_retransmission", "xdp_refresh"):
            if self._xdp and channel in self._on:
                self.outgoing.append((channel, self._xdp.heartbeat(channel)))

    def _start_day(self, _: DayStarted) -> None:
        self._jobs.clear()  # They are in yesterday's numbers.
        self.server.start_day()
