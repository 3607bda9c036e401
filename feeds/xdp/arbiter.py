"""Merges the lines of one channel into a single run of packets, each message once and in order."""

import heapq
from collections import deque
from collections.abc import Hashable
from itertools import count
from typing import NamedTuple

from bumpex.feeds.layout import Gap, Message, Packet
from bumpex.feeds.xdp.catch_up import is_summary
from bumpex.feeds.xdp.layouts import RESET, Delivery

PATIENCE_NS = 250_000_000
"""How far one line may lag the other."""
MAX_HELD_PACKETS = 1000
"""How many packets may wait behind a gap."""
PATIENT_HELD_PACKETS = 50_000
_RETRANSMITTED = (Delivery.RETRANSMISSION, Delivery.RETRANSMISSION_PART)
_REMEMBERED_RESETS = 16


class _Held(NamedTuple):
    seq: int
    arrival: int
    arrived_ns: int
    line: Hashable
    packet: Packet


class _Reset(NamedTuple):
    messages: list[Message]
    arrived_ns: int
    lines: set[Hashable]
    """The lines that have passed it."""


def is_reset(packet: Packet) -> bool:
    flag = packet.header["DeliveryFlag"]
    if flag == Delivery.FAILOVER or flag in _RETRANSMITTED:
        return bool(packet.messages) and packet.messages[0].layout is RESET
    return bool(flag == Delivery.RESET)


class Arbiter:
    """The first packet sets the sequence, so joining late is no gap. A line is any name for one.

    A patient one leaves it to its owner, who is asking for what is missing, to give a gap up.
    """

    def __init__(self, *, patient: bool = False, expected: int | None = None) -> None:
        self._patient = patient
        self._most_held = PATIENT_HELD_PACKETS if patient else MAX_HELD_PACKETS
        self.expected = expected
        self._newest_s = 0
        self._held: list[_Held] = []
        self._arrivals = count()
        self._resets: deque[_Reset] = deque(maxlen=_REMEMBERED_RESETS)
        self._awaiting_lines = False
        self._latest_seqs: dict[Hashable, int] = {}
        self._heartbeat: tuple[Packet, Hashable] | None = None

    @property
    def missing(self) -> Gap | None:
        """The first gap."""
        return Gap(self.expected or 0, self._held[0].seq - 1) if self._held else None

    def offer(self, line: Hashable, packet: Packet, time_ns: int) -> list[Packet | Gap]:
        """What can be delivered now that this packet has come."""
        flag, seq = packet.header["DeliveryFlag"], packet.header["SeqNum"]
        if flag >= Delivery.REFRESH or is_summary(packet):
            return [packet]  # Its number is not the channel's.
        if flag in _RETRANSMITTED:
            if self.expected is not None and seq > self.expected and not self._held:
                return []  # Somebody else asked for it.
            heapq.heappush(self._held, _Held(seq, next(self._arrivals), time_ns, line, packet))
            return [*self._release()]
        priming = flag == Delivery.HEARTBEAT and seq == 1
        if priming and self._resets and line not in self._resets[-1].lines:
            return []  # Another line is ahead, and this one's copy of the reset is still to come.
        went_back = seq < self._latest_seqs.get(line, 0)
        self._latest_seqs[line] = seq

        ready: list[Packet | Gap] = []
        if is_reset(packet):
            if self._is_copy_of_reset(line, packet):
                return []
            ready = self._restart(line, packet, time_ns, seq)
        elif self._awaiting_lines and line not in self._resets[-1].lines:
            if not went_back:
                return []  # This line has yet to reach the reset, and is still in the old numbers.
            self._resets[-1].lines.add(line)
        elif (went_back and flag == Delivery.HEARTBEAT) or self._is_of_a_later_run(packet):
            ready = self._restart(line, packet, time_ns, 1)  # Every line lost the reset.
        self._newest_s = max(self._newest_s, packet.header.get("SendTime", 0))
        heapq.heappush(self._held, _Held(seq, next(self._arrivals), time_ns, line, packet))
        ready += self._release()
        if len(self._held) > self._most_held:
            ready += self.skip_gap()
        return ready

    def expire(self, time_ns: int) -> list[Packet | Gap]:
        """Gives up on what is overdue. Call it only when no line has a packet waiting."""
        overdue_ns = time_ns - PATIENCE_NS
        if self._resets and self._resets[-1].arrived_ns <= overdue_ns:
            self._awaiting_lines = False
        ready: list[Packet | Gap] = []
        while self._held and not self._patient and self._held[0].arrived_ns <= overdue_ns:
            ready += self.skip_gap()
        return ready

    def finish(self) -> list[Packet | Gap]:
        """Gives up on every gap, for the end of the input."""
        ready: list[Packet | Gap] = []
        while self._held:
            ready += self.skip_gap()
        return ready

    def _is_of_a_later_run(self, packet: Packet) -> bool:
        """A number that has been passed, on a packet sent well after every other."""
        passed = packet.header["SeqNum"] < (self.expected or 0)
        return bool(passed and 0 < self._newest_s < packet.header.get("SendTime", 0) - 1)

    def _is_copy_of_reset(self, line: Hashable, packet: Packet) -> bool:
        # Under a paused clock two resets are alike to the byte, so each line's are counted.
        for reset in self._resets:
            if reset.messages == packet.messages and line not in reset.lines:
                reset.lines.add(line)
                return True
        if not self._resets or self._resets[-1].messages != packet.messages:
            return False
        nothing_since: bool = self.expected == packet.header["SeqNum"] + len(packet.messages)
        return nothing_since

    def _restart(
        self, line: Hashable, packet: Packet, time_ns: int, seq: int
    ) -> list[Packet | Gap]:
        ready = self.finish()
        self._resets.append(_Reset(packet.messages, time_ns, {line}))
        self._awaiting_lines = True
        self.expected, self._newest_s = seq, 0
        return ready

    def skip_gap(self) -> list[Packet | Gap]:
        if (gap := self.missing) is None:
            return []
        self.expected = gap.last + 1
        return [gap, *self._release()]

    def _release(self) -> list[Packet]:
        if self.expected is None:
            self.expected = self._held[0].seq
        ready = []
        while self._held and self._held[0].seq <= self.expected:
            seq, _, _, line, packet = heapq.heappop(self._held)
            if fresh := packet.messages[self.expected - seq :]:
                ready.append(packet._replace(messages=fresh))
                self.expected += len(fresh)
            elif seq == self.expected and not self._is_copy_of_heartbeat(line, packet):
                self._heartbeat = (packet, line)
                ready.append(packet)
        return ready

    def _is_copy_of_heartbeat(self, line: Hashable, packet: Packet) -> bool:
        if self._heartbeat is None:
            return False
        latest, its_line = self._heartbeat
        return latest == packet and its_line != line
