"""Serves retransmissions, refreshes and summaries on the side channels, a few packets at a time.

A request goes through the delay, and so does its answer, behind the packets of the feed itself.
So recovery never shows anything sooner than the feed does.
"""

from collections import deque
from collections.abc import Hashable, Iterator
from typing import Protocol, cast

from bumpex.config.feeds import FeedSettings
from bumpex.config.field_types import NS_PER_S
from bumpex.engine.market_events import DayStarted
from bumpex.feeds.cta import retransmission as sip
from bumpex.feeds.cta.layouts import BLOCK_HEADER
from bumpex.feeds.packet_history import (
    CTA_SEQ_FORMAT,
    MOLD_SEQ_FORMAT,
    XDP_SEQ_FORMAT,
    PacketHistory,
)
from bumpex.feeds.xdp.layouts import PACKET_HEADER, DeliveryFlag
from bumpex.feeds.xdp.request_server import RequestServer, RequestServerLimits
from bumpex.feeds.xdp.requests import SIP_CHANNELS, RequestStatus
from bumpex.feeds.xdp.side_channels import XdpSideChannels
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.event_bus import EventBus
from bumpex.server.exchange.feed_counters import FeedCounters
from bumpex.server.exchange.feed_publishers import FeedPublishers, OutgoingPackets
from bumpex.server.exchange.feed_rerequests import FollowFeeds, ItchRerequests

PACKETS_PER_SLICE = 2
SLICE_INTERVAL_NS = 1_000_000
"""These two pace each side channel, so that a receiver's socket buffer does not overflow."""
MAX_CATCH_UP_SLICES = 8
"""A slice that waited behind orders sends extra packets, so that a refresh ends under load too."""
MAX_QUEUED_REQUESTS = 2000
"""The most requests that may wait for one channel."""
SUMMARY_INTERVAL_NS = 60 * NS_PER_S


class RecoveryConnection(Hashable, Protocol):
    """A client's connection to the request server."""

    def send(self, data: bytes | None) -> None:
        """Writes to the connection. None closes it."""

    def consumed(self) -> None:
        """Reports that the connection's last input has been handled, so it may read more."""


class FeedRecovery:
    def __init__(
        self,
        feeds: FeedSettings,
        publishers: FeedPublishers,
        bus: EventBus,
        delay: DelayLine,
        clock: RealTimeClock,
        follow_feeds: FollowFeeds,
    ) -> None:
        self._publishers = publishers
        self._bus = bus
        self._delay = delay
        self._now_ns = clock.now_ns
        self._enabled_channels = {name for name, addresses in feeds.channels().items() if addresses}
        self._request_path = PathMonitor("feed_requests", publishers.delay_ns)
        self._pacing_path = PathMonitor("feed_recovery", SLICE_INTERVAL_NS)
        self._jobs: dict[str, deque[Iterator[bytes]]] = {}
        self._slice_scheduled = False
        self._summary_minute = bus.time_ns // SUMMARY_INTERVAL_NS
        self.counters = FeedCounters()
        self.outgoing: OutgoingPackets = []
        limit_bytes = feeds.history_mb << 20
        seq_formats = dict.fromkeys(publishers.xdp, XDP_SEQ_FORMAT)
        seq_formats |= dict.fromkeys(SIP_CHANNELS, CTA_SEQ_FORMAT)
        self.histories = {
            feed: PacketHistory(seq_format, limit_bytes)
            for feed, seq_format in seq_formats.items()
            if f"{feed}_retransmission" in self._enabled_channels
        }
        channels = {ids: feed for feed, ids in SIP_CHANNELS.items()}
        self._xdp: dict[str, XdpSideChannels] = {}
        for feed, publisher in publishers.xdp.items():
            channels[publisher.product_and_channel] = feed
            history = self.histories.get(feed) or PacketHistory(XDP_SEQ_FORMAT, 0)
            self._xdp[feed] = XdpSideChannels(publisher, history, self.send_time_ns)
        self.itch: ItchRerequests | None = None
        if publishers.itch:
            history = self.histories["itch"] = PacketHistory(MOLD_SEQ_FORMAT, limit_bytes)
            per_s = feeds.limits.itch_requests_per_s
            self.itch = ItchRerequests(
                publishers, history, per_s, self.counters, delay, clock, follow_feeds
            )
        limits = RequestServerLimits(
            *(getattr(feeds.limits, n) for n in RequestServerLimits._fields)
        )
        self.request_server = RequestServer(channels, feeds.source_ids, limits, self, self._reply)
        bus.subscribe(DayStarted, self._on_day_started)

    @property
    def last_xdp_seq(self) -> int:
        return xdp.last_seq if (xdp := self._publishers.xdp.get("xdp")) else 0

    def pack_xdp_mapping(self, index: int) -> bytes | None:
        """The Integrated feed's Symbol Index Mapping message, if a symbol has this index."""
        xdp = self._publishers.xdp["xdp"]
        symbol = xdp.symbols_by_index.get(index)
        return None if symbol is None else xdp.pack_mapping(symbol)

    def connect(self, connection: RecoveryConnection) -> None:
        self.request_server.connect(connection, self._now_ns() / NS_PER_S)

    def receive(self, connection: RecoveryConnection, data: bytes) -> None:
        self._delay.work_queue.enqueue(
            self._request_path, self._now_ns(), self._handle_input, connection, data
        )

    def disconnect(self, connection: RecoveryConnection) -> None:
        self._delay.work_queue.enqueue(
            self._request_path, self._now_ns(), self.request_server.close, connection
        )

    def keep_alive(self) -> None:
        """The driver that has the request server's socket calls this once a second."""
        self._delay.work_queue.enqueue(self._pacing_path, self._now_ns(), self._send_heartbeats)

    def summarize_if_due(self) -> None:
        minute, sip_publisher = self._bus.time_ns // SUMMARY_INTERVAL_NS, self._publishers.sip
        if minute != self._summary_minute and not any(
            channel.endswith("_summary") for channel in self._jobs
        ):
            self._summary_minute = minute
            if sip_publisher and not sip_publisher.ended:
                for feed, xdp in self._xdp.items():
                    job = xdp.summaries(sip_publisher.own_stats, traded_only=feed == "trades")
                    self._queue_job(f"{feed}_summary", job)

    def close(self) -> None:
        self._jobs.clear()
        for connection in self.request_server.connections:
            cast(RecoveryConnection, connection).send(None)
        self.request_server.connections.clear()

    def send_time_ns(self) -> int:
        return self._bus.time_ns + self._publishers.processing_ns + self._publishers.delay_ns

    def refused(self, feed: str, reason: str) -> None:
        self.counters.refusals[feed, reason] += 1

    def retransmit(self, feed: str, first: int, last: int) -> RequestStatus:
        if f"{feed}_retransmission" not in self._enabled_channels:
            return RequestStatus.BAD_CHANNEL
        history = self.histories[feed]
        if max(first, 1) < history.oldest_seq:
            return RequestStatus.TOO_OLD
        if feed in self._xdp:
            packets = self._xdp[feed].retransmit(first, last)
        else:
            packets = sip.retransmit(history, first, last)
        job = self._count_resent(feed, packets)
        return self._accept_request(feed, "retransmission", f"{feed}_retransmission", job)

    def refresh(self, index: int, feed: str = "xdp") -> RequestStatus:
        if not (xdp := self._xdp[feed]).has_symbol_index(index):
            return RequestStatus.BAD_MESSAGE
        return self._accept_request(feed, "refresh", f"{feed}_refresh", xdp.refresh(index))

    def send_mappings(self, index: int, feed: str) -> RequestStatus:
        if not (xdp := self._xdp[feed]).has_symbol_index(index):
            return RequestStatus.BAD_MESSAGE
        return self._accept_request(feed, "mapping", f"{feed}_refresh", xdp.mappings(index))

    def _count_resent(self, feed: str, packets: Iterator[bytes]) -> Iterator[bytes]:
        for packet in packets:
            if feed in SIP_CHANNELS:
                self.counters.resent[feed] += BLOCK_HEADER.unpack(packet)["MessagesInBlock"]
            else:
                header = PACKET_HEADER.unpack(packet)
                if header["DeliveryFlag"] != DeliveryFlag.UNAVAILABLE:
                    self.counters.resent[feed] += header["NumberMsgs"]
            yield packet

    def _accept_request(
        self, feed: str, kind: str, channel: str, job: Iterator[bytes]
    ) -> RequestStatus:
        if channel not in self._enabled_channels:
            return RequestStatus.BAD_CHANNEL
        if len(self._jobs.get(channel, ())) >= MAX_QUEUED_REQUESTS:
            return RequestStatus.REFRESH_QUOTA if kind == "refresh" else RequestStatus.REQUEST_QUOTA
        self.counters.requests[feed, kind] += 1
        self._queue_job(channel, job)
        return RequestStatus.ACCEPTED

    def _queue_job(self, channel: str, job: Iterator[bytes]) -> None:
        if channel in self._enabled_channels:
            self._jobs.setdefault(channel, deque()).append(job)
            if not self._slice_scheduled:
                self._run_slice()

    def _run_slice(self, queued_ns: int | None = None) -> None:
        """A slice that had any work schedules another, so a series of short jobs is paced too."""
        self._slice_scheduled = bool(self._jobs)
        slices = 1 if queued_ns is None else (self._now_ns() - queued_ns) // SLICE_INTERVAL_NS
        for channel, jobs in list(self._jobs.items()):
            budget = PACKETS_PER_SLICE * min(slices, MAX_CATCH_UP_SLICES)
            while jobs and budget:
                if packet := next(jobs[0], None):
                    self.outgoing.append((channel, packet))
                else:
                    jobs.popleft()
                budget -= 1
            if not jobs:
                del self._jobs[channel]
        if self._slice_scheduled:
            now_ns = self._now_ns()
            self._delay.work_queue.enqueue(self._pacing_path, now_ns, self._run_slice, now_ns)

    def _handle_input(self, connection: RecoveryConnection, data: bytes) -> None:
        self.request_server.receive(connection, data, self._now_ns() / NS_PER_S)
        connection.consumed()

    def _reply(self, connection: Hashable, data: bytes | None) -> None:
        self._delay.send_queue.enqueue(
            self._request_path, self._now_ns(), cast(RecoveryConnection, connection).send, data
        )

    def _send_heartbeats(self) -> None:
        self.request_server.tick(self._now_ns() / NS_PER_S)
        for feed, xdp in self._xdp.items():
            for kind in ("retransmission", "refresh"):
                if (channel := f"{feed}_{kind}") in self._enabled_channels:
                    self.outgoing.append((channel, xdp.heartbeat(kind)))

    def _on_day_started(self, _: DayStarted) -> None:
        self._jobs.clear()  # They refer to the previous day's sequence numbers.
        self.request_server.start_day()
        for xdp in self._xdp.values():
            xdp.start_day()
