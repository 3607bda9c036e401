"""Numbers a line's messages and packs them into blocks."""

from collections.abc import Sequence

from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import BLOCK_HEADER, MAX_BLOCK_BYTES, MESSAGE_HEADER, SIP
from bumpex.feeds.layout import Layout

_ROOM_BYTES = MAX_BLOCK_BYTES - BLOCK_HEADER.size
_CHECKSUM_AT = BLOCK_HEADER.size - 2


def checksum(block: bytes) -> int:
    """The sum of every byte but the checksum's own."""
    return (sum(block) - sum(block[_CHECKSUM_AT : BLOCK_HEADER.size])) & 0xFFFF


def pack_block(feed: str, seq: int, time_ns: int, messages: Sequence[bytes]) -> bytes:
    body = b"".join(messages)
    if len(body) % 2:
        body += b"\0"
    header = BLOCK_HEADER.pack(
        BlockSize=BLOCK_HEADER.size + len(body),
        DataFeedIndicator=feed,
        BlockSequenceNumber=seq,
        MessagesInBlock=len(messages),
        SIPBlockTimestamp=time_ns,
    )
    return header[:_CHECKSUM_AT] + checksum(header + body).to_bytes(2, "big") + body


def _pack_message(
    layout: Layout, body: bytes, time_ns: int, participant: str, reference: int, position: int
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


class Line:
    """Holds only what was added since the last flush."""

    def __init__(self, feed: str) -> None:
        self._feed = feed
        self._blocks: list[tuple[int, list[bytes]]] = []
        self._room_bytes = 0
        self._next_seq = 0
        self._last_sent_seq = 0

    def add(
        self, layout: Layout, body: bytes, time_ns: int, participant: str = SIP, reference: int = 0
    ) -> None:
        size = MESSAGE_HEADER.size + len(body)
        if size > self._room_bytes:
            self._blocks.append((self._next_seq, []))
            self._room_bytes = _ROOM_BYTES
        block = self._blocks[-1][1]
        block.append(_pack_message(layout, body, time_ns, participant, reference, len(block) + 1))
        self._room_bytes -= size
        self._next_seq += 1

    def start_day(self, time_ns: int) -> None:
        self._next_seq = 0
        self._add_alone(layouts.START_OF_DAY, time_ns)

    def end_day(self, time_ns: int) -> None:
        self._add_alone(layouts.END_OF_DAY, time_ns)

    @property
    def next_seq(self) -> int:
        return self._next_seq

    def fail_over(self, seq: int, time_ns: int) -> None:
        """`seq` is higher than any number that the line has carried today."""
        self._next_seq = seq
        self._add_alone(layouts.RESET, time_ns)
        self._add_alone(layouts.RECOVERY_SITE, time_ns)

    def stay_ended(self, next_seq: int) -> None:
        self._next_seq, self._last_sent_seq = next_seq, next_seq - 1

    def flush(self, time_ns: int) -> list[bytes]:
        if not self._blocks:
            return []
        blocks = [pack_block(self._feed, seq, time_ns, block) for seq, block in self._blocks]
        self._blocks.clear()
        self._room_bytes = 0
        self._last_sent_seq = self._next_seq - 1
        return blocks

    def integrity(self, time_ns: int) -> bytes:
        """Repeats the number of the last message flushed, and uses none up."""
        message = _pack_message(layouts.LINE_INTEGRITY, b"", time_ns, SIP, reference=0, position=1)
        return pack_block(self._feed, self._last_sent_seq, time_ns, [message])

    def _add_alone(self, control: Layout, time_ns: int) -> None:
        self._room_bytes = 0
        self.add(control, b"", time_ns)
        self._room_bytes = 0
