"""Puts one SIP line's blocks in order, each once, holding those that come after a gap."""

import heapq
from itertools import count

from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.retransmission import RETRANSMITTED
from bumpex.feeds.layout import Gap, Packet

MAX_HELD_BLOCKS = 50_000


class Sequencer:
    """The first block sets the sequence, unless `expected` does."""

    def __init__(self, expected: int | None = None) -> None:
        self.expected = expected
        self._highest = 0
        self._held: list[tuple[int, int, int, bytes]] = []
        self._arrivals = count()

    @property
    def missing(self) -> Gap | None:
        return Gap(self.expected or 0, self._held[0][0] - 1) if self._held else None

    def offer(self, packet: Packet, block: bytes) -> list[bytes | Gap]:
        seq, size = packet.header["BlockSequenceNumber"], len(packet.messages)
        layout = packet.messages[0].layout if packet.messages else None
        ready: list[bytes | Gap] = []
        if packet.header["RetransmissionIndicator"] == RETRANSMITTED:
            if self.expected is None or (seq > self.expected and not self._held):
                return []  # Somebody else asked for it.
        elif layout in (layouts.START_OF_DAY, layouts.RESET):
            ready, self.expected, self._highest = self.finish(), seq, seq
        elif layout is layouts.LINE_INTEGRITY:
            seq, size = seq + 1, 0
            if seq < self._highest:  # The start of a day was lost.
                ready, self.expected = self.finish(), 1
            self._highest = seq
        else:
            self._highest = max(self._highest, seq + size)
        if self.expected is None:
            self.expected = seq
        heapq.heappush(self._held, (seq, size, next(self._arrivals), block))
        ready += self._release()
        return ready + self.skip_gap() if len(self._held) > MAX_HELD_BLOCKS else ready

    def skip_gap(self) -> list[bytes | Gap]:
        if (gap := self.missing) is None:
            return []
        self.expected = gap.last + 1
        return [gap, *self._release()]

    def finish(self) -> list[bytes | Gap]:
        ready: list[bytes | Gap] = []
        while self._held:
            ready += self.skip_gap()
        return ready

    def _release(self) -> list[bytes]:
        ready = []
        while self._held and self.expected is not None and self._held[0][0] <= self.expected:
            seq, size, _, block = heapq.heappop(self._held)
            if seq + size > self.expected or seq == self.expected:
                ready.append(block)
                self.expected = seq + size
        return ready
