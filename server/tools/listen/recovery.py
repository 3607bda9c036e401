"""Feed streams that recover lost messages through the exchange's request server.

After a gap, a stream holds later packets and requests a retransmission. If that fails, it reports
the gap and goes on. An XDP stream also requests a refresh when it joins late: of the books if they
are shown, and otherwise of the symbol mappings. If books are shown, a gap that could not be filled
leads to a refresh too.
"""

from collections.abc import Callable, Iterable, Iterator

from bumpex.feeds.cta import decoder as cta_decoder
from bumpex.feeds.cta.layouts import QUOTES, TRADES
from bumpex.feeds.cta.retransmission import RETRANSMITTED
from bumpex.feeds.cta.sequencer import BlockSequencer
from bumpex.feeds.layout import DecodedPacket, FeedGap
from bumpex.feeds.pcap import Address, Datagram
from bumpex.feeds.reading import FeedReader, Reading
from bumpex.feeds.xdp.arbiter import LineArbiter, is_reset
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.layouts import DeliveryFlag
from bumpex.feeds.xdp.reader import XdpReader
from bumpex.feeds.xdp.refresh_sync import RefreshSync, is_summary
from bumpex.server.tools.listen.request_client import (
    MAX_ATTEMPTS,
    MAX_MESSAGES_PER_REQUEST,
    RETRY_INTERVAL_NS,
    GapRequester,
    RequestClient,
)

POLL_INTERVAL_NS = 2_000_000
REFRESH_BACKOFF_NS = 10_000_000_000
MAX_GAP_MESSAGES = 20_000
"""When books are shown, a longer gap is recovered by a refresh, not by retransmission."""

Warn = Callable[[str], None]


class _RecoveringStream:
    def __init__(self, client: RequestClient, warn: Warn) -> None:
        self._client = client
        self._warn = warn
        self._gap_requester = GapRequester(client, warn)
        self._source: Address | None = None
        self._next_poll_ns = 0

    def _record_source(self, datagram: Datagram) -> None:
        self._source = datagram.source
        self._client.feed_host = datagram.source[0]

    def _is_from_other_exchange(self, datagram: Datagram) -> bool:
        """True for another exchange's multicast. Exchanges may share the default side channels."""
        multicast = 224 <= int(datagram.destination[0].partition(".")[0]) <= 239
        return multicast and self._source not in (None, datagram.source)

    def _poll(self, now_ns: int) -> str | None:
        if now_ns < self._next_poll_ns:
            return None
        self._next_poll_ns = now_ns + POLL_INTERVAL_NS
        return self._client.poll()


class RecoveringXdpStream(_RecoveringStream):
    """Recovers a gap by retransmission. If that fails, or on joining late, it needs a refresh."""

    def __init__(
        self,
        client: RequestClient,
        warn: Warn,
        *,
        books: bool,
        first: int | None = None,
        on_loss: Warn | None = None,
        feed: str = "xdp",
    ) -> None:
        super().__init__(client, warn)
        self._on_loss = on_loss or warn
        self._wants_books = books
        self._arbiter = LineArbiter(hold_gaps=True, expected_seq=first)
        self._reader = XdpReader(feed)
        self.assumptions = self._reader.assumptions
        self._sync = RefreshSync(books=books)
        self._needs_refresh = True
        self._seen_live_packet = False
        """Until a live packet arrives, an unreachable request server causes no warning."""
        self._attempts = 0
        self._refresh_due_ns = 0
        self._last_warning: str | None = None
        if first is not None:
            client.request_retransmission(first, first + MAX_MESSAGES_PER_REQUEST - 1)

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet, now_ns = decode(datagram.payload), datagram.time_ns
        flag = packet.header["DeliveryFlag"]
        if flag < DeliveryFlag.RETRANSMISSION and not is_summary(packet):
            if not self._seen_live_packet:
                self._needs_refresh |= self._source not in (None, datagram.source)
                self._seen_live_packet = True
                self._refresh_due_ns = self._refresh_due_ns if self._sync.awaiting_refresh else 0
            self._record_source(datagram)
        elif self._is_from_other_exchange(datagram) or flag == DeliveryFlag.UNAVAILABLE:
            return iter(())
        if flag >= DeliveryFlag.REFRESH:
            return iter(self._on_refresh_packet(packet, datagram))
        items = self._arbiter.on_packet(datagram.destination, packet, now_ns)
        if self._needs_refresh and not any(
            isinstance(each, DecodedPacket) and is_reset(each) for each in items
        ):
            self._start_refresh(now_ns)
        return iter([*self._read(items), *self._run_recovery(now_ns)])

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        self._arbiter.expire(time_ns)
        return iter(self._run_recovery(time_ns))

    def finish(self) -> Iterator[Reading | FeedGap]:
        items = self._read(self._arbiter.finish())
        if self._needs_refresh and self._seen_live_packet and self._wants_books:
            self._on_loss("stopped before a refresh came, so the books may be wrong")
        return iter([*items, *self._translate(self._sync.stop_waiting())])

    def _on_refresh_packet(self, packet: DecodedPacket, datagram: Datagram) -> list[Reading]:
        if self._sync.awaiting_refresh:
            self._refresh_due_ns = datagram.time_ns + RETRY_INTERVAL_NS
        if (refresh := self._sync.on_refresh_packet(packet)) is None:
            return []
        self._source = self._source or datagram.source
        self._needs_refresh, self._last_warning = False, None
        if self._arbiter.expected_seq is None:
            self._arbiter.expected_seq = self._sync.resume_seq
        readings = self._translate(refresh)  # A mappings-only refresh is read but not shown.
        return readings * self._wants_books + self._translate(self._sync.stop_waiting())

    def _read(self, items: Iterable[DecodedPacket | FeedGap]) -> list[Reading | FeedGap]:
        read: list[Reading | FeedGap] = []
        for item in items:
            if isinstance(item, FeedGap):
                read.append(item)
                self._gap_requester.reset()
                if self._wants_books:
                    self._needs_refresh = True
                    self._sync.on_gap(item.last)
                    self._start_refresh(self._refresh_due_ns)
                continue
            if is_reset(item):
                self._needs_refresh = False
                if (fields := item.messages[0].fields).get("ProductID") is not None:
                    self._client.product_and_channel = fields["ProductID"], fields["ChannelID"]
                read += self._translate(self._sync.on_reset())
            read += self._translate(self._sync.on_live_packet(item))
        return read

    def _start_refresh(self, now_ns: int) -> None:
        if not self._sync.awaiting_refresh and now_ns >= self._refresh_due_ns:
            self._sync.awaiting_refresh, self._attempts, self._refresh_due_ns = True, 0, 0

    def _run_recovery(self, now_ns: int) -> list[Reading | FeedGap]:
        failure, gap = self._poll(now_ns), self._arbiter.first_gap
        read: list[Reading | FeedGap] = []
        if self._needs_refresh:
            self._start_refresh(now_ns)
        if self._sync.awaiting_refresh:
            read += self._await_refresh(now_ns, failure)
        too_long = (
            self._wants_books and gap is not None and gap.last - gap.first >= MAX_GAP_MESSAGES
        )
        if too_long or self._gap_requester.request_or_give_up(gap, now_ns, failure):
            read += self._read(self._arbiter.skip_gap())
        return read

    def _await_refresh(self, now_ns: int, failure: str | None) -> list[Reading]:
        failure = failure if self._attempts and self._arbiter.first_gap is None else None
        if self._sync.is_full or (
            now_ns >= self._refresh_due_ns and self._attempts >= MAX_ATTEMPTS
        ):
            failure = "the request server sent no whole refresh"
        if failure:
            if self._seen_live_packet and failure != self._last_warning:
                self._last_warning = failure
                self._warn(f"{failure}; the books may be wrong" if self._wants_books else failure)
            self._refresh_due_ns = now_ns + REFRESH_BACKOFF_NS
            return self._translate(self._sync.stop_waiting())
        if now_ns >= self._refresh_due_ns:
            self._client.request_refresh(books=self._wants_books)
            self._attempts += 1
            self._refresh_due_ns = now_ns + RETRY_INTERVAL_NS
        return []

    def _translate(self, packets: Iterable[DecodedPacket]) -> list[Reading]:
        return [reading for packet in packets for reading in self._reader.translate(packet)]


class RecoveringSipStream(_RecoveringStream):
    """Recovers CQS or CTS gaps. Blocks that come after a gap wait for its retransmission."""

    def __init__(
        self, feed: str, client: RequestClient, warn: Warn, first: int | None = None
    ) -> None:
        super().__init__(client, warn)
        self._indicator = QUOTES if feed == "cqs" else TRADES
        self._sequencer = BlockSequencer(first)
        self._reader = FeedReader(feed)
        self.assumptions = self._reader.assumptions
        if first is not None:
            client.request_retransmission(first, first + MAX_MESSAGES_PER_REQUEST - 1)

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet = cta_decoder.decode(datagram.payload, self._indicator)
        if packet.header["RetransmissionIndicator"] != RETRANSMITTED:
            self._record_source(datagram)
        elif self._is_from_other_exchange(datagram):
            return iter(())
        items = self._sequencer.on_block(packet, datagram.payload)
        return iter([*self._read(items), *self.expire(datagram.time_ns)])

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        if self._gap_requester.request_or_give_up(
            self._sequencer.first_gap, time_ns, self._poll(time_ns)
        ):
            return self._read(self._sequencer.skip_gap())
        return iter(())

    def finish(self) -> Iterator[Reading | FeedGap]:
        return self._read(self._sequencer.finish())

    def _read(self, items: Iterable[bytes | FeedGap]) -> Iterator[Reading | FeedGap]:
        for item in items:
            if isinstance(item, FeedGap):
                self._gap_requester.reset()
                yield item
            else:
                yield from self._reader.read(item)
