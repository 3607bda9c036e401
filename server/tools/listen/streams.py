"""Turns a feed's datagrams into readings, in the order that they were published."""

from collections.abc import Iterator
from datetime import date
from typing import Protocol

from bumpex.feeds import eastern
from bumpex.feeds.itch import decoder as itch_decoder
from bumpex.feeds.itch.reader import ItchReader
from bumpex.feeds.layout import Gap, Packet
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, FeedReader, Reading
from bumpex.feeds.xdp.arbiter import Arbiter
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


class ItchStream:
    """There is one line, so a gap is reported at once. A packet's arrival gives it a date."""

    def __init__(self) -> None:
        self._reader = ItchReader()
        self._session: str | None = None
        self._expected = 0

    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        packet = itch_decoder.decode(datagram.payload)
        session, seq = packet.header["Session"], packet.header["SequenceNumber"]
        missed = session == self._session and seq > self._expected
        gaps = [Gap(self._expected, seq - 1)] if missed else []
        self._session, self._expected = session, seq + len(packet.messages)
        return iter([*gaps, *self._reader.translate(packet, _day_of(datagram))])

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        return iter(())

    def finish(self) -> Iterator[Reading | Gap]:
        return iter(())


def _day_of(datagram: Datagram) -> date:
    try:
        return eastern.clock(datagram.time_ns).date()
    except (ValueError, OverflowError, OSError):
        raise BadPacket("its capture time is not a date") from None


def stream_for(feed: str) -> Stream:
    if feed == "itch":
        return ItchStream()
    return XdpStream() if feed == "xdp" else SipStream(feed)


def belongs_to(feed: str, payload: bytes) -> bool:
    try:
        FeedReader(feed).read(payload)
    except BadPacket:
        return False
    return True
