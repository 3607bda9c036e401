"""Brings a receiver that joined late, or lost messages for good, level with the lines."""

from bumpex.feeds.layout import Message, Packet
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.layouts import Delivery

MAX_WAITING_PACKETS = 100_000
_HEADERS = (layouts.REFRESH_HEADER, layouts.SHORT_REFRESH_HEADER)


class CatchUp:
    """While it waits for every symbol's refresh, or only its mapping, it holds the live packets.

    Each symbol's refresh is as of its own number, and live messages up to that are left out.
    """

    def __init__(self, *, books: bool) -> None:
        self._books = books
        self.waiting = False
        self._held: list[Packet] = []
        self._held_from: int | None = None
        """No live message from this number on has been missed."""
        self._run: list[Packet] = []
        self._as_of: dict[int, int] = {}

    @property
    def is_full(self) -> bool:
        return len(self._held) >= MAX_WAITING_PACKETS

    @property
    def resumes_at(self) -> int | None:
        """The first live number that the latest refresh does not account for in every symbol."""
        return min(self._as_of.values()) + 1 if self._as_of else None

    def missed(self, last: int) -> None:
        """Messages up to this number are lost, so only a refresh that covers them will do."""
        self._held_from = last + 1

    def stop_waiting(self) -> list[Packet]:
        held, self._held, self._held_from, self._run = self._held, [], None, []
        self.waiting = False
        return [fresh for packet in held for fresh in self.live(packet)]

    def renumber(self) -> list[Packet]:
        """A reset states everything again, so nothing more is needed."""
        held = self.stop_waiting()
        self._as_of.clear()
        return held

    def live(self, packet: Packet) -> list[Packet]:
        if self.waiting:
            if self._held_from is None and not is_summary(packet):
                self._held_from = packet.header["SeqNum"]
            self._held.append(packet)
            return []
        if not self._as_of or not packet.messages or is_summary(packet):
            return [packet]
        as_of = self._as_of.get
        fresh = [m for m in packet.messages if m.seq > as_of(m.fields.get("SymbolIndex", 0), 0)]
        return [packet._replace(messages=fresh)] if fresh else []

    def offer(self, packet: Packet) -> list[Packet] | None:
        """Takes a packet of the refresh channel. Returns a whole, usable run, once there is one.

        Anybody's request will do, since the channel is shared.
        """
        flag, seq, messages = (
            packet.header["DeliveryFlag"],
            packet.header["SeqNum"],
            packet.messages,
        )
        if not self.waiting or not messages or (messages[0].layout in _HEADERS) != self._books:
            return None
        if flag in (Delivery.REFRESH_START, Delivery.REFRESH_END) and _opens_a_run(packet):
            self._run = []
        elif not self._run or seq != self._run[-1].messages[-1].seq + 1:
            if self._run and seq > self._run[-1].messages[-1].seq:
                self._run = []  # One was lost, and refreshes are never retransmitted.
            return None
        self._run.append(packet)
        part = messages[0].fields
        if flag != Delivery.REFRESH_END or part.get("CurrentRefreshPkt") != part.get(
            "TotalRefreshPkts"
        ):
            return None
        run, self._run = self._run, []
        return self._as_books(run) if self._books else run

    def _as_books(self, run: list[Packet]) -> list[Packet] | None:
        """Clears each book first, and numbers its messages by what they are current to."""
        as_of: dict[int, int] = {}
        packets, seq = [], 0
        for header, (opening, *rest) in run:
            seq = opening.fields.get("LastSeqNum", seq)
            if rest and rest[0].layout is layouts.MAPPING:
                index = rest[0].fields["SymbolIndex"]
                as_of[index] = seq
                clear = layouts.CLEAR.pack(
                    SourceTime=header["SendTime"],
                    SourceTimeNS=header["SendTimeNS"],
                    SymbolIndex=index,
                )
                rest.insert(1, Message(seq, layouts.CLEAR, layouts.CLEAR.unpack(clear)))
            packets.append(Packet(header, [message._replace(seq=seq) for message in rest]))
        if min(as_of.values()) + 1 < (self._held_from or 0):
            return None
        self._as_of = as_of
        heartbeat = Packet(
            run[-1].header | {"DeliveryFlag": Delivery.HEARTBEAT, "SeqNum": seq + 1}, []
        )
        return [*packets, heartbeat]  # It marks the end of the refresh.


def is_summary(packet: Packet) -> bool:
    return bool(packet.messages) and packet.messages[0].layout is layouts.SUMMARY


def _opens_a_run(packet: Packet) -> bool:
    """A lone symbol has flag 20 too, so the first is known by its index."""
    first = packet.messages[packet.messages[0].layout in _HEADERS :][:1]
    return any(each.layout is layouts.MAPPING and each.fields["SymbolIndex"] == 1 for each in first)
