"""Uses a refresh to resynchronize a receiver that joined late or lost messages for good.

While a refresh is awaited, live packets are buffered and refresh packets are collected. A complete
refresh is delivered first, and then the buffered packets. Each symbol's refresh is current to its
own sequence number, so that symbol's live messages up to that number are dropped.
"""

from bumpex.feeds.layout import DecodedMessage, DecodedPacket
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.layouts import DeliveryFlag

MAX_BUFFERED_PACKETS = 100_000
_REFRESH_HEADERS = (layouts.REFRESH_HEADER, layouts.SHORT_REFRESH_HEADER)


class RefreshSync:
    """One receiver's wait for a refresh: of every book with `books`, or else of the mappings."""

    def __init__(self, *, books: bool) -> None:
        self._wants_books = books
        self.awaiting_refresh = False
        self._buffered: list[DecodedPacket] = []
        self._buffered_from_seq: int | None = None
        """No live message from this sequence number on has been missed."""
        self._refresh_packets: list[DecodedPacket] = []
        self._refresh_seqs: dict[int, int] = {}
        """By symbol index, the last live sequence number that the symbol's refresh includes."""

    @property
    def is_full(self) -> bool:
        return len(self._buffered) >= MAX_BUFFERED_PACKETS

    @property
    def resume_seq(self) -> int | None:
        """The first live sequence number that some symbol's latest refresh does not include."""
        return min(self._refresh_seqs.values()) + 1 if self._refresh_seqs else None

    def on_gap(self, last: int) -> None:
        """Records that messages up to `last` are lost, so that a refresh must include them."""
        self._buffered_from_seq = last + 1

    def stop_waiting(self) -> list[DecodedPacket]:
        held, self._buffered = self._buffered, []
        self._buffered_from_seq, self._refresh_packets = None, []
        self.awaiting_refresh = False
        return [fresh for packet in held for fresh in self.on_live_packet(packet)]

    def on_reset(self) -> list[DecodedPacket]:
        """Stops waiting, because a sequence reset is followed by the whole state."""
        held = self.stop_waiting()
        self._refresh_seqs.clear()
        return held

    def on_live_packet(self, packet: DecodedPacket) -> list[DecodedPacket]:
        if self.awaiting_refresh:
            if self._buffered_from_seq is None and not is_summary(packet):
                self._buffered_from_seq = packet.header["SeqNum"]
            self._buffered.append(packet)
            return []
        if not self._refresh_seqs or not packet.messages or is_summary(packet):
            return [packet]
        as_of = self._refresh_seqs.get
        fresh = [m for m in packet.messages if m.seq > as_of(m.fields.get("SymbolIndex", 0), 0)]
        return [packet._replace(messages=fresh)] if fresh else []

    def on_refresh_packet(self, packet: DecodedPacket) -> list[DecodedPacket] | None:
        """Takes a refresh channel packet, and returns a refresh once one is complete and usable.

        The channel is shared, so a refresh that another receiver requested will do.
        """
        flag, seq = packet.header["DeliveryFlag"], packet.header["SeqNum"]
        messages = packet.messages
        if (
            not self.awaiting_refresh
            or not messages
            or (messages[0].layout in _REFRESH_HEADERS) != self._wants_books
        ):
            return None
        if flag in (DeliveryFlag.REFRESH_START, DeliveryFlag.REFRESH_END) and _starts_refresh(
            packet
        ):
            self._refresh_packets = []
        elif not self._refresh_packets or seq != self._refresh_packets[-1].messages[-1].seq + 1:
            if self._refresh_packets and seq > self._refresh_packets[-1].messages[-1].seq:
                self._refresh_packets = []  # A packet was lost, and refreshes are never resent.
            return None
        self._refresh_packets.append(packet)
        part = messages[0].fields
        if flag != DeliveryFlag.REFRESH_END or part.get("CurrentRefreshPkt") != part.get(
            "TotalRefreshPkts"
        ):
            return None
        refresh, self._refresh_packets = self._refresh_packets, []
        return self._to_book_packets(refresh) if self._wants_books else refresh

    def _to_book_packets(self, refresh: list[DecodedPacket]) -> list[DecodedPacket] | None:
        """Adds a Symbol Clear before each book, and numbers its messages with its LastSeqNum.

        Returns None if the refresh is too old to meet the buffered live packets.
        """
        as_of: dict[int, int] = {}
        packets, seq = [], 0
        for header, (refresh_header, *rest) in refresh:
            seq = refresh_header.fields.get("LastSeqNum", seq)
            if rest and rest[0].layout is layouts.MAPPING:
                index = rest[0].fields["SymbolIndex"]
                as_of[index] = seq
                clear = layouts.CLEAR.pack(
                    SourceTime=header["SendTime"],
                    SourceTimeNS=header["SendTimeNS"],
                    SymbolIndex=index,
                )
                rest.insert(1, DecodedMessage(seq, layouts.CLEAR, layouts.CLEAR.unpack(clear)))
            packets.append(DecodedPacket(header, [message._replace(seq=seq) for message in rest]))
        if min(as_of.values()) + 1 < (self._buffered_from_seq or 0):
            return None
        self._refresh_seqs = as_of
        heartbeat = DecodedPacket(
            refresh[-1].header | {"DeliveryFlag": DeliveryFlag.HEARTBEAT, "SeqNum": seq + 1}, []
        )
        return [*packets, heartbeat]  # The heartbeat marks the end of the refresh.


def is_summary(packet: DecodedPacket) -> bool:
    return bool(packet.messages) and packet.messages[0].layout is layouts.SUMMARY


def _starts_refresh(packet: DecodedPacket) -> bool:
    """Whether the packet starts a full refresh, which it does if it maps symbol index 1.

    DeliveryFlag cannot tell, because the refresh of a one-symbol market starts with REFRESH_END.
    """
    first = packet.messages[packet.messages[0].layout in _REFRESH_HEADERS :][:1]
    return any(each.layout is layouts.MAPPING and each.fields["SymbolIndex"] == 1 for each in first)
