"""Packs the engine's market events for each enabled feed. Nothing is sent from here."""

from collections.abc import Callable

from bumpex.config.settings import Settings
from bumpex.engine.market_events import MarketEvent
from bumpex.feeds.cta.calendar import SipCalendar
from bumpex.feeds.cta.publisher import SipPublisher
from bumpex.feeds.itch.publisher import ItchPublisher
from bumpex.feeds.xdp.base_publisher import XdpBasePublisher
from bumpex.feeds.xdp.bbo import BboPublisher
from bumpex.feeds.xdp.publisher import XdpPublisher
from bumpex.feeds.xdp.trades import TradesPublisher
from bumpex.server.core.event_bus import EventBus
from bumpex.server.market.calendar import previous_trading_day

OutgoingPackets = list[tuple[str, bytes]]
"""Packets, each with the name of its channel."""


class FeedPublishers:
    """A feed with no destinations is not packed."""

    def __init__(
        self, settings: Settings, bus: EventBus, delay_ns: int, processing_ns: int = 0
    ) -> None:
        feeds = settings.feeds
        self._cqs, self._cts = bool(feeds.cqs), bool(feeds.cts)
        # Stock summaries, and the restating of a trade, rely on the sales that CTS keeps.
        needs_trade_stats = bool(
            feeds.cts or feeds.channels()["xdp_summary"] or feeds.trades or feeds.itch
        )
        self.sip: SipPublisher | None = None
        if self._cqs or needs_trade_stats:
            core_hours = range(settings.schedule.core, settings.schedule.close)
            self.sip = SipPublisher(
                venue=settings.venue,
                calendar=SipCalendar(core_hours, previous_trading_day),
                cqs=self._cqs,
                cts=needs_trade_stats,
            )
        self.xdp = _xdp_publishers(settings, self.sip)
        """The publishers of the XDP feeds that are on, by feed."""
        self.itch = ItchPublisher(self.sip.find_sale) if feeds.itch and self.sip else None
        self.proprietary: dict[str, XdpBasePublisher | ItchPublisher] = {**self.xdp}
        if self.itch:
            self.proprietary["itch"] = self.itch
        self.pending: list[MarketEvent] = []
        self.pending_proprietary: list[MarketEvent] = []
        """Events that have been packed for the SIP, but not yet for the proprietary feeds."""
        self.sip_packets: OutgoingPackets = []
        self.proprietary_packets: OutgoingPackets = []
        self.has_unstored = self.has_unsent = False
        """Whether packed data has yet to be stored by FeedPersistence, or sent by MarketData."""
        self.before_packing: Callable[[], None] | None = None
        self.delay_ns, self.processing_ns = delay_ns, processing_ns
        self._bus = bus
        bus.subscribe(MarketEvent, self.pending.append)

    def pack(self) -> None:
        self.pack_for_sip()
        self.pack_for_proprietary_feeds()

    def pack_for_sip(self) -> None:
        if self.before_packing:
            self.before_packing()
        self.has_unstored = self.has_unsent = True
        if sip := self.sip:
            time_ns = self._bus.time_ns
            sip.publish(self.pending, time_ns)
            quotes, trades = sip.flush(time_ns + self.processing_ns)
            if trades and self._cts:
                for block in trades:
                    self.sip_packets.append(("cts", block))
            if quotes and self._cqs:
                for block in quotes:
                    self.sip_packets.append(("cqs", block))
        self.pending_proprietary += self.pending
        self.pending.clear()

    def pack_for_proprietary_feeds(self) -> None:
        """Call after `pack_for_sip`. A packet's SendTime is the time at which its delay ends."""
        time_ns = self._bus.time_ns
        for feed, publisher in self.proprietary.items():
            publisher.publish(self.pending_proprietary, time_ns)
            for packet in publisher.flush(time_ns + self.processing_ns + self.delay_ns):
                self.proprietary_packets.append((feed, packet))
        self.pending_proprietary.clear()

    def line_integrity(self) -> OutgoingPackets:
        if self.sip is None:
            return []
        quotes, trades = self.sip.line_integrity(self._bus.time_ns + self.processing_ns)
        return [("cts", trades)] * self._cts + [("cqs", quotes)] * self._cqs


def _xdp_publishers(settings: Settings, sip: SipPublisher | None) -> dict[str, XdpBasePublisher]:
    feeds = settings.feeds
    ids = {
        "channel_id": feeds.channel_id,
        "market_id": feeds.market_id,
        "system_id": feeds.system_id,
    }
    publishers: dict[str, XdpBasePublisher] = {}
    if feeds.xdp_a or feeds.xdp_b:
        publishers["xdp"] = XdpPublisher(product_id=feeds.product_id, **ids)
    if feeds.bbo:
        publishers["bbo"] = BboPublisher(
            venue=settings.venue, product_id=feeds.bbo_product_id, **ids
        )
    if feeds.trades and sip:
        publishers["trades"] = TradesPublisher(
            find_sale=sip.find_sale, product_id=feeds.trades_product_id, **ids
        )
    return publishers
