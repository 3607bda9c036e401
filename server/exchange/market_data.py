"""Sends market data: to the SIP at once, and to the proprietary feeds through the delay."""

from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.feeds.faults import PacketFaultInjector
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import DelayLine, DelayPath
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent import Persistent
from bumpex.server.core.send_times import FeedSendTimes
from bumpex.server.core.transport import ExchangeTransport
from bumpex.server.exchange.feed_persistence import FeedPersistence
from bumpex.server.exchange.feed_publishers import FeedPublishers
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
        self._now_ns = clock.now_ns
        self._publishers = publishers = FeedPublishers(settings, bus, self._path.target_ns)
        is_durable = settings.data_dir is not None
        self.persistent_components: dict[str, Persistent] = {
            "feeds": FeedPersistence(publishers, bus, engine, tracking=is_durable)
        }
        self.recovery = FeedRecovery(settings.feeds, publishers, bus, delay, clock)
        self._histories = self.recovery.histories
        self.counters = self.recovery.counters
        self.faults = PacketFaultInjector(transport.publish, self.counters.faults)
        self.send_times = FeedSendTimes()
        """Send times shared by the market events that await the next flush."""
        self._seconds = 0
        self._heartbeats_due = False
        self._idle_feeds: set[str] = set()
        """The proprietary feeds that have sent nothing since the last heartbeat check."""

    def flush(self) -> None:
        publishers = self._publishers
        if publishers.pending:
            publishers.pack_for_sip()
        if publishers.has_unsent:
            self._send_to_sip()  # The SIP does not wait for the other feeds to be packed.
            if publishers.pending_proprietary:
                publishers.pack_for_proprietary_feeds()
            self._send_to_proprietary_feeds()
        if self._heartbeats_due:
            self._send_heartbeats()
        if packets := self.recovery.outgoing:
            for channel, packet in packets:
                self._send_queue.enqueue(
                    self._side_channel_path, self._now_ns(), self._send, channel, packet
                )
            packets.clear()

    def close(self) -> None:
        self._publishers.pending.clear()
        self._publishers.pending_proprietary.clear()
        self.recovery.close()

    def on_second(self) -> None:
        """Call once a second, and then flush."""
        self._heartbeats_due = True

    def _send_heartbeats(self) -> None:
        publishers, time_ns = self._publishers, self._bus.time_ns
        self._heartbeats_due = False
        for feed, publisher in publishers.proprietary.items():
            if feed in self._idle_feeds:
                packet = publisher.heartbeat(time_ns + self._path.target_ns)
                self._send_queue.enqueue(self._path, self._now_ns(), self._send, feed, packet)
            self._idle_feeds.add(feed)
        self._seconds += 1
        if self._seconds % LINE_INTEGRITY_INTERVAL_S == 0:
            for feed, block in publishers.line_integrity():
                self._send(feed, block)
        self.recovery.summarize_if_due()

    def _send_to_sip(self) -> None:
        """Rule 7.29E(b)(2)(C): data for the SIP is not delayed."""
        if blocks := self._publishers.sip_packets:
            for feed, block in blocks:
                self.faults.send(feed, block)
                if feed in self._histories:
                    self._histories[feed].add(block)
            self.send_times.sip_ns = self._now_ns()
            blocks.clear()

    def _send_to_proprietary_feeds(self) -> None:
        """Rule 7.29E(b)(1)(E): data for the proprietary feeds goes through the delay."""
        packets, now_ns = self._publishers.proprietary_packets, self._now_ns()
        for feed, packet in packets:
            self._send_queue.enqueue(
                self._path, now_ns, self._release, self.send_times, feed, packet
            )
            self._idle_feeds.discard(feed)
            if feed in self._histories:
                self._histories[feed].add(packet)
        packets.clear()
        self._publishers.has_unsent = False
        self.send_times = FeedSendTimes()

    def _release(self, feed_times: FeedSendTimes, feed: str, packet: bytes) -> None:
        if feed_times.proprietary_ns is None:
            feed_times.proprietary_ns = self._now_ns()
        self.faults.send(feed, packet)

    def _send(self, channel: str, packet: bytes) -> None:
        self.faults.send(channel, packet)
