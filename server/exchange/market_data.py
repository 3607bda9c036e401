"""Sends the engine's publications out: to the SIP at once, to the proprietary feeds delayed."""

from bumpex.config.settings import Settings
from bumpex.engine.engine import Engine
from bumpex.feeds.faults import Faults
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine, Path
from bumpex.server.core.departure import Departure
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.monitor import PathMonitor
from bumpex.server.core.part import Part
from bumpex.server.core.wire import Wire
from bumpex.server.exchange.feed_part import FeedPart
from bumpex.server.exchange.feed_recovery import FeedRecovery
from bumpex.server.exchange.publishers import Publishers

LINE_INTEGRITY_BEATS = 5


class MarketData:
    """Only `flush` lets anything go, so that whatever must be stored first can be."""

    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        delay: DelayLine,
        clock: Clock,
        wire: Wire,
    ) -> None:
        self._bus = bus
        self._lane, self._path = delay.to_send, delay.paths[Path.TO_PROPRIETARY_FEED]
        self._side_path = PathMonitor("feed_side_channels", self._path.target_ns)
        self._now_ns = clock.now_ns
        self._publishers = publishers = Publishers(settings, bus, self._path.target_ns)
        stored = settings.data_dir is not None
        self.parts: dict[str, Part] = {"feeds": FeedPart(publishers, bus, engine, tracking=stored)}
        self.recovery = FeedRecovery(settings.feeds, publishers, bus, delay, clock)
        self._histories = self.recovery.histories
        self.counts = self.recovery.counts
        self.faults = Faults(wire.publish, self.counts.faults)
        self.departure = Departure()
        """That of the publications that have not yet been flushed."""
        self._beats = 0
        self._beat_due = False
        self._idle: set[str] = set()
        """The proprietary feeds that have sent nothing since the last beat."""

    def flush(self) -> None:
        publishers = self._publishers
        if publishers.pending:
            publishers.pack_for_sip()
        if publishers.unsent:
            self._send_to_sip()  # It does not wait for the other feeds to be packed.
            if publishers.half_packed:
                publishers.pack_for_proprietary_feeds()
            self._send_to_proprietary_feeds()
        if self._beat_due:
            self._beat()
        if packets := self.recovery.outgoing:
            for channel, packet in packets:
                self._lane.hold(self._side_path, self._now_ns(), self._send, channel, packet)
            packets.clear()

    def close(self) -> None:
        self._publishers.pending.clear()
        self._publishers.half_packed.clear()
        self.recovery.close()

    def beat(self) -> None:
        """Call once a second, and then flush."""
        self._beat_due = True

    def _beat(self) -> None:
        publishers, time_ns = self._publishers, self._bus.time_ns
        self._beat_due = False
        for feed, publisher in publishers.proprietary.items():
            if feed in self._idle:
                packet = publisher.heartbeat(time_ns + self._path.target_ns)
                self._lane.hold(self._path, self._now_ns(), self._send, feed, packet)
            self._idle.add(feed)
        self._beats += 1
        if self._beats % LINE_INTEGRITY_BEATS == 0:
            for feed, block in publishers.line_integrity():
                self._send(feed, block)
        self.recovery.summarize_if_due()

    def _send_to_sip(self) -> None:
        """Rule 7.29E(b)(2)(C)."""
        if blocks := self._publishers.at_once:
            for feed, block in blocks:
                self.faults.send(feed, block)
                if feed in self._histories:
                    self._histories[feed].add(block)
            self.departure.sip_ns = self._now_ns()
            blocks.clear()

    def _send_to_proprietary_feeds(self) -> None:
        """Rule 7.29E(b)(1)(E)."""
        packets, now_ns = self._publishers.delayed, self._now_ns()
        for feed, packet in packets:
            self._lane.hold(self._path, now_ns, self._release, self.departure, feed, packet)
            self._idle.discard(feed)
            if feed in self._histories:
                self._histories[feed].add(packet)
        packets.clear()
        self._publishers.unsent = False
        self.departure = Departure()

    def _release(self, departure: Departure, feed: str, packet: bytes) -> None:
        if departure.proprietary_ns is None:
            departure.proprietary_ns = self._now_ns()
        self.faults.send(feed, packet)

    def _send(self, channel: str, packet: bytes) -> None:
        self.faults.send(channel, packet)
