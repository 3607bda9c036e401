"""Streams that ask the exchange for whatever they miss."""

from collections.abc import Callable, Iterable, Iterator

from bumpex.feeds.cta import decoder as cta_decoder
from bumpex.feeds.cta.layouts import QUOTES, TRADES
from bumpex.feeds.cta.retransmission import RETRANSMITTED
from bumpex.feeds.cta.sequencer import Sequencer
from bumpex.feeds.layout import Gap, Packet
from bumpex.feeds.pcap import Address, Datagram
from bumpex.feeds.reading import FeedReader, Reading
from bumpex.feeds.xdp.arbiter import Arbiter, is_reset
from bumpex.feeds.xdp.catch_up import CatchUp, is_summary
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.layouts import Delivery
from bumpex.feeds.xdp.reader import XdpReader
from bumpex.server.tools.listen.asking import (
    ASK_AGAIN_NS,
    ATTEMPTS,
    MESSAGES_A_REQUEST,
    GapChaser,
    RequestClient,
)

POLL_EVERY_NS = 2_000_000
TRY_AGAIN_NS = 10_000_000_000
LONGEST_GAP = 20_000
"""For books, a refresh is asked for instead of more messages than this."""

Remark = Callable[[str], None]


class _Asking:
    def __init__(self, client: RequestClient, remark: Remark) -> None:
        self._client = client
        self._remark = remark
        self._chaser = GapChaser(client, remark)
        self._source: Address | None = None
        self._poll_ns = 0

    def _heard_from(self, datagram: Datagram) -> None:
        self._source = datagram.source
        self._client.sender = datagram.source[0]

    def _is_foreign(self, datagram: Datagram) -> bool:
        """Exchanges with lines of their own may still share the default side channels."""
        multicast = 224 <= int(datagram.destination[0].partition(".")[0]) <= 239
        return multicast and self._source not in (None, datagram.source)

    def _poll(self, now_ns: int) -> str | None:
        if now_ns < self._poll_ns:
            return None
        self._poll_ns = now_ns + POLL_EVERY_NS
        return self._client.poll()


class RecoveringXdpStream(_Asking):
    """A gap is retransmitted. Failing that, and on joining late, the books are refreshed."""

    def __init__(
        self, client: RequestClient, remark: Remark, *, books: bool, first: int | None = None
    ) -> None:
        super().__init__(client, remark)
        self._books = books
        self._arbiter = Arbiter(patient=True, expected=first)
        self._reader = XdpReader()
        self._catch_up = CatchUp(books=books)
        self._behind = True
        self._on_air = False
        """Until the lines are heard, a server that is not there is no surprise."""
        self._attempts = 0
        self._due_ns = 0
        self._said: str | None = None
        if first is not None:
            client.retransmit(first, first + MESSAGES_A_REQUEST - 1)

    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        packet, now_ns = decode(datagram.payload), datagram.time_ns
        flag = packet.header["DeliveryFlag"]
        if flag < Delivery.RETRANSMISSION and not is_summary(packet):
            if not self._on_air:
                self._behind |= self._source not in (None, datagram.source)
                self._on_air = True
                self._due_ns = self._due_ns if self._catch_up.waiting else 0
            self._heard_from(datagram)
        elif self._is_foreign(datagram) or flag == Delivery.UNAVAILABLE:
            return iter(())
        if flag >= Delivery.REFRESH:
            return iter(self._refreshed(packet, datagram))
        items = self._arbiter.offer(datagram.destination, packet, now_ns)
        if self._behind and not any(isinstance(each, Packet) and is_reset(each) for each in items):
            self._start_catching_up(now_ns)
        return iter([*self._read(items), *self._follow_up(now_ns)])

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        self._arbiter.expire(time_ns)
        return iter(self._follow_up(time_ns))

    def finish(self) -> Iterator[Reading | Gap]:
        items = self._read(self._arbiter.finish())
        if self._behind and self._on_air and self._books:
            self._remark("stopped before a refresh came, so the books may be wrong")
        return iter([*items, *self._translate(self._catch_up.stop_waiting())])

    def _refreshed(self, packet: Packet, datagram: Datagram) -> list[Reading]:
        if self._catch_up.waiting:
            self._due_ns = datagram.time_ns + ASK_AGAIN_NS
        if (run := self._catch_up.offer(packet)) is None:
            return []
        self._source, self._behind, self._said = self._source or datagram.source, False, None
        if self._arbiter.expected is None:
            self._arbiter.expected = self._catch_up.resumes_at
        readings = self._translate(run)  # Mappings alone are learnt, not shown.
        return readings * self._books + self._translate(self._catch_up.stop_waiting())

    def _read(self, items: Iterable[Packet | Gap]) -> list[Reading | Gap]:
        read: list[Reading | Gap] = []
        for item in items:
            if isinstance(item, Gap):
                read.append(item)
                self._chaser.forget()
                if self._books:
                    self._behind = True
                    self._catch_up.missed(item.last)
                    self._start_catching_up(self._due_ns)
                continue
            if is_reset(item):
                self._behind = False
                if (fields := item.messages[0].fields).get("ProductID") is not None:
                    self._client.ids = fields["ProductID"], fields["ChannelID"]
                read += self._translate(self._catch_up.renumber())
            read += self._translate(self._catch_up.live(item))
        return read

    def _start_catching_up(self, now_ns: int) -> None:
        if not self._catch_up.waiting and now_ns >= self._due_ns:
            self._catch_up.waiting, self._attempts, self._due_ns = True, 0, 0

    def _follow_up(self, now_ns: int) -> list[Reading | Gap]:
        problem, gap = self._poll(now_ns), self._arbiter.missing
        read: list[Reading | Gap] = []
        if self._behind:
            self._start_catching_up(now_ns)
        if self._catch_up.waiting:
            read += self._await_refresh(now_ns, problem)
        too_long = self._books and gap is not None and gap.last - gap.first >= LONGEST_GAP
        if too_long or self._chaser.chase(gap, now_ns, problem):
            read += self._read(self._arbiter.skip_gap())
        return read

    def _await_refresh(self, now_ns: int, problem: str | None) -> list[Reading]:
        problem = problem if self._attempts and self._arbiter.missing is None else None
        if self._catch_up.is_full or (now_ns >= self._due_ns and self._attempts >= ATTEMPTS):
            problem = "the request server sent no whole refresh"
        if problem:
            if self._on_air and problem != self._said:
                self._said = problem
                self._remark(f"{problem}; the books may be wrong" if self._books else problem)
            self._due_ns = now_ns + TRY_AGAIN_NS
            return self._translate(self._catch_up.stop_waiting())
        if now_ns >= self._due_ns:
            self._client.refresh(books=self._books)
            self._attempts += 1
            self._due_ns = now_ns + ASK_AGAIN_NS
        return []

    def _translate(self, packets: Iterable[Packet]) -> list[Reading]:
        return [reading for packet in packets for reading in self._reader.translate(packet)]


class RecoveringSipStream(_Asking):
    """Blocks that come after a gap wait for its retransmission."""

    def __init__(
        self, feed: str, client: RequestClient, remark: Remark, first: int | None = None
    ) -> None:
        super().__init__(client, remark)
        self._indicator = QUOTES if feed == "cqs" else TRADES
        self._sequencer = Sequencer(first)
        self._reader = FeedReader(feed)
        if first is not None:
            client.retransmit(first, first + MESSAGES_A_REQUEST - 1)

    def take(self, datagram: Datagram) -> Iterator[Reading | Gap]:
        packet = cta_decoder.decode(datagram.payload, self._indicator)
        if packet.header["RetransmissionIndicator"] != RETRANSMITTED:
            self._heard_from(datagram)
        elif self._is_foreign(datagram):
            return iter(())
        items = self._sequencer.offer(packet, datagram.payload)
        return iter([*self._read(items), *self.expire(datagram.time_ns)])

    def expire(self, time_ns: int) -> Iterator[Reading | Gap]:
        if self._chaser.chase(self._sequencer.missing, time_ns, self._poll(time_ns)):
            return self._read(self._sequencer.skip_gap())
        return iter(())

    def finish(self) -> Iterator[Reading | Gap]:
        return self._read(self._sequencer.finish())

    def _read(self, items: Iterable[bytes | Gap]) -> Iterator[Reading | Gap]:
        for item in items:
            if isinstance(item, Gap):
                self._chaser.forget()
                yield item
            else:
                yield from self._reader.read(item)
