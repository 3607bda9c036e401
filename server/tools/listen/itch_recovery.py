"""An ITCH stream that recovers lost messages by MoldUDP64's re-requests.

Packets that come after a gap wait for it to be filled. ITCH has no snapshot, so a stream that joins
late asks from message 1: for the whole session if books are shown, and otherwise only for the stock
directory, which it reads without showing.
"""

import heapq
import socket
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from bumpex.config.feeds import DEFAULT_REQUEST_PORT
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.decoder import decode
from bumpex.feeds.itch.reader import ItchReader
from bumpex.feeds.layout import DecodedPacket, FeedGap
from bumpex.feeds.pcap import Address, Datagram
from bumpex.feeds.reading import Reading
from bumpex.server.tools.listen.recovery import Warn
from bumpex.server.tools.listen.request_client import GAP_GRACE_NS, MAX_MESSAGES_PER_REQUEST
from bumpex.server.tools.listen.streams import day_of

MAX_HELD_PACKETS = 50_000
RETRY_INTERVAL_NS = 250_000_000
MAX_ATTEMPTS = 8
"""The attempts span two seconds, so they outlast a rate limit that is counted by the second."""
_DIRECTORY_LAYOUTS = (layouts.SYSTEM_EVENT, layouts.DIRECTORY)


class RecoveringItchStream:
    """Asks from `sock`, whose datagrams the caller passes in with the feed's own.

    With no `server`, it asks the host that sends the feed. `first` is the message to start from.
    """

    def __init__(
        self, sock: socket.socket, server: Address | None, warn: Warn, first: int | None
    ) -> None:
        self._socket, self._server, self._warn, self._first = sock, server, warn, first
        self._answer_address = sock.getsockname()
        self._reader = ItchReader()
        self.assumptions = self._reader.assumptions
        self._session: str | None = None
        self._feed_host = ""
        self._expected_seq = self._latest_live_seq = 0
        self._shown_from_seq = 0
        """While the directory is being fetched, the number at which the stream joined."""
        self._held: list[tuple[int, int, DecodedPacket, Datagram]] = []
        self._arrivals = count()
        self._requested: FeedGap | None = None
        """The whole gap, of which each answer fills a packet's worth."""
        self._attempts = 0
        self._due_ns: int | None = None

    def on_datagram(self, datagram: Datagram) -> Iterator[Reading | FeedGap]:
        packet, ready = decode(datagram.payload), list[Reading | FeedGap]()
        seq = packet.header["SequenceNumber"]
        if datagram.destination != self._answer_address:
            ready += self._on_live_packet(packet, datagram)
        elif packet.header["Session"] != self._session:
            return iter(())
        heapq.heappush(self._held, (seq, next(self._arrivals), packet, datagram))
        ready += self._release()
        if len(self._held) > MAX_HELD_PACKETS:
            ready += self._skip_gap()
        return iter([*ready, *self.expire(datagram.time_ns)])

    def expire(self, time_ns: int) -> Iterator[Reading | FeedGap]:
        if not self._held:
            return iter(())
        if self._due_ns is None:
            self._due_ns = time_ns + GAP_GRACE_NS
        if time_ns < self._due_ns:
            return iter(())
        if self._attempts >= MAX_ATTEMPTS:
            self._warn("the request server at {}:{} sent no answer".format(*self._server_address))
            return iter(self._skip_gap())
        gap = FeedGap(self._expected_seq, self._held[0][0] - 1)
        self._requested = self._requested or gap
        self._attempts, self._due_ns = self._attempts + 1, time_ns + RETRY_INTERVAL_NS
        request = layouts.PACKET_HEADER.pack(
            Session=self._session,
            SequenceNumber=gap.first,
            MessageCount=min(gap.last - gap.first + 1, MAX_MESSAGES_PER_REQUEST),
        )
        with suppress(OSError, UnicodeError):  # It then counts as a request that had no answer.
            self._socket.sendto(request, self._server_address)
        return iter(())

    def finish(self) -> Iterator[Reading | FeedGap]:
        while self._held:
            yield from self._skip_gap()

    @property
    def _server_address(self) -> Address:
        return self._server or (self._feed_host, DEFAULT_REQUEST_PORT)

    def _on_live_packet(self, packet: DecodedPacket, datagram: Datagram) -> list[Reading | FeedGap]:
        """Follows a new session, or the same one that a reset has started again."""
        session, seq = packet.header["Session"], packet.header["SequenceNumber"]
        went_back = seq < self._latest_live_seq and (seq == 1 or not packet.messages)
        self._latest_live_seq, self._feed_host = seq, datagram.source[0]
        if session == self._session and not went_back:
            return []
        ready, joins = list(self.finish()), self._session is None
        self._session, self._expected_seq = session, (joins and self._first) or 1
        self._shown_from_seq = seq if joins and self._first is None else 0
        return ready

    def _release(self) -> list[Reading]:
        readings: list[Reading] = []
        while self._held and self._held[0][0] <= self._expected_seq:
            seq, _, packet, datagram = heapq.heappop(self._held)
            fresh = packet.messages[self._expected_seq - seq :]
            if not fresh and seq != self._expected_seq:
                continue
            read = self._reader.translate(packet._replace(messages=fresh), day_of(datagram))
            readings += [each for each in read if each.seq >= self._shown_from_seq]
            self._expected_seq += len(fresh)
            if any(each.layout not in _DIRECTORY_LAYOUTS for each in fresh):
                self._expected_seq = max(self._expected_seq, self._shown_from_seq)
            if fresh:
                self._on_progress()
        return readings

    def _on_progress(self) -> None:
        """What is left of a gap is asked for at once."""
        gap, self._attempts = self._requested, 0
        if gap and self._expected_seq > gap.last:
            if gap.first >= self._shown_from_seq:
                self._warn(f"recovered messages {gap.first} to {gap.last}")
            self._requested = None
        self._due_ns = 0 if self._requested else None

    def _skip_gap(self) -> list[Reading | FeedGap]:
        gap = FeedGap(max(self._expected_seq, self._shown_from_seq), self._held[0][0] - 1)
        self._expected_seq = gap.last + 1
        self._requested, self._attempts, self._due_ns = None, 0, None
        return [*[gap] * (gap.first <= gap.last), *self._release()]
