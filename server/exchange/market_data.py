"""Sends the engine's publications out: to the SIP at once, to the proprietary feeds delayed."""

from bumpex.config.settings import Settings
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Path
from bumpex.server.exchange.departure import Departure
from bumpex.server.exchange.feed_part import FeedPart
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.publishers import Publishers
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.exchange.wire import Wire

LINE_INTEGRITY_BEATS = 5


class MarketData:
    def __init__(
        self, settings: Settings, board: Switchboard, delay: DelayLine, clock: Clock, wire: Wire
    ) -> None:
        self._board = board
        self._lane, self._path = delay.to_send, delay.paths[Path.TO_PROPRIETARY_FEED]
        self._now_ns = clock.now_ns
        self._wire = wire
        self._publishers = publishers = Publishers(settings, board, self._path.target_ns)
        stored = settings.data_dir is not None
        self.parts: dict[str, Part] = {"feeds": FeedPart(publishers, board, tracking=stored)}
        self.departure = Departure()
        """That of the publications that have not yet been flushed."""
        self._beats = 0
        self._idle: set[str] = set()
        """The proprietary feeds that have sent nothing since the last beat."""

    def flush(self) -> None:
        publishers = self._publishers
        if publishers.pending:
            publishers.pack_for_sip()
            self._send_to_sip()  # It does not wait for the other feeds to be packed.
            publishers.pack_for_proprietary_feeds()
        elif publishers.at_once:
            self._send_to_sip()
        elif not publishers.delayed:
            return
        self._send_to_proprietary_feeds()
        self.departure = Departure()

    def close(self) -> None:
        self._publishers.pending.clear()

    def beat(self) -> None:
        """Call once a second."""
        publishers, time_ns = self._publishers, self._board.time_ns
        if publishers.pending or publishers.at_once or publishers.delayed:
            return  # A heartbeat must not name a number that has yet to be stored and sent.
        now_ns, publish = self._now_ns(), self._wire.publish
        for feed, publisher in publishers.proprietary.items():
            if feed in self._idle:
                packet = publisher.heartbeat(time_ns + self._path.target_ns)
                self._lane.hold(self._path, now_ns, publish, feed, packet)
            self._idle.add(feed)
        self._beats += 1
        if publishers.sip and self._beats % LINE_INTEGRITY_BEATS == 0:
            quotes, trades = publishers.sip.line_integrity(time_ns)
            publishers.add_blocks([quotes], [trades])
            for feed, block in publishers.at_once:
                publish(feed, block)
            publishers.at_once.clear()

    def _send_to_sip(self) -> None:
        """Rule 7.29E(b)(2)(C)."""
        if blocks := self._publishers.at_once:
            for feed, block in blocks:
                self._wire.publish(feed, block)
            self.departure.sip_ns = self._now_ns()
            blocks.clear()

    def _send_to_proprietary_feeds(self) -> None:
        """Rule 7.29E(b)(1)(E)."""
        packets, now_ns = self._publishers.delayed, self._now_ns()
        for feed, packet in packets:
            self._lane.hold(self._path, now_ns, self._release, self.departure, feed, packet)
            self._idle.discard(feed)
        packets.clear()

    def _release(self, departure: Departure, feed: str, packet: bytes) -> None:
        if departure.proprietary_ns is None:
            departure.proprietary_ns = self._now_ns()
        self._wire.publish(feed, packet)
