"""Passes a feed's datagrams through a stream and a display, warning of gaps and bad packets."""

from collections.abc import Callable, Iterable, Iterator

from bumpex.feeds.layout import FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, Reading
from bumpex.server.tools.listen.displays import FeedDisplay
from bumpex.server.tools.listen.formatters import is_unmapped
from bumpex.server.tools.listen.sources import Arrival
from bumpex.server.tools.listen.streams import FeedStream

_UNMAPPED_WARNING = (
    "the symbol mappings went out before the first packet seen, so symbols show as an index, prices"
    " as raw integers, and no book can be built; for names, give --connect or"
    " --request-server, start listening before the exchange starts, or POST /api/reset"
)


class FeedListener:
    def __init__(
        self, stream: FeedStream, display: FeedDisplay, warn: Callable[[str], None]
    ) -> None:
        self._stream = stream
        self._display = display
        self._warn = warn
        self._warned_unmapped = False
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

    def _on_datagram(self, datagram: Datagram) -> Iterable[Reading | FeedGap]:
        self.packets += 1
        try:
            return self._stream.on_datagram(datagram)
        except BadPacket as error:
            self.bad_packets += 1
            host, port = datagram.destination
            self._warn(f"bad packet to {host}:{port}: {error}")
            return ()

    def _show(self, items: Iterable[Reading | FeedGap]) -> Iterator[str]:
        for item in items:
            if isinstance(item, FeedGap):
                self._warn(f"gap: messages {item.first} to {item.last} came on no line")
                continue
            if not self._warned_unmapped and is_unmapped(item):
                self._warned_unmapped = True
                self._warn(_UNMAPPED_WARNING)
            yield from self._display.show(item)
