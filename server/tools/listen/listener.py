"""Passes a feed's datagrams through a stream and a display, and accounts for what is not shown."""

from collections import Counter
from collections.abc import Iterable, Iterator

from bumpex.feeds.layout import FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, Reading
from bumpex.server.tools.listen.displays import FeedDisplay
from bumpex.server.tools.listen.formatters import unmapped_name
from bumpex.server.tools.listen.remarks import FeedRemarks, count_of, format_counts
from bumpex.server.tools.listen.sources import Arrival
from bumpex.server.tools.listen.streams import FeedStream

MAX_BAD_PACKET_WARNINGS = 100

_UNMAPPED_WARNING = (
    "the symbol mappings went out before the first packet seen, so symbols show as an index, XDP's"
    " prices as raw integers, and no book can be built; for names, give --connect or"
    " --request-server, start listening before the exchange starts, or POST /api/reset"
)


class FeedListener:
    def __init__(self, stream: FeedStream, display: FeedDisplay, remarks: FeedRemarks) -> None:
        self._stream = stream
        self._display = display
        self._remarks = remarks
        self._warned_unmapped = False
        self._unknown_types: Counter[str] = Counter()
        self.packets = 0
        self.bad_packets = 0

    def output_lines(self, arrivals: Iterable[Arrival]) -> Iterator[str]:
        for arrival in arrivals:
            if isinstance(arrival, Datagram):
                yield from self._show(self._on_datagram(arrival))
            else:
                yield from self._show(self._stream.expire(arrival))
        yield from self._show(self._stream.finish())
        yield from self._display.finish()

    def summarize(self) -> None:
        """Says what was not decoded, and what was assumed."""
        remarks = self._remarks
        if unknown := self._unknown_types:
            messages = count_of(unknown.total(), "message")
            text = f"could not decode {messages}, of unknown type: {format_counts(unknown)}"
            (remarks.doubt if self._display.shows_every_message else remarks.loss)(text)
        for assumption, count in self._stream.assumptions.items():
            remarks.doubt(f"in {count_of(count, 'message')}, {assumption}")
        self._display.summarize(remarks)

    def _on_datagram(self, datagram: Datagram) -> Iterable[Reading | FeedGap]:
        self.packets += 1
        try:
            return self._stream.on_datagram(datagram)
        except BadPacket as error:
            self.bad_packets += 1
            host, port = datagram.destination
            if self.bad_packets <= MAX_BAD_PACKET_WARNINGS:
                self._remarks.doubt(f"bad packet to {host}:{port}: {error}")
            if self.bad_packets == MAX_BAD_PACKET_WARNINGS:
                self._remarks.note("further bad packets are not listed")
            return ()

    def _show(self, items: Iterable[Reading | FeedGap]) -> Iterator[str]:
        for item in items:
            if isinstance(item, FeedGap):
                self._remarks.loss(f"gap: messages {item.first} to {item.last} came on no line")
                continue
            if item.type == "unknown":
                self._unknown_types[str(item.plain["code"])] += 1
            elif not self._warned_unmapped and unmapped_name(item):
                self._warned_unmapped = True
                self._remarks.doubt(_UNMAPPED_WARNING)
            yield from self._display.show(item)
