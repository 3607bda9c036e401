"""The latest messages of the SIP and of XDP, decoded for the console.

They are read from the packets that are kept for retransmission, so the order path does no work
for this view, whether or not anybody looks at it.
"""

from itertools import islice, takewhile

from msgspec import Struct

from bumpex.feeds.layout import SECOND_NS, Fields
from bumpex.feeds.plain import PlainFields, Reading
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.xdp import decoder
from bumpex.feeds.xdp.channel import pack_packet
from bumpex.feeds.xdp.layouts import DeliveryFlag
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import format_market_time

FEEDS = ("cqs", "cts", "xdp")
MAX_MESSAGES = 60
"""The most messages of one feed in an update. It is also the most packets that are decoded."""


class FeedMessageView(Struct):
    sent_us: int
    """The send time in its packet's header, on the market clock."""
    time: str
    seq: int
    type: str
    plain: PlainFields
    fields: dict[str, str]
    """As on the wire. They are text, because a page's numbers cannot hold 64 bits."""


class FeedUpdate(Struct):
    messages: list[FeedMessageView]
    """Those since the last update, oldest first."""
    skipped: bool = False
    """Whether there were more, before these."""
    note: str | None = None
    """Why the feed is not shown, or what had to be assumed to read it."""


class FeedViewer:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._readers = {feed: FeedReader(feed) for feed in FEEDS}
        self._last_packets: dict[str, bytes] = {}
        self._mapped_indexes: set[int] = set()

    def read(self) -> Incremental[dict[str, FeedUpdate]]:
        updates = {}
        for feed in FEEDS:
            updates[feed] = yield from self._read_feed(feed)
        return updates

    def _read_feed(self, feed: str) -> Incremental[FeedUpdate]:
        history = self._exchange.market_data.recovery.histories.get(feed)
        if history is None:
            is_on = self._exchange.settings.feeds.destinations()[feed]
            off = f"is not shown, because feeds.{feed}_retransmission is off" if is_on else "is off"
            return FeedUpdate([], note=f"{feed.upper()} {off}")
        last = self._last_packets.get(feed)
        unread = takewhile(lambda packet: packet is not last, history.newest_first())
        packets = list(islice(unread, MAX_MESSAGES + 1))
        if packets:
            self._last_packets[feed] = packets[0]
        if skipped := len(packets) > MAX_MESSAGES:
            packets.pop()
            if feed == "cqs":  # Its reader's NBBO would be out of date.
                self._readers[feed] = FeedReader(feed)
        reader, readings = self._readers[feed], []
        for packet in reversed(packets):
            if feed == "xdp":
                self._map_symbols(packet)
            readings += reader.read(packet)
            yield
        messages = []
        for reading in readings[-MAX_MESSAGES:]:
            messages.append(_message_view(reading))
            yield
        note = "; ".join(reader.assumptions) if feed == "cqs" else None
        return FeedUpdate(messages, skipped or len(readings) > MAX_MESSAGES, note and f"CQS {note}")

    def _map_symbols(self, packet: bytes) -> None:
        """Gives the reader the Symbol Index Mappings that were sent before it began to read."""
        messages = decoder.decode(packet).messages
        indexes = {each.fields["SymbolIndex"] for each in messages if "SymbolIndex" in each.fields}
        for index in indexes - self._mapped_indexes:
            if mapping := self._exchange.market_data.recovery.pack_xdp_mapping(index):
                self._readers["xdp"].read(pack_packet(DeliveryFlag.ORIGINAL, 1, 0, [mapping]))
                self._mapped_indexes.add(index)


def _message_view(reading: Reading) -> FeedMessageView:
    sent_ns = _sent_ns(reading.packet)
    fields = {name: str(value).rstrip("\0 ") for name, value in reading.fields.items()}
    time = format_market_time(sent_ns)
    return FeedMessageView(sent_ns // 1000, time, reading.seq, reading.type, reading.plain, fields)


def _sent_ns(header: Fields) -> int:
    if "SendTime" in header:
        return int(header["SendTime"] * SECOND_NS + header["SendTimeNS"])
    return int(header["SIPBlockTimestamp"])
