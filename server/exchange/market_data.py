"""Sends the engine's publications out: to the SIP at once, to the proprietary feeds delayed."""

from bumpex.config.settings import Settings
from bumpex.engine.publications import Publication
from bumpex.feeds.cta.publisher import SipPublisher
from bumpex.feeds.itch.publisher import ItchPublisher
from bumpex.feeds.xdp.publisher import XdpPublisher
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Path
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.exchange.wire import Wire

LINE_INTEGRITY_BEATS = 5


class MarketData:
    """A feed with no destinations is not packed."""

    def __init__(
        self, settings: Settings, board: Switchboard, delay: DelayLine, clock: Clock, wire: Wire
    ) -> None:
        feeds = settings.feeds
        self._proprietary: dict[str, XdpPublisher | ItchPublisher] = {}
        if feeds.xdp_a or feeds.xdp_b:
            self._proprietary["xdp"] = XdpPublisher(
                product_id=feeds.product_id,
                channel_id=feeds.channel_id,
                market_id=feeds.market_id,
                system_id=feeds.system_id,
            )
        if feeds.itch:
            self._proprietary["itch"] = ItchPublisher()
        self._cqs, self._cts = bool(feeds.cqs), bool(feeds.cts)
        self._sip: SipPublisher | None = None
        if self._cqs or self._cts:
            self._sip = SipPublisher(venue=settings.venue, cqs=self._cqs, cts=self._cts)
        self._board = board
        self._lane, self._path = delay.to_send, delay.paths[Path.TO_PROPRIETARY_FEED]
        self._clock = clock
        self._wire = wire
        self._pending: list[Publication] = []
        self.parts: dict[str, Part] = {}
        self._beats = 0
        self._idle: set[str] = set()
        """The proprietary feeds that have sent nothing since the last beat."""
        board.listen(Publication, self._pending.append)

    def flush(self) -> None:
        if self._pending:
            self._send_to_sip(self._board.time_ns)
            self._send_to_proprietary_feeds(self._board.time_ns)
            self._pending.clear()

    def close(self) -> None:
        self._pending.clear()

    def beat(self) -> None:
        """Call once a second."""
        time_ns = self._board.time_ns
        for feed, publisher in self._proprietary.items():
            if feed in self._idle:
                self._hold(feed, publisher.heartbeat(time_ns + self._path.target_ns))
            self._idle.add(feed)
        self._beats += 1
        if self._sip and self._beats % LINE_INTEGRITY_BEATS == 0:
            quotes, trades = self._sip.line_integrity(time_ns)
            self._send_blocks([quotes], [trades])

    def _send_to_sip(self, time_ns: int) -> None:
        """Rule 7.29E(b)(2)(C)."""
        if self._sip:
            for event in self._pending:
                self._sip.publish(event, time_ns)
            self._send_blocks(*self._sip.flush(time_ns))

    def _send_blocks(self, quotes: list[bytes], trades: list[bytes]) -> None:
        if self._cts:
            for block in trades:
                self._wire.publish("cts", block)
        if self._cqs:
            for block in quotes:
                self._wire.publish("cqs", block)

    def _send_to_proprietary_feeds(self, time_ns: int) -> None:
        """Rule 7.29E(b)(1)(E). A packet's SendTime is when it will leave the delay."""
        for feed, publisher in self._proprietary.items():
            for event in self._pending:
                publisher.publish(event, time_ns)
            for packet in publisher.flush(time_ns + self._path.target_ns):
                self._hold(feed, packet)
                self._idle.discard(feed)

    def _hold(self, feed: str, packet: bytes) -> None:
        self._lane.hold(self._path, self._clock.now_ns(), self._wire.publish, feed, packet)
