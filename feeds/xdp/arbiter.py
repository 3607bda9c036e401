"""Merges the lines of one channel into a single run of packets, each message once and in order."""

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
    """The lines that have passed it."""


def is_reset(packet: DecodedPacket) -> bool:
    flag = packet.header["DeliveryFlag"]
    if flag == DeliveryFlag.FAILOVER or flag in _RETRANSMITTED:
        return bool(packet.messages) and packet.messages[0].layout is RESET
    return bool(flag == DeliveryFlag.RESET)


class LineArbiter:
    """The first packet sets the sequence, so joining late is no gap. A line is any name for one.

    A patient one leaves it to its owner, who is asking for what is missing, to give a gap up.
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
        """The first gap."""
        return FeedGap(self.expected_seq or 0, self._held[0].seq - 1) if self._held else None

    def on_packet(
        self, line: Hashable, packet: DecodedPacket, time_ns: int
    ) -> list[DecodedPacket | FeedGap]:
        """What can be delivered now that this packet has come."""
        flag, seq = packet.header["DeliveryFlag"], packet.header["SeqNum"]
        if flag >= DeliveryFlag.REFRESH or is_summary(packet):
            return [packet]  # Its number is not the channel's.
        if flag in _RETRANSMITTED:
            if self.expected_seq is not None and seq > self.expected_seq and not self._held:
                return []  # Somebody else asked for it.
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
                return []  # This line has yet to reach the reset, and is still in the old numbers.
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
        """Gives up on what is overdue. Call it only when no line has a packet waiting."""
        overdue_ns = time_ns - MAX_LINE_LAG_NS
        if self._resets and self._resets[-1].arrived_ns <= overdue_ns:
            self._awaiting_lines = False
        ready: list[DecodedPacket | FeedGap] = []
        while self._held and not self._hold_gaps and self._held[0].arrived_ns <= overdue_ns:
            ready += self.skip_gap()
        return ready

    def finish(self) -> list[DecodedPacket | FeedGap]:
        """Gives up on every gap, for the end of the input."""
        ready: list[DecodedPacket | FeedGap] = []
        while self._held:
            ready += self.skip_gap()
        return ready

    def _implies_missed_reset(self, packet: DecodedPacket) -> bool:
        """A number that has been passed, on a packet sent well after every other."""
        passed = packet.header["SeqNum"] < (self.expected_seq or 0)
        return bool(passed and 0 < self._latest_send_time_s < packet.header.get("SendTime", 0) - 1)

    def _is_duplicate_reset(self, line: Hashable, packet: DecodedPacket) -> bool:
        # Under a paused clock two resets are alike to the byte, so each line's are counted.
        for reset in self._resets:
            if reset.messages == packet.messages and line not in reset.lines:
                reset.lines.add(line)
                return True
        if not self._resets or self._resets[-1].messages != packet.messages:
            return False
        nothing_since: bool = self.expected_seq == packet.header["SeqNum"] + len(packet.messages)
        return nothing_since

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
        latest, its_line = self._last_heartbeat
        return latest == packet and its_line != line
