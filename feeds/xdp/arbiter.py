"""A/B line arbitration: merges a channel's lines so that each message comes once, in order.

Packets wait in a heap by sequence number, and are released as they become contiguous. A gap that no
line fills in time is reported as a FeedGap and skipped. After a sequence reset, a lagging line is
ignored until it reaches the reset too. Refresh and summary packets have their own numbers, and pass
straight through.
"""

import heapq
from collections import deque
from collections.abc import Hashable
from itertools import count
from typing import NamedTuple

from bumpex.feeds.layout import DecodedMessage, DecodedPacket, FeedGap
from bumpex.feeds.xdp.layouts import RESET, DeliveryFlag
from bumpex.feeds.xdp.refresh_sync import is_summary

MAX_LINE_LAG_NS = 250_000_000
"""How far one line may lag the other."""
MAX_HELD_PACKETS = 1000
"""How many packets may wait behind a gap."""
MAX_HELD_IN_RECOVERY = 50_000
"""How many packets may wait behind a gap while a retransmission is requested."""
_RETRANSMITTED = (DeliveryFlag.RETRANSMISSION, DeliveryFlag.RETRANSMISSION_PART)
_MAX_RECENT_RESETS = 16


class _HeldPacket(NamedTuple):
    seq: int
    arrival: int
    arrived_ns: int
    line: Hashable
    packet: DecodedPacket


class _SeenReset(NamedTuple):
    messages: list[DecodedMessage]
    arrived_ns: int
    lines: set[Hashable]
    """The lines that have delivered this reset, or are known to be past it."""


def is_reset(packet: DecodedPacket) -> bool:
    flag = packet.header["DeliveryFlag"]
    if flag == DeliveryFlag.FAILOVER or flag in _RETRANSMITTED:
        return bool(packet.messages) and packet.messages[0].layout is RESET
    return bool(flag == DeliveryFlag.RESET)


class LineArbiter:
    """The first packet sets the sequence, so joining late is no gap. Any value can name a line.

    With `hold_gaps`, a gap never times out: the caller requests a retransmission, and calls
    `skip_gap` if that fails.
    """

    def __init__(self, *, hold_gaps: bool = False, expected_seq: int | None = None) -> None:
        self._hold_gaps = hold_gaps
        self._max_held = MAX_HELD_IN_RECOVERY if hold_gaps else MAX_HELD_PACKETS
        self.expected_seq = expected_seq
        self._latest_send_time_s = 0
        self._held: list[_HeldPacket] = []
        self._arrivals = count()
        self._resets: deque[_SeenReset] = deque(maxlen=_MAX_RECENT_RESETS)
        self._awaiting_lines = False
        self._latest_seqs: dict[Hashable, int] = {}
        self._last_heartbeat: tuple[DecodedPacket, Hashable] | None = None

    @property
    def first_gap(self) -> FeedGap | None:
        return FeedGap(self.expected_seq or 0, self._held[0].seq - 1) if self._held else None

    def on_packet(
        self, line: Hashable, packet: DecodedPacket, time_ns: int
    ) -> list[DecodedPacket | FeedGap]:
        """Takes a packet from one line, and returns the packets and gaps that are ready."""
        flag, seq = packet.header["DeliveryFlag"], packet.header["SeqNum"]
        if flag >= DeliveryFlag.REFRESH or is_summary(packet):
            return [packet]  # Its sequence number belongs to another channel.
        if flag in _RETRANSMITTED:
            if self.expected_seq is not None and seq > self.expected_seq and not self._held:
                return []  # Another receiver requested this retransmission.
            heapq.heappush(
                self._held, _HeldPacket(seq, next(self._arrivals), time_ns, line, packet)
            )
            return [*self._release()]
        priming = flag == DeliveryFlag.HEARTBEAT and seq == 1
        if priming and self._resets and line not in self._resets[-1].lines:
            return []  # Another line is ahead, and this one's copy of the reset is still to come.
        went_back = seq < self._latest_seqs.get(line, 0)
        self._latest_seqs[line] = seq

        ready: list[DecodedPacket | FeedGap] = []
        if is_reset(packet):
            if self._is_duplicate_reset(line, packet):
                return []
            ready = self._restart_sequence(line, packet, time_ns, seq)
        elif self._awaiting_lines and line not in self._resets[-1].lines:
            if not went_back:
                return []  # This line has not reached the reset, so its numbers are stale.
            self._resets[-1].lines.add(line)
        elif (went_back and flag == DeliveryFlag.HEARTBEAT) or self._implies_missed_reset(packet):
            ready = self._restart_sequence(line, packet, time_ns, 1)  # Every line lost the reset.
        self._latest_send_time_s = max(self._latest_send_time_s, packet.header.get("SendTime", 0))
        heapq.heappush(self._held, _HeldPacket(seq, next(self._arrivals), time_ns, line, packet))
        ready += self._release()
        if len(self._held) > self._max_held:
            ready += self.skip_gap()
        return ready

    def expire(self, time_ns: int) -> list[DecodedPacket | FeedGap]:
        """Skips the gaps that have timed out. Call it only when no line has an unread packet."""
        overdue_ns = time_ns - MAX_LINE_LAG_NS
        if self._resets and self._resets[-1].arrived_ns <= overdue_ns:
            self._awaiting_lines = False
        ready: list[DecodedPacket | FeedGap] = []
        while self._held and not self._hold_gaps and self._held[0].arrived_ns <= overdue_ns:
            ready += self.skip_gap()
        return ready

    def finish(self) -> list[DecodedPacket | FeedGap]:
        """Skips every gap and releases the held packets, as at the end of the input."""
        ready: list[DecodedPacket | FeedGap] = []
        while self._held:
            ready += self.skip_gap()
        return ready

    def _implies_missed_reset(self, packet: DecodedPacket) -> bool:
        """True if the packet has an old sequence number but was sent well after every other."""
        is_old = packet.header["SeqNum"] < (self.expected_seq or 0)
        return bool(is_old and 0 < self._latest_send_time_s < packet.header.get("SendTime", 0) - 1)

    def _is_duplicate_reset(self, line: Hashable, packet: DecodedPacket) -> bool:
        # Under a paused clock two resets can be identical, so each line's copies are counted.
        for reset in self._resets:
            if reset.messages == packet.messages and line not in reset.lines:
                reset.lines.add(line)
                return True
        if not self._resets or self._resets[-1].messages != packet.messages:
            return False
        no_messages_since: bool = self.expected_seq == packet.header["SeqNum"] + len(
            packet.messages
        )
        return no_messages_since

    def _restart_sequence(
        self, line: Hashable, packet: DecodedPacket, time_ns: int, seq: int
    ) -> list[DecodedPacket | FeedGap]:
        ready = self.finish()
        self._resets.append(_SeenReset(packet.messages, time_ns, {line}))
        self._awaiting_lines = True
        self.expected_seq, self._latest_send_time_s = seq, 0
        return ready

    def skip_gap(self) -> list[DecodedPacket | FeedGap]:
        if (gap := self.first_gap) is None:
            return []
        self.expected_seq = gap.last + 1
        return [gap, *self._release()]

    def _release(self) -> list[DecodedPacket]:
        if self.expected_seq is None:
            self.expected_seq = self._held[0].seq
        ready = []
        while self._held and self._held[0].seq <= self.expected_seq:
            seq, _, _, line, packet = heapq.heappop(self._held)
            if fresh := packet.messages[self.expected_seq - seq :]:
                ready.append(packet._replace(messages=fresh))
                self.expected_seq += len(fresh)
            elif seq == self.expected_seq and not self._is_duplicate_heartbeat(line, packet):
                self._last_heartbeat = (packet, line)
                ready.append(packet)
        return ready

    def _is_duplicate_heartbeat(self, line: Hashable, packet: DecodedPacket) -> bool:
        if self._last_heartbeat is None:
            return False
        latest, latest_line = self._last_heartbeat
        return latest == packet and latest_line != line
