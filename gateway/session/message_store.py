"""The sent messages of one session, kept for resending."""

import marshal
import tempfile
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple, Protocol

import structlog

log = structlog.get_logger()

BLOCK_BYTES = 65536
_RECORD_OVERHEAD_BYTES = 48

SentMessage = tuple[int, bytes, bytes, bytes]
"""MsgSeqNum, MsgType, SendingTime and the encoded fields after the standard header.

A bare tuple, because one is made for every report and `marshal` writes a list of them at once.
"""


class FixMessageStore(Protocol):
    @property
    def is_empty(self) -> bool: ...

    def add(self, message: SentMessage) -> None:
        """Stores a message, whose MsgSeqNum must be above all those stored."""

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        """Yields what is still stored of the range, in order. `add` may be called meanwhile."""

    def drop_from(self, seq: int) -> None:
        """Deletes the messages from `seq` up, whose numbers are about to be reused."""

    def clear(self) -> None:
        """Deletes every message. The store can be used again."""


def read_blocks(
    load_block: Callable[[int], list[SentMessage]], first_seq: int, last_seq: int
) -> Iterator[SentMessage]:
    """Yields a range lazily. `load_block(seq)` returns the first block that reaches `seq`."""
    while batch := [each for each in load_block(first_seq) if each[0] >= first_seq]:
        for message in batch:
            if message[0] > last_seq:
                return
            yield message
        first_seq = batch[-1][0] + 1


class _StoreBlock(NamedTuple):
    last_seq: int
    position: int
    """The byte offset, counted over every lap of the ring so that it shows what is overwritten."""
    size: int


class TempFileMessageStore:
    """A ring of blocks in a nameless temporary file, which opens when the first block fills.

    Memory holds the block being filled and one index entry for each block in the ring.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._file: IO[bytes] | None = None
        self._blocks: list[_StoreBlock] = []
        self._position = 0
        self._unwritten: list[SentMessage] = []
        self._unwritten_bytes = 0

    @property
    def is_empty(self) -> bool:
        return not (self._unwritten or self._blocks)

    def add(self, message: SentMessage) -> None:
        self._unwritten.append(message)
        self._unwritten_bytes += len(message[3]) + _RECORD_OVERHEAD_BYTES
        if self._unwritten_bytes >= BLOCK_BYTES:
            self._flush()

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        return read_blocks(self._load_block, first_seq, last_seq)

    def drop_from(self, seq: int) -> None:
        retained = [each for each in self._load_block(seq) if each[0] < seq]
        del self._blocks[bisect_left(self._blocks, seq, key=lambda block: block.last_seq) :]
        self._unwritten, self._unwritten_bytes = [], 0
        for message in retained:
            self.add(message)

    def clear(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None
        self._blocks, self._position = [], 0
        self._unwritten, self._unwritten_bytes = [], 0

    def _load_block(self, seq: int) -> list[SentMessage]:
        index = bisect_left(self._blocks, seq, key=lambda block: block.last_seq)
        if self._file is None or index == len(self._blocks):
            return self._unwritten
        block = self._blocks[index]
        self._file.seek(block.position % self._max_bytes)
        messages: list[SentMessage] = marshal.loads(self._file.read(block.size))
        return messages

    def _flush(self) -> None:
        messages, self._unwritten, self._unwritten_bytes = self._unwritten, [], 0
        first_seq, last_seq = messages[0][0], messages[-1][0]
        try:
            self._write(marshal.dumps(messages), last_seq)
        except OSError as error:
            # The messages themselves still go out, so trading need not stop for want of a copy.
            log.error("fix_store_failed", reason=str(error), first_seq=first_seq, last_seq=last_seq)

    def _write(self, data: bytes, last_seq: int) -> None:
        if len(data) > self._max_bytes:
            raise OSError(f"a block is larger than the store's {self._max_bytes} bytes")
        if self._file is None:
            self._file = tempfile.TemporaryFile(prefix="bumpex-fix-", buffering=0)  # noqa: SIM115
        room = self._max_bytes - self._position % self._max_bytes
        position = self._position if len(data) <= room else self._position + room
        overwritten_to = position + len(data) - self._max_bytes
        del self._blocks[: bisect_left(self._blocks, overwritten_to, key=lambda old: old.position)]
        self._file.seek(position % self._max_bytes)
        if self._file.write(data) != len(data):
            raise OSError("the disk took only part of a block")
        self._blocks.append(_StoreBlock(last_seq, position, len(data)))
        self._position = position + len(data)
