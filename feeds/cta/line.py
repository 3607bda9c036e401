"""Numbers the messages of a CQS or CTS line and packs them into blocks."""

from typing import Final
from zlib import adler32

from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import (
    BLOCK_HEADER,
    MAX_BLOCK_BYTES,
    MESSAGE_HEADER,
    QUOTES,
    SIP,
    TRADES,
)
from bumpex.feeds.layout import SECOND_NS, WireLayout

_HEADER_BYTES: Final[int] = BLOCK_HEADER.size
_MAX_PAYLOAD_BYTES: Final = MAX_BLOCK_BYTES - _HEADER_BYTES
_CHECKSUM_OFFSET = _HEADER_BYTES - 2
_FEED = BLOCK_HEADER.sublayout("DataFeedIndicator", "RetransmissionIndicator")
_FEEDS: Final = {feed: _FEED.pack(DataFeedIndicator=feed) for feed in (QUOTES, TRADES)}
_pack_header: Final = BLOCK_HEADER.sublayout("Version", "SIPBlockTimestamp").packer(
    "BlockSize", _FEED, "BlockSequenceNumber", "MessagesInBlock", "SIPBlockTimestamp"
)


def checksum(block: bytes) -> int:
    """The sum of every byte but the checksum's own."""
    return (sum(block) - sum(block[_CHECKSUM_OFFSET : BLOCK_HEADER.size])) & 0xFFFF


def pack_block(feed: str, seq: int, time_ns: int, messages: list[bytes]) -> bytes:
    """Packs messages into a block with its checksum. Each must be at most 256 bytes, as all are.

    Up to that length, the low 16 bits of an Adler-32 started from 0 are the plain sum of the bytes,
    and zlib computes that several times faster than `sum` does.
    """
    body = b"".join(messages)
    size = _HEADER_BYTES + len(body)
    if size & 1:
        body += b"\0"
        size += 1
    second, nanos = time_ns // SECOND_NS, time_ns % SECOND_NS
    header = _pack_header(size, _FEEDS[feed], seq, len(messages), second, nanos)
    total = adler32(header, 0)
    for message in messages:
        total += adler32(message, 0)
    return header + (total & 0xFFFF).to_bytes(2) + body


def _pack_message(
    layout: WireLayout,
    body: bytes,
    time_ns: int,
    participant: str,
    position: int,
    reference: int = 0,
) -> bytes:
    header = MESSAGE_HEADER.pack(
        MessageLength=MESSAGE_HEADER.size + len(body),
        Category=layout.name[0],
        Type=layout.name[-1],
        ParticipantID=participant,
        Timestamp1=time_ns,
        MessageID=position,
        ParticipantReferenceNumber=reference,
    )
    return header + body


class CtaLine:
    """One line's sequence numbers, and the messages that await the next flush."""

    def __init__(self, feed: str) -> None:
        self._feed = feed
        self._blocks: list[tuple[int, list[bytes]]] = []
        self.block: list[bytes] = []
        """The messages of the block that is being filled."""
        self._free_bytes = 0
        self.next_seq = 0
        self._last_sent_seq = 0

    def add(
        self,
        layout: WireLayout,
        body: bytes,
        time_ns: int,
        participant: str = SIP,
        reference: int = 0,
    ) -> None:
        position = self.reserve(MESSAGE_HEADER.size + len(body))
        self.block.append(_pack_message(layout, body, time_ns, participant, position, reference))

    def reserve(self, size: int) -> int:
        """Numbers a message that the caller then appends to `block`. Returns its MessageID."""
        if size > self._free_bytes:
            self.block = []
            self._blocks.append((self.next_seq, self.block))
            self._free_bytes = _MAX_PAYLOAD_BYTES
        self._free_bytes -= size
        self.next_seq += 1
        return len(self.block) + 1

    def start_day(self, time_ns: int) -> None:
        self.next_seq = 0
        self._add_in_own_block(layouts.START_OF_DAY, time_ns)

    def end_day(self, time_ns: int) -> None:
        self._add_in_own_block(layouts.END_OF_DAY, time_ns)

    def fail_over(self, seq: int, time_ns: int) -> None:
        """Resets the sequence to `seq`, which must exceed every number that was sent today."""
        self.next_seq = seq
        self._add_in_own_block(layouts.RESET, time_ns)
        self._add_in_own_block(layouts.RECOVERY_SITE, time_ns)

    def restore_ended(self, next_seq: int) -> None:
        self.next_seq, self._last_sent_seq = next_seq, next_seq - 1

    def flush(self, time_ns: int) -> list[bytes]:
        if not self._blocks:
            return []
        blocks = []
        for seq, messages in self._blocks:
            blocks.append(pack_block(self._feed, seq, time_ns, messages))
        self._blocks = []
        self._free_bytes = 0
        self._last_sent_seq = self.next_seq - 1
        return blocks

    def line_integrity(self, time_ns: int) -> bytes:
        """A Line Integrity block, CTA's heartbeat. It repeats the last flushed sequence number."""
        message = _pack_message(layouts.LINE_INTEGRITY, b"", time_ns, SIP, position=1)
        return pack_block(self._feed, self._last_sent_seq, time_ns, [message])

    def _add_in_own_block(self, control: WireLayout, time_ns: int) -> None:
        self._free_bytes = 0
        self.add(control, b"", time_ns)
        self._free_bytes = 0
