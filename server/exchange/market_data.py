"""Sends the engine's publications out: to the SIP at once, to the proprietary feed delayed."""

from bumpex.config.settings import Settings
from bumpex.engine.publications import Publication
from bumpex.feeds.cta.publisher import SipPublisher
from bumpex.feeds.xdp.publisher import XdpPublisher
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Path
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.exchange.wire import Wire

LINE_INTEGRITY_BEATS = 5


class MarketData:
    def __init__(
        self, settings: Settings, board: Switchboard, delay: DelayLine, clock: Clock, wire: Wire
    ) -> None:
        feeds = settings.feeds
        self._xdp = XdpPublisher(
            product_id=feeds.product_id,
            channel_id=feeds.channel_id,
            market_id=feeds.market_id,
            system_id=feeds.system_id,
        )
        self._sip = SipPublisher(venue=settings.venue)
        self._board = board
        self._lane, self._path = delay.to_send, delay.paths[Path.TO_PROPRIETARY_FEED]
        self._clock = clock
        self._wire = wire
        self._pending: list[Publication] = []
        self._beats = 0
        self._xdp_idle = False
        board.listen(Publication, self._pending.append)

    def flush(self) -> None:
        if self._pending:
            self._send_to_sip(self._board.time_ns)
            self._send_to_proprietary_feed(self._board.time_ns)
            self._pending.clear()

    def beat(self) -> None:
        """Call once a second."""
        time_ns = self._board.time_ns
        if self._xdp_idle:
            self._hold(self._xdp.heartbeat(time_ns + self._path.target_ns))
        self._xdp_idle = True
        self._beats += 1
        if self._beats % LINE_INTEGRITY_BEATS == 0:
            for feed, block in zip(("cqs", "cts"), self._sip.line_integrity(time_ns), strict=True):
                self._wire.publish(feed, block)

    def _send_to_sip(self, time_ns: int) -> None:
        """Rule 7.29E(b)(2)(C)."""
        for event in self._pending:
            self._sip.publish(event, time_ns)
        quotes, trades = self._sip.flush(time_ns)
        for block in trades:
            self._wire.publish("cts", block)
        for block in quotes:
            self._wire.publish("cqs", block)

    def _send_to_proprietary_feed(self, time_ns: int) -> None:
        """Rule 7.29E(b)(1)(E). A packet's SendTime is when it will leave the delay."""
        for event in self._pending:
            self._xdp.publish(event, time_ns)
        for packet in self._xdp.flush(time_ns + self._path.target_ns):
            self._hold(packet)
            self._xdp_idle = False

    def _hold(self, packet: bytes) -> None:
        self._lane.hold(self._path, self._clock.now_ns(), self._wire.publish, "xdp", packet)
