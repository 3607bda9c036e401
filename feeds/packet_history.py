"""A feed's most recent packets, stored for retransmission."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from struct import Struct

CHUNK_BYTES = 1 << 18
_OVERHEAD_BYTES = 48
"""Python's overhead for each packet, counted so that the limit bounds real memory."""

XDP_SEQ_FORMAT = Struct("<4xI"), 1
MOLD_SEQ_FORMAT = Struct(">10xQ"), 1
CTA_SEQ_FORMAT = Struct(">5xI"), 0
"""How to read a packet's sequence number, and the number at which the feed's sequence starts."""


class PacketHistory:
    """Drops the oldest chunk of packets when full, and every packet when the sequence restarts."""

    def __init__(self, seq_format: tuple[Struct, int], limit_bytes: int) -> None:
        seq_struct, self._first_seq = seq_format
        self._unpack_seq = seq_struct.unpack_from
        self._chunks: deque[list[bytes]] = deque(maxlen=max(2, limit_bytes // CHUNK_BYTES))
        self._current_chunk: list[bytes] = []
        self._free_bytes = 0

    def add(self, packet: bytes) -> None:
        if self._unpack_seq(packet)[0] == self._first_seq:
            self._chunks.clear()
            self._free_bytes = 0
        if self._free_bytes <= 0:
            self._current_chunk = []
            self._chunks.append(self._current_chunk)
            self._free_bytes = CHUNK_BYTES
        self._current_chunk.append(packet)
        self._free_bytes -= len(packet) + _OVERHEAD_BYTES

    @property
    def oldest_seq(self) -> int:
        """The lowest sequence number that can be retransmitted."""
        return max(1, self.seq_of(self._chunks[0][0])) if self._chunks else 1

    def seq_of(self, packet: bytes) -> int:
        seq: int = self._unpack_seq(packet)[0]
        return seq

    def newest_first(self) -> Iterator[bytes]:
        """Nothing may be added until the caller has stopped reading."""
        for chunk in reversed(self._chunks):
            yield from reversed(chunk)

    def between(self, first: int, last: int) -> Iterator[bytes]:
        """Yields the packets that may hold messages `first` to `last`.

        They run from the last packet that starts at or before `first` to the last that starts at or
        before `last`.
        """
        chunks = list(self._chunks)
        start = max(0, bisect_right(chunks, first, key=lambda chunk: self.seq_of(chunk[0])) - 1)
        for chunk in chunks[start:]:
            for at in range(max(0, bisect_right(chunk, first, key=self.seq_of) - 1), len(chunk)):
                if self.seq_of(chunk[at]) > last:
                    return
                yield chunk[at]
