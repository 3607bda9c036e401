"""Turns a feed's datagrams into decoded messages, in the order that they were published."""

from collections.abc import Iterator
from datetime import date
from typing import Protocol

from bumpex.feeds import eastern
from bumpex.feeds.itch import decoder as itch_decoder
from bumpex.feeds.itch.reader import ItchReader
from bumpex.feeds.layout import DecodedPacket, FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, FeedReader, Reading
from bumpex.feeds.xdp.arbiter import LineArbiter
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.reader import XdpReader


class FeedStream(Protocol):
    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        """Returns the messages and gaps that this datagram makes ready. Raises BadPacket."""

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        """Stops waiting for packets that are overdue."""

    def finish(self) -> Iterator[Reading | FeedGap]:
        """Stops waiting for any packet, and returns all that was held."""


class XdpStream:
    """Arbitrates XDP without recovery. Each destination address is a line of the same channel."""

    def __init__(self) -> None:
        self._arbiter = LineArbiter()
        self._reader = XdpReader()

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet = decode(datagram.payload)
        return self._read(self._arbiter.on_packet(datagram.destination, packet, datagram.time_ns))

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        return self._read(self._arbiter.expire(time_ns))

    def finish(self) -> Iterator[Reading | FeedGap]:
        return self._read(self._arbiter.finish())

    def _read(self, ready: list[DecodedPacket | FeedGap]) -> Iterator[Reading | FeedGap]:
        for item in ready:
            if isinstance(item, FeedGap):
                yield item
            else:
                yield from self._reader.translate(item)


class SipStream:
    """Reads CQS or CTS without recovery. There is one line, so nothing is held back."""

    def __init__(self, feed: str) -> None:
        self._reader = FeedReader(feed)

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        return iter(self._reader.read(datagram.payload))

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        return iter(())

    def finish(self) -> Iterator[Reading | FeedGap]:
        return iter(())


class ItchStream:
    """Reads ITCH, which has one line, so a gap is reported at once.

    A session that is not named for its date takes the date of each packet's arrival.
    """

    def __init__(self) -> None:
        self._reader = ItchReader()
        self._session: str | None = None
        self._expected_seq = 0

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet = itch_decoder.decode(datagram.payload)
        session, seq = packet.header["Session"], packet.header["SequenceNumber"]
        missed = session == self._session and seq > self._expected_seq
        gaps = [FeedGap(self._expected_seq, seq - 1)] if missed else []
        self._session, self._expected_seq = session, seq + len(packet.messages)
        return iter([*gaps, *self._reader.translate(packet, _day_of(datagram))])

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        return iter(())

    def finish(self) -> Iterator[Reading | FeedGap]:
        return iter(())


def _day_of(datagram: Datagram) -> date:
    try:
        return eastern.to_datetime(datagram.time_ns).date()
    except ValueError, OverflowError, OSError:
        raise BadPacket("its capture time is not a date") from None


def stream_for(feed: str) -> FeedStream:
    if feed == "itch":
        return ItchStream()
    return XdpStream() if feed == "xdp" else SipStream(feed)


def is_packet_of(feed: str, payload: bytes) -> bool:
    try:
        FeedReader(feed).read(payload)
    except BadPacket:
        return False
    return True
