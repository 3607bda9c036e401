"""Rebuilds stored CQS and CTS blocks for retransmission."""

from collections.abc import Iterator

from bumpex.feeds.cta.layouts import BLOCK_HEADER
from bumpex.feeds.cta.line import checksum
from bumpex.feeds.packet_history import PacketHistory

RETRANSMITTED = "V"


def retransmit(history: PacketHistory, first: int, last: int) -> Iterator[bytes]:
    """Yields each whole block that overlaps the range. Start of Day, number 0, is never resent."""
    for block in history.between(first, last):
        header, body = BLOCK_HEADER.unpack(block), block[BLOCK_HEADER.size :]
        if header["BlockSequenceNumber"] + header["MessagesInBlock"] > max(first, 1):
            header["RetransmissionIndicator"] = RETRANSMITTED
            header["BlockChecksum"] = checksum(BLOCK_HEADER.pack(**header) + body)
            yield BLOCK_HEADER.pack(**header) + body
