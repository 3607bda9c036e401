"""Turns a feed's datagrams into decoded messages, in the order that they were published."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Protocol

from bumpex.feeds import eastern
from bumpex.feeds.cta.retransmission import RETRANSMITTED
from bumpex.feeds.itch import decoder as itch_decoder
from bumpex.feeds.itch.reader import ItchReader
from bumpex.feeds.layout import DecodedPacket, FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.reading import BadPacket, FeedReader, Reading
from bumpex.feeds.xdp.arbiter import LineArbiter
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.products import XDP_FEEDS
from bumpex.feeds.xdp.reader import XdpReader
from bumpex.server.tools.listen.remarks import FeedRemarks
from bumpex.server.tools.listen.sequence_checks import LineSequences, UnshownMessages

_SIP_RESTARTS = ("start_of_day", "reset", "start_of_test_cycle")


class FeedStream(Protocol):
    assumptions: Counter[str]
    """Its reader's, as in `FeedReader.assumptions`."""

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        """Returns the messages and gaps that this datagram makes ready. Raises BadPacket."""

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        """Stops waiting for packets that are overdue."""

    def finish(self) -> Iterator[Reading | FeedGap]:
        """Stops waiting for any packet, and returns all that was held."""


class XdpStream:
    """Arbitrates XDP without recovery. Each destination address is a line of the same channel."""

    def __init__(self, remarks: FeedRemarks, feed: str = "xdp") -> None:
        self._remarks = remarks
        self._arbiter = LineArbiter()
        self._reader = XdpReader(feed)
        self._unshown = UnshownMessages()
        self.assumptions = self._reader.assumptions

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet = decode(datagram.payload)
        self._unshown.on_received(datagram.destination, packet)
        return self._read(self._arbiter.on_packet(datagram.destination, packet, datagram.time_ns))

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        return self._read(self._arbiter.expire(time_ns))

    def finish(self) -> Iterator[Reading | FeedGap]:
        yield from self._read(self._arbiter.finish())
        self._unshown.summarize(self._remarks)

    def _read(self, ready: list[DecodedPacket | FeedGap]) -> Iterator[Reading | FeedGap]:
        for item in ready:
            if isinstance(item, FeedGap):
                yield item
            else:
                self._unshown.on_shown(item)
                yield from self._reader.translate(item)


class _UnarbitratedStream:
    """Shows every packet as it comes, so a gap is reported at once."""

    def __init__(self, remarks: FeedRemarks, assumptions: Counter[str]) -> None:
        self._sequences = LineSequences(remarks)
        self.assumptions = assumptions

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        return iter(())

    def finish(self) -> Iterator[Reading | FeedGap]:
        self._sequences.summarize()
        return iter(())


class SipStream(_UnarbitratedStream):
    """Reads CQS or CTS without recovery."""

    def __init__(self, feed: str, remarks: FeedRemarks) -> None:
        self._reader = FeedReader(feed)
        super().__init__(remarks, self._reader.assumptions)

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        readings = self._reader.read(datagram.payload)
        if not readings or readings[0].packet["RetransmissionIndicator"] == RETRANSMITTED:
            return iter(readings)
        first, last = readings[0], readings[-1]
        seq, count = first.seq, last.seq - first.seq + 1
        if first.type == "heartbeat":
            seq, count = seq + 1, 0  # Line Integrity repeats the last number.
        gaps = self._sequences.check(
            datagram.destination,
            seq,
            count,
            restarts=first.type in _SIP_RESTARTS,
            may_repeat=first.type == "end_of_day",
        )
        return iter([*gaps, *readings])


class ItchStream(_UnarbitratedStream):
    """Reads ITCH without recovery."""

    def __init__(self, remarks: FeedRemarks) -> None:
        self._reader = ItchReader()
        super().__init__(remarks, self._reader.assumptions)

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet = itch_decoder.decode(datagram.payload)
        session, seq = packet.header["Session"], packet.header["SequenceNumber"]
        readings = self._reader.translate(packet, day_of(datagram))
        gaps = self._sequences.check(
            datagram.destination, seq, len(packet.messages), restarts=seq == 1, session=session
        )
        return iter([*gaps, *readings])


def day_of(datagram: Datagram) -> date:
    """The date of an ITCH packet whose session is not named for one."""
    try:
        return eastern.to_datetime(datagram.time_ns).date()
    except ValueError, OverflowError, OSError:
        raise BadPacket("its capture time is not a date") from None


def stream_for(feed: str, remarks: FeedRemarks) -> FeedStream:
    if feed == "itch":
        return ItchStream(remarks)
    return XdpStream(remarks, feed) if feed in XDP_FEEDS else SipStream(feed, remarks)
