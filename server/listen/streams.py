"""Turns a feed's datagrams into readings, in the order that they were published."""

from collections.abc import Iterator
from typing import Protocol

from bumpex.feeds.layout import Packet
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, FeedReader, Reading
from bumpex.feeds.xdp.arbiter import Arbiter, Gap
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.reader import XdpReader


class Stream(Protocol):
    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        """Raises BadPacket."""

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        """Stops waiting for packets that are overdue."""

    def finish(self) -> Iterator[Reading | Gap]:
        """Stops waiting altogether."""


class XdpStream:
    """Each destination address is a line of the same channel."""

    def __init__(self) -> None:
        self._arbiter = Arbiter()
        self._reader = XdpReader()

    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        packet = decode(datagram.payload)
        return self._read(self._arbiter.offer(datagram.destination, packet, datagram.time_ns))

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        return self._read(self._arbiter.expire(time_ns))

    def finish(self) -> Iterator[Reading | Gap]:
        return self._read(self._arbiter.finish())

    def _read(self, ready: list[Packet | Gap]) -> Iterator[Reading | Gap]:
        for item in ready:
            if isinstance(item, Gap):
                yield item
            else:
                yield from self._reader.translate(item)


class SipStream:
    """There is one line, so nothing is ever held back."""

    def __init__(self, feed: str) -> None:
        self._reader = FeedReader(feed)

    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        return iter(self._reader.read(datagram.payload))

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        return iter(())

    def finish(self) -> Iterator[Reading | Gap]:
        return iter(())


def stream_for(feed: str) -> Stream:
    return XdpStream() if feed == "xdp" else SipStream(feed)


def belongs_to(feed: str, payload: bytes) -> bool:
    try:
        FeedReader(feed).read(payload)
    except BadPacket:
        return False
    return True
