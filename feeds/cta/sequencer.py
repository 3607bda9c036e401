"""Puts one SIP line's blocks in order, dropping duplicates and holding those after a gap."""

import heapq
from itertools import count

from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.retransmission import RETRANSMITTED
from bumpex.feeds.layout import DecodedPacket, FeedGap

MAX_HELD_BLOCKS = 50_000


class BlockSequencer:
    """The first block sets the sequence, unless `expected_seq` is given."""

    def __init__(self, expected_seq: int | None = None) -> None:
        self.expected_seq = expected_seq
        self._highest_seq = 0
        self._held: list[tuple[int, int, int, bytes]] = []
        self._arrivals = count()

    @property
    def first_gap(self) -> FeedGap | None:
        return FeedGap(self.expected_seq or 0, self._held[0][0] - 1) if self._held else None

    def on_block(self, packet: DecodedPacket, block: bytes) -> list[bytes | FeedGap]:
        seq, size = packet.header["BlockSequenceNumber"], len(packet.messages)
        layout = packet.messages[0].layout if packet.messages else None
        ready: list[bytes | FeedGap] = []
        if packet.header["RetransmissionIndicator"] == RETRANSMITTED:
            if self.expected_seq is None or (seq > self.expected_seq and not self._held):
                return []  # Another receiver requested this retransmission.
        elif layout in (layouts.START_OF_DAY, layouts.RESET):
            ready, self.expected_seq, self._highest_seq = self.finish(), seq, seq
        elif layout is layouts.LINE_INTEGRITY:
            seq, size = seq + 1, 0
            if seq < self._highest_seq:  # The sequence went back, so a Start of Day was lost.
                ready, self.expected_seq = self.finish(), 1
            self._highest_seq = seq
        else:
            self._highest_seq = max(self._highest_seq, seq + size)
        if self.expected_seq is None:
            self.expected_seq = seq
        heapq.heappush(self._held, (seq, size, next(self._arrivals), block))
        ready += self._release()
        return ready + self.skip_gap() if len(self._held) > MAX_HELD_BLOCKS else ready

    def skip_gap(self) -> list[bytes | FeedGap]:
        if (gap := self.first_gap) is None:
            return []
        self.expected_seq = gap.last + 1
        return [gap, *self._release()]

    def finish(self) -> list[bytes | FeedGap]:
        ready: list[bytes | FeedGap] = []
        while self._held:
            ready += self.skip_gap()
        return ready

    def _release(self) -> list[bytes]:
        ready = []
        while (
            self._held and self.expected_seq is not None and self._held[0][0] <= self.expected_seq
        ):
            seq, size, _, block = heapq.heappop(self._held)
            if seq + size > self.expected_seq or seq == self.expected_seq:
                ready.append(block)
                self.expected_seq = seq + size
        return ready
