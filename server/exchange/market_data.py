"""Sends market data: to the SIP when it is ready, and to the proprietary feeds through the delay.

The proprietary feeds' leg starts as the SIP's data leaves, so the SIP keeps its whole lead even
when it misses its time.
"""

from collections.abc import Callable

from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.feeds.cta.sale import CtsSale
from bumpex.feeds.faults import PacketFaultInjector
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine, DelayPath
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent import Persistent
from bumpex.server.core.send_times import FeedSendTimes
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.feed_persistence import FeedPersistence
from bumpex.server.exchange.feed_publishers import FeedPublishers, OutgoingPackets
from bumpex.server.exchange.feed_recovery import FeedRecovery

LINE_INTEGRITY_INTERVAL_S = 5


class MarketData:
    """Nothing is sent until `flush`, so that the journal can commit first."""

    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        delay: DelayLine,
        clock: RealTimeClock,
        transport: ExchangeTransport,
    ) -> None:
        self._bus = bus
        self._send_queue, self._path = delay.send_queue, delay.paths[DelayPath.TO_PROPRIETARY_FEED]
        self._side_channel_path = PathMonitor("feed_side_channels", self._path.target_ns)
        self._ready_path = PathMonitor("feed_ready", 0)
        self._sip_path, self._timeline = delay.to_sip, delay.timeline
        self._now_ns = clock.now_ns
        self._publishers = publishers = FeedPublishers(
            settings, bus, self._path.target_ns, delay.timeline.processing_ns
        )
        is_durable = settings.data_dir is not None
        self.persistent_components: dict[str, Persistent] = {
            "feeds": FeedPersistence(publishers, bus, engine, tracking=is_durable)
        }
        self.recovery = FeedRecovery(
            settings.feeds, publishers, bus, delay, clock, self.follow_proprietary_feeds
        )
        self._histories = self.recovery.histories
        self.counters = self.recovery.counters
        self.faults = PacketFaultInjector(transport.publish, self.counters.faults)
        self.send_times = FeedSendTimes()
        """Send times shared by the market events that await the next flush."""
        self._seconds = self._waiting_batches = 0
        self._sip_started_ns = self._last_block_ns = 0
        """When the first and the last of the latest blocks for the SIP were sent."""
        self._heartbeats_due = False
        self._idle_feeds: set[str] = set()
        """The proprietary feeds that have sent nothing since the last heartbeat check."""

    def pack(self) -> None:
        """Packs the pending events with the bus's time. Call before that moves within a slice."""
        if self._publishers.pending:
            self._publishers.pack()

    def flush(self) -> None:
        publishers = self._publishers
        if publishers.pending:
            publishers.pack_for_sip()
            self._send_queue.release_due()
        if publishers.has_unsent:
            self._flush_events()
        if self._heartbeats_due:
            self._flush_heartbeats()
        if packets := self.recovery.outgoing:
            self._when_ready(self._side_channel_path, FeedSendTimes(), [], packets.copy())
            packets.clear()

    def follow_proprietary_feeds(self, callback: Callable[[], None]) -> None:
        """Runs the callback as soon as the packets that have been flushed have left the delay."""
        ready_ns = self._timeline.ready_ns()
        self._send_queue.enqueue(self._ready_path, ready_ns, self._follow, ready_ns, callback)

    def last_trade(self, symbol: str) -> tuple[int, CtsSale] | None:
        """The id and terms of the latest trade here, if the day's trades are being kept."""
        self.pack()
        sip = self._publishers.sip
        trades = sip.bust_window.symbols.get(symbol) if sip else None
        return trades.last_own_trade() if trades else None

    def close(self) -> None:
        self._publishers.pending.clear()
        self._publishers.pending_proprietary.clear()
        self.recovery.close()

    def on_second(self) -> None:
        """Call once a second, and then flush."""
        self._heartbeats_due = True

    def _flush_events(self) -> None:
        publishers = self._publishers
        if publishers.pending_proprietary:
            publishers.pack_for_proprietary_feeds()
        blocks, publishers.sip_packets = publishers.sip_packets, []
        packets, publishers.proprietary_packets = publishers.proprietary_packets, []
        publishers.has_unsent = False
        self._when_ready(self._path, self.send_times, blocks, packets)
        self.send_times = FeedSendTimes()
        for feed, packet in blocks + packets:
            self._idle_feeds.discard(feed)
            if feed in self._histories:
                self._histories[feed].add(packet)

    def _flush_heartbeats(self) -> None:
        publishers, send_time_ns = self._publishers, self.recovery.send_time_ns()
        self._heartbeats_due = False
        packets = [
            (feed, publisher.heartbeat(send_time_ns))
            for feed, publisher in publishers.proprietary.items()
            if feed in self._idle_feeds
        ]
        self._idle_feeds.update(publishers.proprietary)
        self._seconds += 1
        is_due = self._seconds % LINE_INTEGRITY_INTERVAL_S == 0
        blocks = publishers.line_integrity() if is_due else []
        self._when_ready(self._path, FeedSendTimes(), blocks, packets)
        self.recovery.summarize_if_due()

    def _when_ready(
        self,
        path: PathMonitor,
        times: FeedSendTimes,
        blocks: OutgoingPackets,
        packets: OutgoingPackets,
    ) -> None:
        """At the slice's ready time, sends `blocks` to the SIP and starts `packets` on `path`."""
        if blocks or packets:
            ready_ns = self._timeline.ready_ns()
            self._waiting_batches += 1
            if self._waiting_batches == 1 and ready_ns <= self._now_ns():
                self._on_ready(ready_ns, path, times, blocks, packets)
            else:
                self._send_queue.enqueue(
                    self._ready_path,
                    ready_ns,
                    self._on_ready,
                    ready_ns,
                    path,
                    times,
                    blocks,
                    packets,
                )

    def _on_ready(
        self,
        ready_ns: int,
        path: PathMonitor,
        times: FeedSendTimes,
        blocks: OutgoingPackets,
        packets: OutgoingPackets,
    ) -> None:
        """Rule 7.29E(b)(2)(C): data for the SIP is not delayed. By (b)(1)(E), the rest is."""
        self._waiting_batches -= 1
        if blocks:
            times.sip_ns = self._sip_started_ns = self._now_ns()
            for feed, block in blocks:
                self._last_block_ns = self._now_ns()
                self.faults.send(feed, block)
            self._sip_path.record(self._sip_started_ns - ready_ns)
        from_ns = max(ready_ns, self._last_block_ns)
        late_ns = max(0, self._sip_started_ns - ready_ns)
        for feed, packet in packets:
            self._send_queue.enqueue(
                path, from_ns, self._release, path, late_ns, times, feed, packet
            )

    def _follow(self, ready_ns: int, callback: Callable[[], None]) -> None:
        from_ns = max(ready_ns, self._last_block_ns)
        self._send_queue.enqueue(self._side_channel_path, from_ns, callback)

    def _release(
        self, path: PathMonitor, late_ns: int, times: FeedSendTimes, feed: str, packet: bytes
    ) -> None:
        if times.proprietary_ns is None:
            times.proprietary_ns = self._now_ns()
        self.faults.send(feed, packet)
        path.started_late_ns = late_ns
