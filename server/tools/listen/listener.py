"""Runs a feed's datagrams through a stream and a view, and remarks on what goes wrong."""

from collections.abc import Callable, Iterable, Iterator

from bumpex.feeds.layout import Gap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, Reading
from bumpex.server.tools.listen.formats import is_unmapped
from bumpex.server.tools.listen.sources import Arrival
from bumpex.server.tools.listen.streams import Stream
from bumpex.server.tools.listen.views import View

_UNMAPPED = (
    "the symbol mappings went out before the first packet seen, so symbols show as an index, prices"
    " as raw integers, and no book can be built; for names, give --connect or"
    " --request-server, start listening before the exchange starts, or POST /api/reset"
)


class Listener:
    def __init__(self, stream: Stream, view: View, remark: Callable[[str], None]) -> None:
        self._stream = stream
        self._view = view
        self._remark = remark
        self._explained_unmapped = False
        self.packets = 0
        self.bad_packets = 0

    def lines(self, arrivals: Iterable[Arrival]) -> Iterator[str]:
        for arrival in arrivals:
            if isinstance(arrival, Datagram):
                yield from self._show(self._take(arrival))
            else:
                yield from self._show(self._stream.expire(arrival))
        yield from self._show(self._stream.finish())
        yield from self._view.finish()

    def _take(self, datagram: Datagram) -> Iterable[Reading | Gap]:
        self.packets += 1
        try:
            return self._stream.take(datagram)
        except BadPacket as error:
            self.bad_packets += 1
            host, port = datagram.destination
            self._remark(f"bad packet to {host}:{port}: {error}")
            return ()

    def _show(self, items: Iterable[Reading | Gap]) -> Iterator[str]:
        for item in items:
            if isinstance(item, Gap):
                self._remark(f"gap: messages {item.first} to {item.last} came on no line")
                continue
            if not self._explained_unmapped and is_unmapped(item):
                self._explained_unmapped = True
                self._remark(_UNMAPPED)
            yield from self._view.show(item)
